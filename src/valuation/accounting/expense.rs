//! GASB 68 for the plan as a whole: pension expense, and deferred outflows and inflows of resources.
//!
//! What is deferred is kept as the amount to be recognized in each later year, by source and side.
//! That is how reports disclose it, so it is also how it is brought forward.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::position;
use super::spreading::{SIDES, Schedule, recognise};
use crate::event::{Kind, Nature};
use crate::figure::{Cell, Exhibit, Expr, Fig, FigureId, Style, Unit};
use crate::plan::Timing;
use crate::plan::keys::Accounting;
use crate::valuation::exhibits::{ExhibitBuilder, without_formulas};
use crate::valuation::ids::{Id, TOTAL};
use crate::valuation::inputs::Input;
use crate::valuation::sheet::{Sheet, total};

const EXHIBIT: &str = "pension-expense";
const INVESTMENT_YEARS: i32 = 5;

const SOURCES: [(&str, &str); 3] = [
    ("experience", "Differences between expected and actual experience"),
    ("assumption_changes", "Changes of assumptions"),
    ("investment", "Difference between projected and actual earnings"),
];

/// The id of what is deferred on one of the [`SIDES`], from one of the [`SOURCES`] or in total.
pub(super) fn deferred(side: &str, source: &str) -> FigureId {
    FigureId::from(Id::Gasb68).child(side).child(source)
}

pub(super) fn derive(sheet: &mut Sheet<'_>) {
    let earnings = projected_earnings(sheet);
    let shortfall = earnings - sheet.get(Id::Gasb67NetInvestmentIncome);
    let shortfall =
        sheet.money(Id::Gasb68InvestmentLoss, "Projected less actual earnings", shortfall);
    let life = sheet.basis.accounting.service_life.map(|years| years.max(Decimal::ONE));
    let key = Accounting::service_life;
    let life = sheet.assumption_as(Id::BasisServiceLife, key, (key.label, Unit::Count), life);
    let arising = [
        (sheet.get(Id::Gasb67Experience), Expr::from(life)),
        (sheet.get(Id::Gasb67AssumptionChanges), life.into()),
        (shortfall, INVESTMENT_YEARS.into()),
    ];
    let is_known = arising.iter().all(|(amount, _)| sheet.value(*amount).is_some());
    let rows = SIDES.iter().flat_map(|(_, kind)| sheet.stated(*kind));
    let is_stated = rows
        .into_iter()
        .any(|row| SOURCES.iter().any(|(source, _)| row.selection.category == *source));
    let mut recognised = Vec::new();
    for (source, (amount, years)) in SOURCES.into_iter().zip(arising) {
        let mut sides = SIDES.map(|(side, _)| carried(sheet, side, source.0));
        let net = recognise(sheet, &mut sides, source, Some(amount), years);
        recognised.push(sheet.money(
            FigureId::from(Id::Gasb68Recognised).child(source.0),
            format!("{}, recognized", source.1),
            net,
        ));
        if is_stated {
            sides = SIDES.map(|(_, kind)| stated(sheet, kind, source.0));
        }
        if is_stated || is_known {
            define_balances(sheet, source, sides);
        }
    }
    define_expense(sheet, earnings, recognised);
    if is_stated || is_known {
        define_totals(sheet);
        note_the_start(sheet, is_stated);
    }
}

/// At the long-term rate, whatever the discount rate.
fn projected_earnings(sheet: &mut Sheet<'_>) -> Fig {
    let (rate, timing, assets) =
        (sheet.opening_rate(), sheet.basis.accounting.flow_timing, &sheet.basis.assets);
    let earning = sheet.accounting_earning(rate);
    let [added, deducted] = [Nature::Inflow, Nature::Outflow].map(|nature| {
        let flows = Kind::of_nature(nature).flat_map(|kind| sheet.flows(kind));
        flows.filter(|flow| !position::is_investment(flow)).collect::<Vec<_>>()
    });
    let net = sheet.get(Id::Gasb67PositionChange) - sheet.get(Id::Gasb67NetInvestmentIncome);
    let is_usual = |flow: &&Input| {
        assets.timing_of(flow.selection.kind, &flow.selection.category) == Timing::MID_YEAR
    };
    let is_all_usual = added.iter().chain(&deducted).all(is_usual) && !sheet.is_projected();
    let weighted = match timing.or(is_all_usual.then_some(Timing::MID_YEAR)) {
        Some(Timing::Assumed(timing)) => sheet.held_from(timing, net, earning),
        _ if !sheet.is_itemised() => net,
        _ => {
            let [added, deducted] = [added, deducted].map(|flows| {
                sheet.weighted_at(timing, &flows, total(flows.iter().copied()), earning)
            });
            added - deducted
        }
    };
    let invested = sheet.get(Id::Gasb67OpeningPosition) + weighted;
    sheet.rounded(Id::Gasb68ProjectedEarnings, "Projected earnings on investments", invested * rate)
}

fn scheduled(sheet: &Sheet<'_>, year: i32, side: &str, source: &str) -> Vec<(i32, Fig)> {
    let found = sheet.graph.under(year, deferred(side, source));
    found
        .into_iter()
        .filter_map(|(fig, year)| Some((year.strip_prefix("in_")?.parse().ok()?, fig)))
        .collect()
}

fn carried(sheet: &Sheet<'_>, side: &str, source: &str) -> Schedule {
    scheduled(sheet, sheet.year - 1, side, source)
        .into_iter()
        .map(|(year, fig)| (year, vec![fig.into()]))
        .collect()
}

