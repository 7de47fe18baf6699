//! Tables of rates, in the layouts that actuaries keep them in.

mod grid;
mod list;
mod table;

pub(super) use grid::read_grid;
pub(super) use list::{read_by_age, read_by_age_or_service};
pub(crate) use table::{Axes, Content, MAX_TABLE_BYTES, Rates, brief};
