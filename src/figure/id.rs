//! The name of a figure within its year.

use std::borrow::Cow;
use std::fmt;

/// It cannot be made from a string by accident: code names a figure through `valuation::ids`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FigureId(Cow<'static, str>);

impl FigureId {
    /// For the list of ids, and for an id that a user or the graph itself supplies.
    pub fn spelled(text: impl Into<Cow<'static, str>>) -> Self {
        Self(text.into())
    }

    /// The figure one level below, such as a user's category.
    pub fn child(&self, name: impl fmt::Display) -> Self {
        Self::spelled(format!("{self}.{name}"))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl From<&Self> for FigureId {
    fn from(id: &Self) -> Self {
        id.clone()
    }
}

impl fmt::Display for FigureId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
