//! What the page and the workbook say of a valuation's standing, and of where its inputs came from.

use serde::Serialize;

use crate::calendar::Date;
use crate::event::{EventId, Selection};
use crate::money;
use crate::plan::keys::CensusSource;
use crate::replay::{Fund, PostedTotal};
use crate::valuation::{COMPUTED_NOTICE, Valuation};

/// Something that a reader must know before any figure.
#[derive(Clone, Serialize)]
pub(super) struct Alert {
    pub kind: &'static str,
    pub text: String,
}

pub(super) fn alerts(valuation: &Valuation) -> Vec<Alert> {
    let alert = |kind, text| Alert { kind, text };
    let breaks =
        valuation.breaks.iter().map(|found| alert("Break", capitalised(&found.message) + "."));
    let what_if = (!valuation.what_if.is_empty()).then(|| {
        let files = valuation.what_if.join(", ");
        alert("What-if", format!("These figures include {files}, which the ledger does not hold."))
    });
    let kind = if valuation.is_interim() { "Interim" } else { "Note" };
    let notices = valuation.notices.iter().map(|notice| {
        let kinds = [(COMPUTED_NOTICE, "Computed"), (CensusSource::ESTIMATED, "Estimated")];
        let own = kinds.into_iter().find(|(start, _)| notice.starts_with(start));
        alert(own.map_or(kind, |(_, kind)| kind), notice.clone())
    });
    breaks.chain(what_if).chain(notices).collect()
}

pub(super) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map_or_else(String::new, |first| first.to_uppercase().chain(letters).collect())
}

/// The event that set a key of the basis, if the ledger holds it.
pub(super) fn setter(fund: &Fund, event: EventId) -> String {
    if event.commit <= fund.commit { format!("Event {event}") } else { "What-if".into() }
}

/// Events of one file, added up. If there is only one, this is the event itself.
pub(super) struct EventRange<'a> {
    pub first: EventId,
    pub file: &'a str,
    pub rows: (u32, u32),
    pub dates: (Date, Date),
    /// Negative for reversals.
    pub count: i64,
    pub cents: i128,
    /// A what-if's events are not, and have no ids.
    is_recorded: bool,
}

impl<'a> EventRange<'a> {
    fn of(fund: &'a Fund, posted: &PostedTotal) -> Self {
        let (total, date) = (&posted.total, posted.total.key.date);
        Self {
            first: posted.first_event(),
            file: fund.source_name(posted.commit, total.source),
            rows: total.rows,
            dates: (date, date),
            count: total.count,
            cents: total.cents,
            is_recorded: posted.commit <= fund.commit,
        }
    }

    fn absorb(&mut self, other: &Self) {
        self.first = self.first.min(other.first);
        self.rows = (self.rows.0.min(other.rows.0), self.rows.1.max(other.rows.1));
        self.dates = (self.dates.0.min(other.dates.0), self.dates.1.max(other.dates.1));
        self.count += other.count;
        self.cents += other.cents;
    }

    /// `Event E3.7`, or `1,200 events from E3.7`.
    pub fn name(&self) -> String {
        match self.count {
            ..=-1 if !self.is_recorded => "Replaced by the what-if".into(),
            count if !self.is_recorded => money::counted(count, "what-if row"),
            1 => format!("Event {}", self.first),
            -1 => format!("Reversal {}", self.first),
            ..-1 => format!("{} from {}", money::counted(-self.count, "reversal"), self.first),
            _ => format!("{} from {}", money::counted(self.count, "event"), self.first),
        }
    }

    /// `2011-06-30, fy2011.csv row 7`
    pub fn place(&self) -> String {
        let dates = match self.dates {
            (from, to) if from == to => from.to_string(),
            (from, to) => format!("{from} to {to}"),
        };
        match (self.file, self.rows) {
            ("", _) => format!("{dates}, commit {}", self.first.commit),
            (file, (_, 0)) => format!("{dates}, {file}"),
            (file, (first, last)) if first == last => format!("{dates}, {file} row {first}"),
            (file, (first, last)) => format!("{dates}, {file} rows {first} to {last}"),
        }
    }
}

/// The events under an input, from the commits' totals: no block is read.
pub(super) struct Events<'a> {
    /// By day if that makes few enough, and otherwise by file.
    pub runs: Vec<EventRange<'a>>,
    /// The sum of the files that `runs` has no room for, with how many events they hold.
    pub rest: Option<(i64, i128)>,
    /// Reversals count as events.
    pub count: i64,
    /// Lists them all.
    pub command: String,
}

impl<'a> Events<'a> {
    pub fn under(fund: &'a Fund, selection: &Selection, most: usize) -> Self {
        let mut runs: Vec<EventRange<'a>> =
            fund.select(selection).map(|posted| EventRange::of(fund, posted)).collect();
        let count = runs.iter().map(|run| run.count.abs()).sum();
        if runs.len() > most {
            let file = |run: &EventRange<'a>| (run.first.commit, run.file, run.count < 0);
            runs.sort_by_key(file);
            runs.dedup_by(|next, kept| {
                let is_same_file = file(next) == file(kept);
                if is_same_file {
                    kept.absorb(next);
                }
                is_same_file
            });
        }
        let left_out = runs.split_off(runs.len().min(most));
        let rest = left_out.iter().map(|run| (run.count.abs(), run.cents));
        let command = format!("vested events {}", fund.listing_options(selection));
        Self { runs, rest: rest.reduce(|a, b| (a.0 + b.0, a.1 + b.1)), count, command }
    }
}
