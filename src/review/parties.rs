//! Money events added up by the account or the employer that they name.

use std::collections::BTreeMap;

use foldhash::HashMap;
use rust_decimal::Decimal;

use crate::error::Result;
use crate::event::{Entry, Kind, Nature, slug};
use crate::history::{Event, Filter, History};
use crate::money::dollars;
use crate::replay::Fund;

/// What to total events by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Party {
    /// The bank account. A transfer counts in both of its own.
    Account,
    /// The employer.
    Employer,
}

/// One account's or employer's events of one type, net of reversals.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PartyTotal {
    /// As it was first spelled; empty for the events that name none.
    pub name: String,
    /// Such as `benefit_payment`. By account, a transfer is `transfer_in` or `transfer_out`.
    pub event: &'static str,
    /// How many.
    pub count: i64,
    /// Positive in the event's own direction.
    pub amount: Decimal,
    /// What they add to the account or the fund; `None` if they move no money.
    pub cash: Option<Decimal>,
}

/// What one employer was to pay for a fiscal year, against what it paid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EmployerDue {
    /// As it was first spelled; empty for the events that name none.
    pub employer: String,
    /// The year that the amounts are for, whenever they were paid.
    pub fiscal_year: i32,
    /// Its appropriation, or else its required contribution, less reductions; `None` if there is neither.
    pub due: Option<Decimal>,
    /// Its contributions.
    pub paid: Decimal,
}

impl EmployerDue {
    /// Negative if it paid more than was due.
    pub fn unpaid(&self) -> Option<Decimal> {
        Some(self.due? - self.paid)
    }
}

/// Names that differ only in case or punctuation are one, spelled as it came first.
#[derive(Default)]
struct Names {
    numbers: HashMap<String, usize>,
    by_slug: HashMap<String, usize>,
    spellings: Vec<String>,
}

impl Names {
    fn number(&mut self, name: &str) -> usize {
        if let Some(&known) = self.numbers.get(name) {
            return known;
        }
        let number = *self.by_slug.entry(slug(name)).or_insert_with(|| {
            self.spellings.push(name.into());
            self.spellings.len() - 1
        });
        *self.numbers.entry(name.into()).or_insert(number)
    }
}

/// Each with 1, or with -1 if it is a reversal.
fn each_entry(
    history: &History,
    fund: &Fund,
    filter: &Filter,
    mut visit: impl FnMut(&Entry<'_>, i64),
) -> Result<()> {
    let mut filter = filter.clone();
    if filter.events.is_empty() {
        filter.events = Kind::ALL.iter().map(|kind| kind.name().into()).collect();
    }
    history.scan(fund.commit, &filter, |found| {
        if let Event::Money { entry, reverses } = &found.event {
            visit(entry, if reverses.is_some() { -1 } else { 1 });
        }
        Ok(())
    })
}

/// Values that are stated, such as liabilities, count only if the filter names their type: the
/// sum of several years' is no figure.
pub(crate) fn party_totals(
    history: &History,
    fund: &Fund,
    filter: &Filter,
    by: Party,
) -> Result<Vec<PartyTotal>> {
    let (mut names, mut sums) = (Names::default(), BTreeMap::<_, (i64, i128)>::new());
    each_entry(history, fund, filter, |entry, count| {
        let mut add = |name: &str, event, sign: Option<i128>| {
            let sum = sums.entry((names.number(name), entry.kind, event, sign)).or_default();
            *sum = (sum.0 + count, sum.1 + i128::from(entry.cents));
        };
        let name = if by == Party::Account { entry.account } else { entry.employer };
        let is_wanted = |name| filter.account.as_ref().is_none_or(|wanted| *wanted == slug(name));
        match entry.kind.nature() {
            Nature::Inflow => add(name, entry.kind.name(), Some(1)),
            Nature::Outflow => add(name, entry.kind.name(), Some(-1)),
            Nature::Internal if by == Party::Account => {
                let legs = [(name, "transfer_out", -1), (entry.to_account, "transfer_in", 1)];
                for (name, event, sign) in legs.into_iter().filter(|leg| is_wanted(leg.0)) {
                    add(name, event, Some(sign));
                }
            }
            _ if entry.kind.is_stated() && filter.events.is_empty() => (),
            _ => add(name, entry.kind.name(), None),
        }
    })?;
    let total =
        |((name, _, event, sign), (count, cents)): ((usize, _, _, Option<i128>), (i64, i128))| {
            PartyTotal {
                name: names.spellings[name].clone(),
                event,
                count,
                amount: dollars(cents),
                cash: sign.map(|sign| dollars(sign * cents)),
            }
        };
    let mut totals: Vec<_> =
        sums.into_iter().filter(|(_, sum)| *sum != (0, 0)).map(total).collect();
    totals.sort_by_cached_key(|total| (total.name.is_empty(), slug(&total.name)));
    Ok(totals)
}

/// Of `filter`, only the last date, the fiscal year and the employer count: what was due is often
/// dated long before it is paid, and in no account.
pub(crate) fn employer_dues(
    history: &History,
    fund: &Fund,
    filter: &Filter,
) -> Result<Vec<EmployerDue>> {
    const KINDS: [Kind; 4] = [
        Kind::Appropriation,
        Kind::RequiredContribution,
        Kind::AppropriationReduction,
        Kind::EmployerContribution,
    ];
    let Filter { to, fiscal_year, calendar, .. } = *filter;
    let events = KINDS.map(|kind| kind.name().into()).into();
    let filter = Filter {
        to,
        fiscal_year,
        calendar,
        events,
        employer: filter.employer.clone(),
        ..Filter::default()
    };
    // By date too, since a required contribution that is stated again replaces the earlier one.
    let (mut names, mut sums) = (Names::default(), BTreeMap::<_, BTreeMap<_, (i64, i128)>>::new());
    each_entry(history, fund, &filter, |entry, count| {
        let year = calendar.year_for(entry.kind, entry.date, entry.fiscal_year);
        let own = sums.entry((names.number(entry.employer), year)).or_default();
        let sum = own.entry((entry.kind, calendar.effective(entry.kind, entry.date))).or_default();
        *sum = (sum.0 + count, sum.1 + i128::from(entry.cents));
    })?;
    let mut dues = Vec::new();
    for ((name, fiscal_year), mut own) in sums {
        own.retain(|_, sum| *sum != (0, 0));
        let of = |kind| own.iter().filter(move |(key, _)| key.0 == kind).map(|(_, sum)| sum.1);
        let billed = of(Kind::Appropriation)
            .reduce(|a, b| a + b)
            .or(of(Kind::RequiredContribution).next_back());
        dues.extend((!own.is_empty()).then(|| {
            EmployerDue {
                employer: names.spellings[name].clone(),
                fiscal_year,
                due: billed
                    .map(|billed| dollars(billed - of(Kind::AppropriationReduction).sum::<i128>())),
                paid: dollars(of(Kind::EmployerContribution).sum::<i128>()),
            }
        }));
    }
    dues.sort_by_cached_key(|due| (due.employer.is_empty(), slug(&due.employer), due.fiscal_year));
    Ok(dues)
}
