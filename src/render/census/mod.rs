//! The membership tables of `census`.

mod bands;
mod distributions;
mod fit;
mod persons;
mod retirees;

use std::collections::BTreeMap;

pub(crate) use bands::Banding;
pub(crate) use fit::fitted;
pub(crate) use persons::{life_table, payments_table};
use rust_decimal::Decimal;

use super::{Datum, Format, Table};
use crate::calendar::Date;
use crate::census::{Averages, CensusStatistics, Mean};
use crate::event::{Labels, Status, Years, status_label};
use crate::figure::Unit;
use crate::money;
use crate::replay::{Headcounts, Heads};

/// A line that sums the statuses it takes: its id, its label, and those statuses.
type Subtotal = (&'static str, &'static str, fn(Status) -> bool);

const EMPLOYED: Subtotal = ("employed", "Active members, total", Status::is_employed);
const RETIRED: Subtotal = ("retired", "Retirees, without survivors", Status::is_retired);
const IN_PAYMENT: Subtotal =
    ("in_payment", "Pensioners and beneficiaries, total", Status::is_in_payment);

/// People read labels and totals; programs get ids.
pub(crate) struct CensusTables<'a> {
    pub format: Format,
    pub labels: &'a Labels,
    /// The start and the end of the period.
    pub dates: (Date, Date),
    pub banding: &'a Banding,
}

fn number(count: i64) -> Datum {
    Datum::Number(count.into(), Unit::Count)
}

fn amount(cents: i128) -> Datum {
    Datum::money(money::dollars(cents))
}

fn both(heads: Heads) -> [Datum; 2] {
    [number(heads.count), amount(heads.cents)]
}

fn mean(Mean { people, sum }: Mean) -> Datum {
    let years = Decimal::try_from_i128_with_scale(sum, Years::ONE.ilog10()).ok();
    years
        .and_then(|years| years.checked_div(people.into()))
        .map(|mean| Datum::Number(mean, Unit::Ratio))
        .into()
}

fn mean_amount(heads: Heads) -> Datum {
    money::dollars(heads.cents)
        .checked_div(heads.count.into())
        .map(|mean| Datum::money(money::round(mean, 0)))
        .into()
}

