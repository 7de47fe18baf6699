//! Which amortization bases a year has, and the terms of each.

use rust_decimal::Decimal;

use crate::calendar::{Calendar, Date};
use crate::event::{Kind, is_within};
use crate::figure::{Expr, Fig, FigureGraph, REPLACED};
use crate::plan::{Basis, DatedTerms, PeriodStart};
use crate::valuation::ids::{Id, Layer, Scope, Table};
use crate::valuation::inputs::Input;
use crate::valuation::sheet::{Sheet, latest};

pub(super) const BALANCE: &str = ": balance";
const SOURCES: [&str; 4] = ["initial", "experience", "assumptions", "benefits"];

/// A base that is yet to be defined.
pub(super) struct Base {
    /// Its row in the ids: `2021_experience`.
    pub id: String,
    pub name: String,
    pub balance: Expr,
    pub years: Expr,
    /// Whether it arose in this year, so that no earlier valuation has set a payment on it.
    pub is_new: bool,
}

/// One base's figures in one year.
pub(super) struct LayerFigures {
    pub id: String,
    pub name: String,
    pub balance: Fig,
    pub years: Fig,
}

pub(super) fn layers_of(graph: &FigureGraph, year: i32) -> Vec<LayerFigures> {
    let layer = |(id, balance): (&str, Fig)| {
        let name =
            graph[balance].label.trim_end_matches(REPLACED).strip_suffix(BALANCE)?.to_owned();
        Some(LayerFigures {
            id: id.into(),
            name,
            balance,
            years: graph.find(year, Layer::Years.at(id)),
        })
    };
    Layer::Balance.rows(graph, year).filter_map(layer).collect()
}

/// The slug of a stated base's category, or else the id of one that the ledger made.
fn path_of(id: &str) -> String {
    id.rsplit_once("_to_").map_or(id, |(category, _)| category).replace("__", ".")
}

/// The year and the source of a base that the ledger made.
pub(super) fn origin_of(id: &str) -> Option<(i32, &str)> {
    let (year, source) = id.split_once('_').filter(|(_, source)| SOURCES.contains(source))?;
    Some((year.parse().ok()?, source))
}

/// The latest under its own name or the narrowest category above it; or else its source's, as they
/// stood when it arose.
pub(super) fn terms_of<'a>(
    basis: &'a Basis,
    calendar: Calendar,
    id: &str,
) -> Option<&'a DatedTerms> {
    if basis.base_terms.is_empty() {
        return None;
    }
    let (all, path) = (|| basis.base_terms.iter(), path_of(id));
    let named = all().filter(|set| set.name == id || is_within(&path, &set.name));
    named.max_by_key(|set| set.name.len()).or_else(|| {
        let (year, source) = origin_of(id)?;
        all().rfind(|set| set.name == source && calendar.year_of(set.effective) <= year)
    })
}

fn is_payment_on(input: &Input, id: &str) -> bool {
    let name = input.selection.category.strip_prefix("base_payment.");
    name.is_some_and(|name| name == id || name == path_of(id))
}

/// The `base_payment` that is recorded for a base and a fiscal year.
pub(super) fn stated_payment(sheet: &Sheet<'_>, id: &str, fiscal_year: i32) -> Option<Expr> {
    let mut stated = sheet.for_year(Kind::Disclosure, fiscal_year);
    stated.retain(|input| is_payment_on(input, id));
    latest(stated)
}

/// Terms and payments that name no base would be ignored in silence.
pub(super) fn check_names(sheet: &mut Sheet<'_>, ids: &[String]) {
    for input in sheet.stated(Kind::Disclosure) {
        if !is_within(&input.selection.category, "base_payment") {
            continue;
        }
        let count = ids.iter().filter(|id| is_payment_on(input, id)).count();
        if count != 1 {
            let message = format!(
                "at {} the row {:?} names {count} bases; write base_payment, a colon, and one base's category or id",
                sheet.date, input.category
            );
            sheet.report_break(message, None);
        }
    }
    let basis = sheet.basis;
    for set in &basis.base_terms {
        let mut recorded = sheet.fund.totals(Kind::AmortizationBase, Date::MIN, Date::MAX);
        let is_known = SOURCES.contains(&set.name.as_str())
            || origin_of(&set.name).is_some()
            || recorded.any(|posted| is_within(&posted.slug, &path_of(&set.name)));
        if !is_known {
            let message = format!(
                "{} names no base; give the category of an amortization_base row, or one of {}",
                set.key,
                SOURCES.join(", ")
            );
            sheet.report_break(message, None);
        }
    }
}

pub(super) fn new_base(
    sheet: &Sheet<'_>,
    (source, words): (&str, &str),
    balance: Expr,
    period: Id,
) -> Base {
    let (year, basis, period) = (sheet.year, sheet.basis, sheet.shared(period));
    let waits =
        basis.rolls_over_lag() && basis.amortization.period_from == PeriodStart::FirstPayment;
    Base {
        id: format!("{year}_{source}"),
        name: format!("{words} of {year}"),
        balance,
        years: if waits { period + basis.contribution.lag } else { period.into() },
        is_new: source != "initial",
    }
}

/// Bases that are stated replace those that would be rolled.
pub(super) fn stated(sheet: &Sheet<'_>) -> Vec<Base> {
    let base = |input: &Input| {
        let (category, last) =
            (input.selection.category.replace('.', "__"), input.selection.fiscal_year);
        let name = if input.category.is_empty() { "Brought forward" } else { &input.category };
        Base {
            id: format!("{}_to_{last}", if category.is_empty() { "base" } else { &category }),
            name: format!("{name}, to {last}"),
            balance: input.fig.into(),
            years: Expr::from(last) - sheet.year,
            is_new: false,
        }
    };
    sheet.stated(Kind::AmortizationBase).into_iter().map(base).collect()
}

/// Last year's, as if their payments were made. What was not paid falls into this year's loss.
pub(super) fn rolled(sheet: &Sheet<'_>) -> Vec<Base> {
    let running = layers_of(sheet.graph, sheet.year - 1)
        .into_iter()
        .filter(|layer| sheet.value(layer.years) > Some(Decimal::ONE));
    running
        .map(|LayerFigures { id, name, years, .. }| {
            let left = sheet.last(Layer::AfterPayment.at(&id));
            let balance = sheet.round(left * Expr::one_plus(sheet.opening_rate()));
            Base { id, name, balance, years: years - 1, is_new: false }
        })
        .collect()
}

/// The year's changes of benefits and of assumptions.
pub(super) fn changes(sheet: &Sheet<'_>) -> Vec<Base> {
    let sources = [
        (Id::ExperienceBenefitChange, ("benefits", "Change of benefits"), Id::BasisBenefitYears),
        (
            Id::ExperienceBasisChange,
            ("assumptions", "Change of assumptions"),
            Id::BasisAssumptionYears,
        ),
    ];
    // The prior basis has last year's assumptions and, if it is computed, last year's benefits too.
    let kept = match sheet.scope() {
        Scope::PriorBasis => usize::from(sheet.computed.is_none()),
        _ => sources.len(),
    };
    let changes =
        sources.into_iter().take(kept).map(|(id, name, period)| (sheet.shared(id), name, period));
    changes
        .filter(|(change, ..)| sheet.value(*change).is_some())
        .map(|(change, name, period)| new_base(sheet, name, change.into(), period))
        .collect()
}
