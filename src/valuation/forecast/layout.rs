//! A finished projection as figures and exhibits.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::Sponsor;
use super::liabilities::LiabilityProjection;
use super::run::Run;
use crate::event::Kind;
use crate::figure::{Cell, Derivation, Exhibit, Fig, Figure, FigureGraph, FigureId, Style, Unit};
use crate::money::amount;
use crate::plan::Basis;
use crate::valuation::Valuation;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Id, Projected, Table, flow};

/// The id, the column's head, and the year's figure that it is.
type Column = (Projected, &'static str, fn() -> FigureId);

/// The row of the last year, beside its own.
const END: &str = "end";

const POSITION: &[Column] = &[
    (Projected::MarketValue, "Market value", || Id::MarketValue.into()),
    (Projected::ActuarialValue, "Actuarial value", || Id::SmoothingValue.into()),
    (Projected::Liability, "Accrued liability", || Id::LiabilityTotal.into()),
    (Projected::Unfunded, "Unfunded liability", || Id::FundingUnfunded.into()),
    (Projected::RatioPct, "Funded on actuarial", || Id::FundingRatioPct.into()),
    (Projected::MarketRatioPct, "Funded on market", || Id::FundingMarketRatioPct.into()),
];

const FLOWS: &[Column] = &[
    (Projected::Contribution, "Contribution due", || Id::FundingContribution.into()),
    (Projected::Paid, "Employer pays", || flow(Kind::EmployerContribution)),
    (Projected::MemberContributions, "Members pay", || flow(Kind::MemberContribution)),
    (Projected::InvestmentIncome, "Investment income", || flow(Kind::InvestmentIncome)),
    (Projected::Benefits, "Benefits and refunds", || flow(Kind::BenefitPayment)),
    (Projected::Loss, "Actuarial loss (gain)", || Id::ExperienceLoss.into()),
];

/// Gives another year's figure an id in the year `own`.
fn alias(graph: &mut FigureGraph, own: i32, id: FigureId, label: String, fig: Fig) {
    if fig != Fig::NONE {
        let Figure { unit, value, .. } = graph[fig].clone();
        graph.add(Figure {
            year: own,
            id: id.to_string(),
            label,
            unit,
            value,
            derivation: Derivation::Formula(fig.into()),
        });
    }
}

pub(super) fn lay_out(
    start: Valuation,
    mut run: Run<'_>,
    liabilities: &LiabilityProjection,
) -> Valuation {
    let (first, last) = (start.year, run.year);
    for year in first..=last {
        for (name, head, id) in POSITION.iter().chain(FLOWS.iter().filter(|_| year > first)) {
            // The contribution is an earlier valuation's figure, unlike the rest.
            let of = if *name == Projected::Contribution { run.setter(year) } else { Some(year) };
            let fig = of.map_or(Fig::NONE, |of| run.years.graph.find(of, id()));
            let ids = std::iter::once(year.to_string()).chain((year == last).then(|| END.into()));
            for when in ids {
                alias(&mut run.years.graph, first, name.at(when), format!("{head}, {year}"), fig);
            }
        }
    }
    let is_outrun = liabilities.is_trend() && liabilities.is_over(&run);
    let is_out_of_money = run.is_out_of_money() && !is_outrun;
    if is_out_of_money {
        run.years.graph.add(Figure {
            year: first,
            id: Id::ProjectionDepletionYear.name().into(),
            label: "Fiscal year in which the money runs out".into(),
            unit: Unit::Count,
            value: Ok(last.into()),
            derivation: Derivation::Described(
                "The first year that ends with market value, without the receivable, below zero."
                    .into(),
            ),
        });
    }
    let verdict = match () {
        () if is_outrun => format!(
            "At this growth of benefits the liability is used up in fiscal {last}, so that year's payments are cut to it \
             and the projection stops. A lower --benefit-growth would fit the liability better."
        ),
        () if is_out_of_money => {
            format!(
                "The money runs out in fiscal {last}, which ends {} short before any receivable. The projection stops there.",
                amount(-run.figure(last, Id::MarketPreliminary).unwrap_or_default())
            )
        }
        () if last < run.scenario.last_year => {
            format!("The last benefit is paid in fiscal {last}, and the money lasts.")
        }
        () => format!("The money lasts through fiscal {last}."),
    };
    let cautions = cautions(&run, first);
    let (graph, remarks, basis) = (&run.years.graph, &BTreeMap::new(), &Basis::default());
    let exhibits = ExhibitBuilder {
        fund: &run.fund,
        graph,
        remarks,
        basis,
        calendar: start.calendar,
        year: first,
        date: start.as_of,
    };
    let mut summary = summary(&exhibits, last);
    summary.notes.extend(assumptions(&run).into_iter().chain(liabilities.notes.iter().cloned()));
    let exhibits = vec![
        summary,
        by_year(
            &exhibits,
            ("projection", "Assets and liability at each year-end"),
            POSITION,
            first..=last,
        ),
        by_year(
            &exhibits,
            ("projected-flows", "Money in and out in each year"),
            FLOWS,
            first + 1..=last,
        ),
    ];
    let notices = std::iter::once(verdict).chain(cautions).chain(start.notices).collect();
    Valuation { projected_to: Some(last), graph: run.years.graph, exhibits, notices, ..start }
}

fn cautions(run: &Run<'_>, first: i32) -> Vec<String> {
    let unset = |year| {
        format!(
            "Nothing is paid for fiscal {year}: it has no appropriation, and no valuation in the ledger sets its \
         contribution. If the sponsor will pay, add an appropriation for it, here with --with."
        )
    };
    let mut cautions: Vec<String> = run.unset.iter().map(unset).collect();
    let is_booked = |year| run.figure(year, Id::ReceivableFace).is_some();
    if !is_booked(first) && is_booked(first + 1) {
        cautions.push(format!(
            "From {} on, assets include the next year's contribution as a receivable. The starting valuation has none.",
            first + 1
        ));
    }
    cautions
}

fn summary(exhibits: &ExhibitBuilder<'_>, last: i32) -> Exhibit {
    let heads = [exhibits.calendar.end(last).to_string(), exhibits.date.to_string()];
    let mut layout = exhibits.table("summary", format!("Where the fund stands in {last}"), heads);
    for (name, head, _) in POSITION.iter().chain(&FLOWS[..2]) {
        let cells = [END.into(), exhibits.year.to_string()]
            .map(|when| Cell::from(exhibits.get(name.at(when))));
        layout.row(*head, Style::Plain, cells.to_vec());
    }
    layout.finish()
}

fn by_year(
    exhibits: &ExhibitBuilder<'_>,
    (id, title): (&'static str, &str),
    columns: &[Column],
    years: impl Iterator<Item = i32>,
) -> Exhibit {
    let mut layout = exhibits.table(id, title, columns.iter().map(|(_, head, _)| *head));
    for year in years {
        let cells = columns.iter().map(|(name, ..)| Cell::from(exhibits.get(name.at(year))));
        layout.row(year.to_string(), Style::Plain, cells.collect());
    }
    layout.finish()
}

fn assumptions(run: &Run<'_>) -> Vec<String> {
    let rates: Vec<String> =
        run.scenario.returns.iter().map(|&rate| Unit::Rate.shown(rate)).collect();
    let returns = match rates.split_last() {
        None => "the assumed rate of interest".into(),
        Some((last, [])) => format!("{last} a year"),
        Some((last, first)) => format!("{}, and then {last} a year", first.join(", ")),
    };
    let due = match run.fixed_rate() {
        Some(rate) => format!("the statutory {} of payroll", Unit::Rate.shown(rate)),
        None => "each contribution".into(),
    };
    let share = match run.scenario.sponsor {
        Sponsor::Full => format!("{due} in full"),
        Sponsor::Minimum => {
            format!("the statutory minimum, or {due} in full in a year that has none")
        }
        Sponsor::Share(share, below) if below == Decimal::ONE => {
            format!("{} of {due}", Unit::Rate.shown(share))
        }
        Sponsor::Share(above, below) => format!("{above}/{below} of {due}"),
    };
    vec![
        format!("Investments earn {returns}. Expenses are {} a year, and there is no other income.", amount(run.expenses)),
        format!("The sponsor pays what is already appropriated, and after that {share}."),
        "Money moves when the valuation assumes that it does, at the start or the end of a year, and earns from then. A contribution due at mid-year is paid as its smaller worth at the start.".into(),
    ]
}