impl CensusTables<'_> {
    fn is_text(&self) -> bool {
        self.format == Format::Text
    }

    fn name(&self, id: &str) -> Datum {
        Datum::Text(if self.is_text() {
            status_label(id).replace("itemised", "itemized")
        } else {
            id.into()
        })
    }

    fn subtotal(&self, (id, label, _): Subtotal) -> Datum {
        Datum::text(if self.is_text() { label } else { id })
    }

    /// Each status's number, name and built-in status, in the order of a report.
    fn statuses(&self) -> Vec<(u8, &str, Status)> {
        let numbered = (0..).zip(self.labels.statuses());
        let mut statuses: Vec<_> = numbered
            .map(|(number, (name, valued_as))| (number, name.as_str(), *valued_as))
            .collect();
        statuses.sort_by_key(|status| status.2);
        statuses
    }

    fn valued_as(&self, status: u8) -> Status {
        self.labels.statuses().get(usize::from(status)).map(|status| status.1).unwrap_or_default()
    }

    pub fn membership(&self, now: &Headcounts, previous: Option<&Headcounts>) -> Table {
        let beside = previous
            .map_or_else(String::new, |previous| format!(", beside {}", previous.census_date));
        let columns = match self.is_text() {
            true => ["status", "count", "amount", "prior", "amount"],
            false => {
                ["status", "count", "annual_amount", "previous_count", "previous_annual_amount"]
            }
        };
        let mut table = Table::new(
            "membership",
            format!("Membership at {}{beside}", now.census_date),
            &columns,
        );
        let mut line = |name: Datum, takes: &dyn Fn(Status, &str) -> bool, has_amount: bool| {
            let sums = [Some(now), previous].map(|counts| {
                counts.map(|counts| counts.sum(|status, name, _| takes(status, name)))
            });
            let cells = sums.into_iter().flat_map(|sum| {
                [
                    sum.map(|sum| number(sum.count)),
                    sum.filter(|_| has_amount).map(|sum| amount(sum.cents)),
                ]
            });
            let is_shown = sums.iter().flatten().any(|sum| sum.count != 0);
            table.rows.extend(
                is_shown.then(|| [name].into_iter().chain(cells.map(Datum::from)).collect()),
            );
            is_shown
        };
        for group in [Some(EMPLOYED), None, Some(IN_PAYMENT)] {
            let takes = group
                .map_or((|status| status == Status::Deferred) as fn(Status) -> bool, |group| {
                    group.2
                });
            let members = self.statuses().into_iter().filter(|status| takes(status.2));
            let shown = members
                .filter(|&(_, name, _)| line(self.name(name), &|_, other| other == name, true))
                .count();
            if let Some(group) = group.filter(|_| shown > 1 || !self.is_text()) {
                line(self.subtotal(group), &|status, _| takes(status), true);
            }
        }
        // Salaries and allowances do not add up to anything.
        line(self.name("total"), &|_, _| true, false);
        table
    }

    pub fn actives(&self, statistics: &CensusStatistics) -> Table {
        let mut table = Table::new(
            "actives",
            "Active members",
            &match self.is_text() {
                true => ["group", "count", "annual_pay", "average_pay", "avg_age", "avg_service"],
                false => [
                    "group",
                    "count",
                    "annual_amount",
                    "average_pay",
                    "average_age",
                    "average_service",
                ],
            },
        );
        let all = self.sum_of(&statistics.all, Status::is_employed);
        let groups = [
            ("contributing", self.sum_of(&statistics.all, |status| status == Status::Active)),
            ("non_contributing", self.sum_of(&statistics.all, |status| status == Status::Inactive)),
        ];
        let vested =
            [("vested", Some(true)), ("non_vested", Some(false)), ("vesting_unknown", None)].map(
                |(id, vested)| {
                    let mut sum = Averages::default();
                    let classes = statistics.classes.iter().filter(|(class, _)| {
                        class.vested == vested && self.valued_as(class.status).is_employed()
                    });
                    classes.for_each(|(_, heads)| sum.heads.add(heads.count, heads.cents));
                    (id, sum)
                },
            );
        let is_told = vested[2].1.heads.count < all.heads.count;
        let vested = vested
            .into_iter()
            .filter(|(id, sum)| sum.heads.count > 0 || (is_told && *id != "vesting_unknown"));
        for (id, sum) in
            groups.into_iter().chain(vested).chain([("total", all)]).filter(|_| all.heads.count > 0)
        {
            let [count, annual_amount] = both(sum.heads);
            table.rows.push(vec![
                self.name(id),
                count,
                annual_amount,
                mean_amount(sum.heads),
                mean(sum.age),
                mean(sum.service),
            ]);
        }
        table
    }

    fn sum_of(
        &self,
        by_status: &BTreeMap<u8, Averages>,
        takes: impl Fn(Status) -> bool,
    ) -> Averages {
        let mut sum = Averages::default();
        by_status
            .iter()
            .filter(|(status, _)| takes(self.valued_as(**status)))
            .for_each(|(_, part)| sum.absorb(part));
        sum
    }

    /// Text has a column for each status; programs get a row for each movement and status.
    pub fn movements(&self, statistics: &CensusStatistics) -> Table {
        let closing: BTreeMap<u8, i64> =
            statistics.all.iter().map(|(status, sum)| (*status, sum.heads.count)).collect();
        let moved =
            statistics.movements.iter().map(|(name, changes)| (name.as_str(), changes, false));
        let lines: Vec<_> = [("opening", &statistics.opening, true)]
            .into_iter()
            .chain(moved)
            .chain([("closing", &closing, true)])
            .collect();
        let mut statuses = self.statuses();
        statuses.retain(|(status, name, _)| {
            Status::parse(name).is_none() || lines.iter().any(|line| line.1.contains_key(status))
        });
        let title = format!("Movements from {} to {}", self.dates.0, self.dates.1);
        let mut table = Table::new("movements", title, &["movement", "status", "change"]);
        if self.is_text() {
            table.columns = ["movement"]
                .into_iter()
                .chain(statuses.iter().map(|status| status.1))
                .chain(["total"])
                .map(String::from)
                .collect();
        }
        for (name, changes, is_balance) in lines {
            let change = |status: &u8| changes.get(status).copied().or(is_balance.then_some(0));
            if self.is_text() {
                let cells = statuses.iter().map(|status| change(&status.0).map(number).into());
                table.rows.push(
                    [self.name(name)]
                        .into_iter()
                        .chain(cells)
                        .chain([number(changes.values().sum())])
                        .collect(),
                );
            } else {
                let row = |(status, id, _): &(u8, &str, Status)| {
                    Some(vec![Datum::text(name), Datum::text(id), number(change(status)?)])
                };
                table.rows.extend(statuses.iter().filter_map(row));
            }
        }
        table
    }

    pub fn missing(&self, statistics: &CensusStatistics) -> Table {
        let title =
            "Missing from a snapshot with no reason given: not counted, and not assumed dead";
        let mut table = Table::new(
            "missing",
            title,
            &["member", "missing_since", "last_status", "last_annual_amount"],
        );
        for person in &statistics.missing {
            let record = &person.last_known;
            table.rows.push(vec![
                Datum::text(&person.id),
                Datum::text(person.since),
                Datum::text(self.labels.status_name(record)),
                amount(record.annual_amount.into()),
            ]);
        }
        table
    }
}
