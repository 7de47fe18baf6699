//! A workbook's cells that must not be read as they stand.

use super::Table;
use super::header::Holds;
use crate::error::{Problem, Problems};
use crate::import::source::{Flaw, Form, NO_RESULT};
use crate::import::spelling::quoted;

const RECALCULATE: &str = "open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice), and save it again";

impl Table<'_> {
    /// False, with the reasons reported, if the row has an error or shares an amount with another.
    pub(super) fn check_cells(&mut self, problems: &mut Problems) -> bool {
        self.source.record().flaw != Some(Flaw::OddCells) || self.check_odd_cells(problems)
    }

    #[cold]
    fn check_odd_cells(&mut self, problems: &mut Problems) -> bool {
        let (record, mut is_sound) = (self.source.record(), true);
        for (column, &at) in self.columns.iter().zip(&self.layout.positions) {
            let (name, text) = (column.name, record.cell(at));
            let message = match record.form(at) {
                Form::Error if text == NO_RESULT => {
                    format!("{name} is a formula with no saved result; {RECALCULATE}")
                }
                Form::Error if column.holds != Holds::Text => {
                    format!("{name} {} is a spreadsheet error; correct the formula", quoted(text))
                }
                _ if column.is_money() && record.is_merged(at) => format!(
                    "{name} is merged with another row or column, so its amount could count once or twice; unmerge it, and give each row its own"
                ),
                // LibreOffice saves such a workbook as calculated, without calculating it.
                _ if column.is_money() && record.is_idle_formula(at) => {
                    let message = format!(
                        "{name} is a formula that gives 0, like every formula in the sheet, so it may never have been calculated; if 0 is wrong, {RECALCULATE}"
                    );
                    problems.warn(Problem::at(&self.input.name, record.line, message));
                    continue;
                }
                _ => continue,
            };
            problems.push(Problem::at(&self.input.name, record.line, message));
            is_sound = false;
        }
        self.sums.iter_mut().for_each(|sum| sum.is_spoilt |= !is_sound);
        is_sound
    }
}
