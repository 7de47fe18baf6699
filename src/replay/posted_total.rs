//! A commit's total, which remembers where it came from.

use crate::calendar::{Calendar, Date};
use crate::event::{EventId, Kind, Total, TotalKey, is_within};

/// The events of one file under one kind, date, category and fiscal year.
#[derive(Clone, Debug)]
pub(crate) struct PostedTotal {
    pub commit: u64,
    /// Of its category.
    pub slug: String,
    pub total: Total,
}

impl PostedTotal {
    pub fn first_event(&self) -> EventId {
        EventId { commit: self.commit, number: self.total.first_event }
    }

    /// What it states a value of: its kind, its day and, where that matters, its fiscal year.
    pub fn place(&self, calendar: Calendar) -> (Kind, Date, Option<i32>) {
        let TotalKey { kind, date, fiscal_year, .. } = self.total.key;
        let is_for_a_year = kind.needs_fiscal_year()
            || self.slug == "net_pension_obligation"
            || is_within(&self.slug, "base_payment");
        let year = is_for_a_year.then(|| calendar.year_for(kind, date, fiscal_year));
        (kind, calendar.effective(kind, date), year)
    }

    pub fn is_reversal(&self) -> bool {
        self.total.count < 0
    }
}

/// Events added up, net of reversals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sum {
    pub cents: i128,
    pub count: i64,
}

impl Sum {
    pub fn add(&mut self, posted: &PostedTotal) {
        self.cents += posted.total.cents;
        self.count += posted.total.count;
    }

    /// A recorded zero counts; an event and its reversal do not.
    pub fn is_recorded(self) -> bool {
        self != Self::default()
    }
}
