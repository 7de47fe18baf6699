//! GASB 25 and 27, GASB 67 for the plan, and GASB 68 for its employers. `docs/accounting.md` gives the rules.

pub(super) mod arc;
pub(super) mod by_employer;
pub(super) mod changes;
pub(super) mod columns;
pub(super) mod depletion;
pub(super) mod employers;
pub(super) mod expense;
pub(super) mod measure;
pub(super) mod npo;
pub(super) mod position;
mod projected_position;
pub(super) mod returns;
pub(super) mod schedules;
mod solve;
mod spreading;

use super::sheet::Sheet;
use crate::plan::Standard;

pub(super) fn derive(sheet: &mut Sheet<'_>) {
    let standard = sheet.basis.accounting.standard;
    if !standard.has_gasb67() {
        return;
    }
    position::derive(sheet);
    returns::derive(sheet);
    depletion::derive(sheet);
    changes::derive(sheet);
    if standard == Standard::Gasb67And68 {
        expense::derive(sheet);
        employers::derive(sheet);
    }
}

/// What only the year of the report needs.
pub(super) fn derive_latest(sheet: &mut Sheet<'_>) {
    if sheet.basis.accounting.standard.has_gasb67() {
        columns::derive(sheet);
        measure::derive_sensitivity(sheet);
        depletion::warn_of_shortfalls(sheet);
    }
}