/// Rows that are stated replace all that was rolled.
fn stated(sheet: &Sheet<'_>, kind: Kind, source: &str) -> Schedule {
    let mut schedule = Schedule::new();
    for input in sheet.stated(kind).into_iter().filter(|input| input.selection.category == source) {
        schedule.entry(input.selection.fiscal_year).or_default().push(input.fig.into());
    }
    schedule
}

fn define_balances(sheet: &mut Sheet<'_>, (source, words): (&str, &str), sides: [Schedule; 2]) {
    let mut totals = Vec::new();
    for ((side, _), schedule) in SIDES.into_iter().zip(sides) {
        let years = schedule.into_iter().map(|(year, parts)| {
            let label = format!("{words}: {side} to be recognized in fiscal {year}");
            sheet.money(
                deferred(side, source).child(format_args!("in_{year}")),
                label,
                Expr::sum(parts),
            )
        });
        totals.push(Expr::sum(years.collect::<Vec<_>>()));
    }
    // Only the investment differences of several years are shown net.
    if source == "investment" {
        let net = sheet.money(
            Id::Gasb68NetInvestment,
            format!("{words}, net"),
            totals[0].clone() - totals[1].clone(),
        );
        totals = vec![Expr::not_below_zero(net), Expr::not_below_zero(-net)];
    }
    for ((side, _), total) in SIDES.into_iter().zip(totals) {
        sheet.money(deferred(side, source), format!("{words}: deferred {side}"), total);
    }
}

fn define_totals(sheet: &mut Sheet<'_>) {
    let mut years: BTreeMap<i32, Expr> = BTreeMap::new();
    for (side, kind) in SIDES {
        let sources = SOURCES.map(|(source, _)| sheet.get(deferred(side, source)));
        sheet.money(
            deferred(side, TOTAL),
            format!("Deferred {side}s of resources"),
            Expr::sum(sources),
        );
        for (year, fig) in
            SOURCES.iter().flat_map(|(source, _)| scheduled(sheet, sheet.year, side, source))
        {
            let so_far = Expr::sum(years.remove(&year));
            years.insert(
                year,
                if kind == Kind::DeferredOutflow { so_far + fig } else { so_far - fig },
            );
        }
    }
    for (year, net) in years {
        sheet.money(
            FigureId::from(Id::Gasb68ToRecognise).child(year),
            format!("To be recognized in fiscal {year}"),
            net,
        );
    }
}

/// Deferrals that start from nothing leave out earlier years', which a reader must know.
fn note_the_start(sheet: &mut Sheet<'_>, is_stated: bool) {
    const ID: Id = Id::Gasb68FirstYear;
    let first = match (is_stated, sheet.last(deferred(SIDES[0].0, TOTAL)), sheet.last(ID)) {
        (false, Fig::NONE, _) => Expr::from(sheet.year),
        (false, _, first) if first != Fig::NONE => first.into(),
        _ => return,
    };
    let first = sheet.define(ID, "First year of the deferrals", Unit::Count, first);
    let note = format!(
        "Nothing is deferred from before fiscal {}. To bring earlier years' amounts forward, append deferred_outflow \
         and deferred_inflow rows.",
        sheet.value(first).unwrap_or_default()
    );
    sheet.note(EXHIBIT, note);
}

fn define_expense(sheet: &mut Sheet<'_>, earnings: Fig, recognised: Vec<Fig>) {
    let [_, _, members, _, _, _, administration, other, _] =
        position::CHANGES.map(|id| sheet.get(id));
    let lines = [
        (Id::Gasb68MemberContributions, "Member contributions", members),
        (Id::Gasb68Earnings, "Projected earnings on investments", earnings),
        (Id::Gasb68AdministrativeExpense, "Administrative expense", administration),
        (Id::Gasb68Other, "Other changes in fiduciary net position", other),
    ]
    .map(|(id, label, fig)| sheet.money(id, label, -fig));
    let at_once = [Id::Gasb67ServiceCost, Id::Gasb67Interest, Id::Gasb67BenefitChanges]
        .map(|id| sheet.get(id));
    sheet.money(
        Id::Gasb68Expense,
        "Pension expense",
        Expr::sum(at_once.into_iter().chain(lines).chain(recognised)),
    );
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.exhibit(EXHIBIT, "Pension expense (GASB 68)", vec![exhibits.now()]);
    if exhibits.get(Id::Gasb68Expense) != Fig::NONE {
        layout
            .lines([
                Id::Gasb67ServiceCost,
                Id::Gasb67Interest,
                Id::Gasb67BenefitChanges,
                Id::Gasb68MemberContributions,
                Id::Gasb68Earnings,
                Id::Gasb68AdministrativeExpense,
                Id::Gasb68Other,
            ])
            .lines(SOURCES.map(|(source, _)| FigureId::from(Id::Gasb68Recognised).child(source)))
            .total(Id::Gasb68Expense);
    }
    without_formulas(layout.finish())
}

pub(in crate::valuation) fn balances_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.table(
        "deferred-resources",
        "Deferred outflows and inflows of resources (GASB 68)",
        ["Outflows", "Inflows"],
    );
    let cells =
        |line: &str| SIDES.map(|(side, _)| Cell::from(exhibits.get(deferred(side, line)))).to_vec();
    for (source, words) in SOURCES {
        layout.row(words, Style::Plain, cells(source));
    }
    layout.row("Total", Style::Total, cells(TOTAL)).finish()
}

pub(in crate::valuation) fn schedule_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.table(
        "recognition",
        "Deferred amounts to be recognized in pension expense",
        ["Net outflow (inflow)"],
    );
    for (fig, year) in exhibits.graph.under(exhibits.year, Id::Gasb68ToRecognise) {
        layout.row(format!("Fiscal {year}"), Style::Plain, vec![fig.into()]);
    }
    layout.finish()
}
