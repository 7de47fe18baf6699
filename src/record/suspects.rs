//! Rows that are new by the rules, but look like something already recorded. They are recorded, with
//! a warning, because they may be right.

use super::Stage;
use crate::calendar::Date;
use crate::error::{Problem, Problems};
use crate::event::{Kind, Total, slug};
use crate::money::{amount, counted, dollars};
use crate::replay::{Fund, PostedTotal};

pub(super) fn warn(fund: &Fund, new: &Stage, problems: &mut Problems) {
    let files = new.files();
    for total in &new.index().totals {
        let Some((file, _, skipped)) = total.source.and_then(|source| files.get(source as usize))
        else {
            continue;
        };
        if let Some(doubt) = doubt(fund, total, *skipped > 0) {
            let key = &total.key;
            let message =
                format!("{} of {} on {} {doubt}", key.kind, amount(dollars(total.cents)), key.date);
            problems.warn(Problem::at(file, total.rows.0, message));
        }
    }
}

fn doubt(fund: &Fund, total: &Total, file_repeats_the_ledger: bool) -> Option<String> {
    let key = &total.key;
    if key.kind.is_stated() {
        let is_summed = key.kind == Kind::BroughtForward && total.count > 1;
        return is_summed.then(|| {
            format!(
                "is the sum of {} rows of {:?}; check that they are parts of one value",
                total.count, key.category
            )
        });
    }
    // The sponsor's promises for a year may be dated anywhere.
    let (from, to) = if key.kind.is_flow() { (key.date, key.date) } else { (Date::MIN, Date::MAX) };
    let category = slug(&key.category);
    let is_alike = |posted: &&PostedTotal| {
        posted.slug == category
            && posted.total.key.fiscal_year == key.fiscal_year
            && !posted.is_reversal()
            && !fund.is_reversed(posted.first_event())
    };
    let recorded: Vec<&PostedTotal> = fund.totals(key.kind, from, to).filter(is_alike).collect();
    let is_twin = |posted: &&&PostedTotal| {
        total.cents != 0 && (posted.total.cents, posted.total.count) == (total.cents, total.count)
    };
    if let Some(twin) = recorded.iter().find(is_twin) {
        return Some(format!(
            "equals the {} recorded from event {} on; if they are the same ones saved differently, as when a spreadsheet \
             drops leading zeros, reverse this commit",
            counted(total.count, "row"),
            twin.first_event()
        ));
    }
    // A row with no member or ref has nothing to know it by once it is edited.
    let [posted] = recorded[..] else { return None };
    let (old, id) = (amount(dollars(posted.total.cents)), posted.first_event());
    (file_repeats_the_ledger && (total.count, posted.total.count) == (1, 1)).then(|| {
        format!("adds to the {old} that event {id} records; if it was meant to replace that, run `vested reverse {id} --reason TEXT`")
    })
}
