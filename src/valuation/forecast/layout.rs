//! One finished run as figures and exhibits.

use rust_decimal::Decimal;

use super::columns::{COSTS, FLOWS, POSITION, head};
use super::members::End;
use super::report::Report;
use super::run::{Run, Setting};
use super::scenario::{Scenario, Sponsor, Study};
use crate::figure::{Style, Unit};
use crate::money::{amount, fixed};
use crate::valuation::ids::{Id, Projected, Table};

/// The row of the last year, beside its own.
const END: &str = "end";

pub(super) fn lay_out<'a>(setting: &'a Setting, run: Run<'_>, scenario: &Scenario) -> Report<'a> {
    let (first, last, depletion) = (setting.first, run.year(), run.depletion_year());
    let notices = [
        format!(
            "In this scenario, investments earn {}, and the sponsor pays {}.",
            returns(scenario),
            share(&run, scenario)
        ),
        verdict(&run),
    ]
    .into_iter()
    .chain(cautions(&run))
    .collect();
    let notes =
        assumptions(&run, scenario).into_iter().chain(setting.members.notes.iter().cloned());
    let (fund, graph) = (&setting.fund, run.derived.graph);
    let mut report = Report { fund, graph, first, last, exhibits: Vec::new(), notices };
    for (year, figures) in (first..).zip(&run.years) {
        for &column in [POSITION, FLOWS, COSTS].into_iter().flatten() {
            for when in std::iter::once(year.to_string()).chain((year == last).then(|| END.into()))
            {
                report.alias(
                    column.at(when),
                    format!("{}, {year}", head(column)),
                    figures.get(column),
                );
            }
        }
    }
    if let Some(year) = depletion {
        report.state(
            (Id::ProjectionDepletionYear.into(), "Fiscal year in which the money runs out".into()),
            Unit::Count,
            Ok(year.into()),
            "The first year that ends with market value, without the receivable, below zero.",
        );
    }

    let row = |column: &Projected| {
        let cells = [column.at(END), column.at(first)].map(|id| report.cell(id));
        (head(*column).into(), Style::Plain, cells.to_vec())
    };
    let rows = POSITION.iter().chain(&FLOWS[..2]).map(row).collect();
    let dates = [last, first].map(|year| fund.calendar().end(year).to_string());
    let title = format!("Where the fund stands in {last}");
    report.table(("summary", &title), dates.iter().map(String::as_str), rows, notes);
    let tables = [
        (("projection", "Assets and liability at each year-end"), POSITION),
        (("projected-flows", "Money in and out in each year"), FLOWS),
        (("projected-costs", "Payroll and cost in each year"), COSTS),
    ];
    for (name, columns) in tables {
        let rows = report.by_year(|year| columns.iter().map(|column| column.at(year)).collect());
        let note = columns.contains(&Projected::NetAmortization).then(|| {
            "Net amortization is by how much the year's contributions exceed its normal cost and the interest on \
             the unfunded liability."
                .to_owned()
        });
        let on_pay =
            report.caution_on_pay().filter(|_| columns.contains(&Projected::ContributionPct));
        report.table(
            name,
            columns.iter().map(|column| head(*column)),
            rows,
            note.into_iter().chain(on_pay),
        );
    }
    report
}

fn verdict(run: &Run<'_>) -> String {
    let (last, members) = (run.year(), &run.setting.members);
    let is_at_end = run.years.len() > members.years.len();
    match (run.depletion_year(), &members.end) {
        (Some(_), _) => format!(
            "The money runs out in fiscal {last}, which ends {} short before any receivable. The projection stops there.",
            amount(-run.figure(last, Id::MarketPreliminary).unwrap_or_default())
        ),
        (None, Some(End::Outrun)) if is_at_end => format!(
            "At this growth of benefits the liability is used up in fiscal {last}, so that year's payments are cut to it \
             and the projection stops. A lower --benefit-growth would fit the liability better."
        ),
        (None, Some(End::AllPaid)) => {
            format!("The last benefit is paid in fiscal {last}. {}", ending(run))
        }
        (None, _) => ending(run),
    }
}

/// Where the last year leaves the fund, beside where it began.
fn ending(run: &Run<'_>) -> String {
    let (first, last) = (run.setting.first, run.year());
    let ratio = |year| run.figure(year, Id::FundingMarketRatioPct).map(|ratio| fixed(ratio, 1));
    let assets = amount(run.figure(last, Id::MarketValue).unwrap_or_default());
    match ratio(last).zip(ratio(first)) {
        Some((end, start)) => format!(
            "The fund ends fiscal {last} {end}% funded on market value, from {start}% in {first}, with assets of {assets}."
        ),
        None => format!("The fund ends fiscal {last} with assets of {assets}."),
    }
}

fn cautions(run: &Run<'_>) -> Vec<String> {
    let unset = |year| {
        format!(
            "Nothing is paid for fiscal {year}: it has no appropriation, and no valuation in the ledger sets its \
         contribution. If the sponsor will pay, add an appropriation for it, here with --with."
        )
    };
    let mut cautions: Vec<String> = run.unset.iter().map(unset).collect();
    let (first, is_booked) =
        (run.setting.first, |year| run.figure(year, Id::ReceivableFace).is_some());
    if !is_booked(first) && is_booked(first + 1) {
        cautions.push(format!(
            "From {} on, assets include the next year's contribution as a receivable. The starting valuation has none.",
            first + 1
        ));
    }
    cautions
}

fn returns(scenario: &Scenario) -> String {
    let rates: Vec<String> = scenario.returns.iter().map(|&rate| Unit::Rate.shown(rate)).collect();
    match rates.split_last() {
        _ if matches!(scenario.study, Some(Study::Simulation(_))) && rates.is_empty() => {
            "the assumed rate of interest (each simulated path has returns of its own)".into()
        }
        None => "the assumed rate of interest".into(),
        Some((last, [])) => format!("{last} a year"),
        Some((last, first)) => format!("{}, and then {last} a year", first.join(", ")),
    }
}

fn share(run: &Run<'_>, scenario: &Scenario) -> String {
    let due = match run.fixed_rate().and_then(|rate| run.value(rate)) {
        Some(rate) => format!("the statutory {} of payroll", Unit::Rate.shown(rate)),
        None => "each contribution".into(),
    };
    match scenario.sponsor {
        Sponsor::Full => format!("{due} in full"),
        Sponsor::Minimum => {
            format!("the statutory minimum, or {due} in full in a year that has none")
        }
        Sponsor::Share(share, below) if below == Decimal::ONE => {
            format!("{} of {due}", Unit::Rate.shown(share))
        }
        Sponsor::Share(above, below) => format!("{above}/{below} of {due}"),
        Sponsor::Baseline => "the dollars that it would pay if all went as assumed".into(),
    }
}

fn assumptions(run: &Run<'_>, scenario: &Scenario) -> Vec<String> {
    let (returns, share) = (returns(scenario), share(run, scenario));
    vec![ format!("Investments earn {returns}. Expenses are {} a year, and there is no other income.", amount(run.setting.expenses)),
        format!("The sponsor pays what is already appropriated, and after that {share}."),
        "Money moves when the valuation assumes that it does, at the start or the end of a year, and earns from then. A contribution due at mid-year is paid as its smaller worth at the start.".into(),
    ]
}
