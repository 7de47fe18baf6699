//! Which ids a valuation may have, and when in a year each is derived, for checking a formula
//! before there is a ledger to try it on.

use std::ops::RangeInclusive;

use super::fixed::Id;
use super::tables::TABLES;
use crate::event::Kind;

/// Under these, the rest of an id is the user's, such as a category.
const OPEN: [&str; 15] = [
    "stated",
    "liability",
    "normal_cost",
    "benefits_value",
    "abo",
    "statement.assets",
    "statement.payables",
    "funding.due",
    "funding.payable",
    "rate.part",
    "gasb68.outflow",
    "gasb68.inflow",
    "gasb68.recognised",
    "gasb68.to_recognise",
    "employer",
];

const SCOPES: [&str; 5] = ["prior_basis", "computed", "certified", "difference", "built_in"];

const FIRST: Id = Id::BasisAmortizationFloor;
const LAST: Id = Id::ProjectionDepletionYear;

/// Between which fixed ids the others are derived; the first that fits holds.
const SPANS: [(&str, Id, Id); 23] = [
    ("recorded", FIRST, FIRST),
    ("stated", FIRST, FIRST),
    ("census", FIRST, FIRST),
    ("flow", Id::MarketOpening, Id::MarketAdditions),
    ("statement", Id::MarketValue, Id::StatementPayables),
    ("asset_class", Id::StatementDifference, Id::StatementDifference),
    ("market_return", Id::SmoothingExpected, Id::SmoothingAverageReturn),
    ("deferral", Id::SmoothingExpected, Id::SmoothingValue),
    ("liability", Id::PayrollCovered, Id::LiabilityTotal),
    ("normal_cost", Id::LiabilityTotal, Id::NormalCostTotal),
    ("benefits_value", Id::NormalCostTotal, Id::BenefitsValueTotal),
    ("layer", Id::FundingAnnuity, Id::LayersBalance),
    ("funding.due", Id::FundingDue, Id::FundingDue),
    ("funding.payable", Id::FundingPayable, Id::FundingPayable),
    ("funding", Id::RatePart, Id::RateMarginPct),
    ("rate", Id::RatePart, Id::RatePart),
    ("payoff", Id::RateForAmortization, Id::RateFundingPeriod),
    ("abo", Id::RateFundingPeriod, Id::AboTotal),
    ("depletion", Id::DepletionExpenseRate, Id::DepletionYear),
    ("gasb68", Id::Gasb68InvestmentLoss, Id::Gasb68FirstYear),
    ("employer", Id::Gasb68FirstYear, Id::MaturityAssetsToPayrollPct),
    ("expected", Id::NormalCostTotal, Id::ExperienceOnNewTerms),
    ("", Id::MaturityAssetsToPayrollPct, LAST),
];

fn below<'a>(id: &'a str, group: &str) -> Option<&'a str> {
    id.strip_prefix(group)?.strip_prefix('.').filter(|rest| !rest.is_empty())
}

fn fixed(id: &str) -> Option<Id> {
    Id::ALL.iter().copied().find(|known| known.name() == id)
}

fn is_of_a_family(id: &str) -> bool {
    let in_table = |(table, columns): &(&str, &[&str])| {
        let rest = below(id, table).map(|rest| rest.split_once('.').map_or(rest, |(_, last)| last));
        rest.is_some_and(|column| columns.contains(&column))
    };
    let of_a_kind = |group| {
        let kind = below(id, group).and_then(|rest| Kind::named(rest.split('.').next()?));
        kind.is_some_and(|kind| group == "recorded" || kind.is_flow())
    };
    let is_rate_of_pay =
        id.starts_with("funding.") && id.strip_suffix("_pct").and_then(fixed).is_some();
    TABLES.iter().any(in_table)
        || OPEN.iter().any(|group| {
            below(id, group).is_some() && (*group != "employer" || id.contains(".in_"))
        })
        || ["flow", "recorded"].into_iter().any(of_a_kind)
        || is_rate_of_pay
}

/// The earliest and the latest place in a year's derivation of a built-in figure; `None` if no
/// valuation has it.
pub(crate) fn span(id: &str) -> Option<RangeInclusive<usize>> {
    let between = |first: Id, last: Id| Some(first as usize..=last as usize);
    match fixed(id) {
        Some(_) if id.starts_with("basis.") => between(FIRST, FIRST),
        // The first is the sum of its changes if it is not certified; the rest come early in an interim valuation.
        Some(Id::Gasb67Liability) => between(Id::Gasb67Liability, Id::Gasb67NetLiability),
        Some(id) if id.name().starts_with("roll.") => between(Id::PayrollCovered, id),
        Some(id) => between(id, id),
        None => match SCOPES.iter().find_map(|scope| below(id, scope)) {
            Some(inner) => span(inner),
            None if is_of_a_family(id) => {
                let fits =
                    |(group, ..): &&(&str, Id, Id)| group.is_empty() || below(id, group).is_some();
                SPANS.iter().find(fits).and_then(|&(_, first, last)| between(first, last))
            }
            None => None,
        },
    }
}

/// Whether ids begin with this word, so that it cannot name a plan's own figure.
pub(crate) fn is_reserved(word: &str) -> bool {
    let others = ["flow", "recorded", "stated", "previous", "year", "missing", "what_if"];
    let mut ids =
        known_ids().chain(TABLES.iter().map(|(table, _)| *table)).chain(SCOPES).chain(others);
    ids.any(|id| id.split('.').next() == Some(word))
}

/// The ids to suggest in place of a slip.
pub(crate) fn known_ids() -> impl Iterator<Item = &'static str> {
    Id::ALL.iter().map(|id| id.name())
}
