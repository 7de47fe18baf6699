//! A figure's place in its graph.

/// A figure's place in its [`super::FigureGraph`]. Operands come before the figures that use them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub(crate) struct Fig(pub(super) u32);

impl Fig {
    /// Stands for any figure that does not apply to a fund or a year.
    pub const NONE: Self = Self(0);
}
