//! Each year's own difference: its statement against the last one and the flows since, so that one
//! year's slip is not blamed on those that follow, and a missing year does not end the checking.

use rust_decimal::Decimal;

use crate::calendar::Date;
use crate::event::{Kind, Nature};
use crate::money::dollars;
use crate::replay::Fund;

/// Money in less money out, after one day and through another.
pub(super) fn net_flow(fund: &Fund, after: Date, through: Date) -> Decimal {
    let total = |nature| -> i128 {
        let kinds = Kind::of_nature(nature);
        kinds.map(|kind| fund.sum(kind, after.plus_days(1), through).cents).sum()
    };
    dollars(total(Nature::Inflow) - total(Nature::Outflow))
}

/// Net assets as stated at a year's end.
#[derive(Clone, Copy)]
struct Anchor {
    date: Date,
    value: Decimal,
}

/// What the ledger says of a year-end, or of a statement between year-ends.
#[derive(Clone, Copy)]
pub(super) struct Stated {
    pub date: Date,
    /// The market value, where the valuation has one.
    pub replayed: Option<Decimal>,
    pub statement: Option<Decimal>,
    /// `replayed` is stated, not rolled.
    pub is_brought_forward: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Rolled {
    /// The valuation's market value or, after a missing year, that rolled from the next statement.
    pub replayed: Option<Decimal>,
    /// The statement less what leads to it, with the day that it is rolled from.
    pub own: Option<(Date, Decimal)>,
    /// A brought-forward value less what the year's flows lead to, with the same.
    pub unexplained: Option<(Date, Decimal)>,
}

/// Takes the dates in order.
#[derive(Default)]
pub(super) struct Roller {
    last: Option<Anchor>,
    /// The first since the valuation lost its market value.
    restart: Option<Anchor>,
}

impl Roller {
    pub fn roll(&mut self, fund: &Fund, stated: Stated) -> Rolled {
        let Stated { date, replayed, statement, is_brought_forward } = stated;
        let calendar = fund.calendar();
        let (start, is_year_end) =
            (calendar.start(calendar.year_of(date)), calendar.is_year_end(date));
        let has = |kind, from| fund.sum(kind, from, date).is_recorded();
        // The sponsor's payments are recorded even for years that are only brought forward.
        let is_itemized = Kind::flows().any(|kind| {
            has(kind, start)
                && (kind != Kind::EmployerContribution || !has(Kind::BroughtForward, date))
        });
        if is_year_end && !is_itemized {
            *self = Self::default();
        }
        let rolled = |anchor: Option<Anchor>| {
            anchor.map(|from| (from.date, from.value + net_flow(fund, from.date, date)))
        };
        let less = |value: Option<Decimal>| {
            value.zip(rolled(self.last)).map(|(value, (from, rolled))| (from, value - rolled))
        };
        let found = match replayed.filter(|_| is_brought_forward) {
            Some(value) => Rolled {
                replayed,
                own: statement.map(|statement| (date, statement - value)),
                unexplained: less(replayed).filter(|(_, amount)| !amount.is_zero()),
            },
            None => Rolled {
                replayed: replayed.or(rolled(self.restart).map(|(_, value)| value)),
                own: less(statement),
                unexplained: None,
            },
        };
        let value = statement.or(replayed.filter(|_| is_brought_forward));
        if let Some(value) = value.filter(|_| is_year_end) {
            self.last = Some(Anchor { date, value });
            self.restart = self.restart.or(self.last).filter(|_| replayed.is_none());
        }
        found
    }
}
