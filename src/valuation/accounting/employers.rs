//! GASB 68 for several employers: each one's share of the plan's amounts, and the deferrals that are its own.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::by_employer::row_of;
use super::expense::deferred;
use super::spreading::{SIDES, Schedule, recognise};
use crate::event::Kind;
use crate::figure::{
    Cell, Derivation, Exhibit, Expr, Fig, FigureGraph, FigureId, REPLACED, Style, Unit,
};
use crate::money::{amount, dollars};
use crate::plan::Shares;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Employer, Id, TOTAL, Table};
use crate::valuation::sheet::Sheet;

const EXHIBIT: &str = "employers";
const SHARE: &str = ": share";
const MAX_EMPLOYERS: usize = 10_000;
/// The longest service life, and so the furthest that a deferral reaches.
const MAX_YEARS: i32 = 50;

/// What a year records of one employer.
#[derive(Default)]
struct Records {
    name: String,
    paid: Option<Fig>,
    allocation: Vec<Fig>,
    /// Its own deferrals on each side, where they are stated.
    stated: [Schedule; 2],
}

/// The rows of a year's employers, with their names.
fn employers_of(graph: &FigureGraph, year: i32) -> Vec<(String, String)> {
    let name = |share: Fig| {
        graph[share].label.trim_end_matches(REPLACED).trim_end_matches(SHARE).to_owned()
    };
    Employer::Share.rows(graph, year).map(|(row, share)| (row.to_owned(), name(share))).collect()
}

pub(super) fn derive(sheet: &mut Sheet<'_>) {
    let shares = sheet.basis.accounting.shares;
    if shares == Shares::None || sheet.is_projected() {
        return;
    }
    let (employers, unnamed) = gather(sheet);
    let base = |records: &Records| match shares {
        Shares::Contributions => Vec::from_iter(records.paid),
        _ => records.allocation.clone(),
    };
    let whole: Vec<Fig> = employers.values().flat_map(base).collect();
    if let Some(fault) = fault(sheet, employers.len(), whole.is_empty(), unnamed) {
        if sheet.value(sheet.get(Id::Gasb67NetLiability)).is_some() {
            sheet.remarks.notices.push(format!("No employer's share is given: {fault}."));
        }
        return;
    }
    let whole = sheet.money(
        Id::EmployersAllocation,
        "All employers' basis of allocation",
        Expr::sum(whole),
    );
    let is_first = sheet.last(Id::EmployersAllocation) == Fig::NONE;
    let opening = (!is_first).then(|| {
        let [outflow, inflow] = SIDES.map(|(side, _)| sheet.last(deferred(side, TOTAL)));
        let label = "Opening net pension liability, less net deferred outflows";
        let net = sheet.last(Id::Gasb67NetLiability);
        // The first year that is measured has deferred nothing.
        let deferrals = Expr::sum((outflow != Fig::NONE).then(|| outflow - inflow));
        sheet.money(Id::EmployersOpeningNet, label, net - deferrals)
    });
    if is_first {
        sheet.note(
            EXHIBIT,
            "Last year's shares are not known, so no change in proportion is deferred.",
        );
    }
    let is_stated =
        employers.values().any(|records| records.stated.iter().any(|side| !side.is_empty()));
    let has_payers = unnamed.is_zero() && employers.values().any(|records| records.paid.is_some());
    let plan = Plan {
        whole,
        opening,
        is_stated,
        compares_payments: has_payers && shares == Shares::Stated,
    };
    if shares == Shares::Stated && !has_payers {
        sheet.note(
            EXHIBIT,
            "Not every contribution names its employer, so no difference between an employer's contributions and its \
             share of them is deferred.",
        );
    }
    let rows: Vec<String> = employers.keys().cloned().collect();
    for (row, records) in employers {
        derive_one(sheet, &plan, &row, Expr::sum(base(&records)), records);
    }
    for (column, head) in SHARES.into_iter().chain(DEFERRALS) {
        let parts: Vec<Fig> = rows
            .iter()
            .map(|row| sheet.get(column.at(row)))
            .filter(|&fig| fig != Fig::NONE)
            .collect();
        if let Some(&first) = parts.first() {
            let label = format!("{head}, all employers");
            sheet.define(column.whole(), label, sheet.graph[first].unit, Expr::sum(parts));
        }
    }
}

fn fault(
    sheet: &Sheet<'_>,
    employers: usize,
    has_no_base: bool,
    unnamed: Decimal,
) -> Option<String> {
    let (year, date) = (sheet.year, sheet.date);
    match sheet.basis.accounting.shares {
        _ if employers > MAX_EMPLOYERS => {
            Some(format!("there are {employers} employers, and the limit is {MAX_EMPLOYERS}"))
        }
        Shares::Contributions if !unnamed.is_zero() => Some(format!(
            "{} of fiscal {year}'s employer contributions name no employer; fill in their employer column",
            amount(unnamed)
        )),
        Shares::Contributions if has_no_base => {
            Some(format!("fiscal {year} has no employer contributions to share by"))
        }
        _ if has_no_base => Some(format!(
            "append a disclosure row with category allocation:EMPLOYER dated {date} for each"
        )),
        _ => None,
    }
}

/// This year's employers and last year's, by row; and the contributions that name none.
fn gather(sheet: &mut Sheet<'_>) -> (BTreeMap<String, Records>, Decimal) {
    fn of<'a>(all: &'a mut BTreeMap<String, Records>, name: &str) -> &'a mut Records {
        all.entry(row_of(name))
            .or_insert_with(|| Records { name: name.trim().into(), ..Records::default() })
    }
    let (mut all, mut unnamed, fund) = (BTreeMap::new(), Decimal::ZERO, sheet.fund);
    let paid = fund.paid_by_employer.as_ref().and_then(|years| years.get(&sheet.year));
    for (row, (name, cents)) in paid.into_iter().flatten().filter(|(_, (_, cents))| *cents != 0) {
        if row.is_empty() {
            unnamed = dollars(*cents);
            continue;
        }
        let how = format!(
            "The employer_contribution events of fiscal {} whose employer is {name}.",
            sheet.year
        );
        let (id, label) = (Employer::Contributions.at(row), format!("{name}: contributions"));
        of(&mut all, name).paid = Some(sheet.leaf(
            id,
            label,
            Unit::Money,
            Ok(dollars(*cents)),
            Derivation::Described(how),
        ));
    }
    let named = |sheet: &Sheet<'_>, kind, group: &str| {
        let rows =
            sheet.stated(kind).into_iter().filter(|row| row.selection.category.starts_with(group));
        let named = rows.filter_map(|row| {
            Some((row.category.split_once(':')?.1.to_owned(), row.selection.fiscal_year, row.fig))
        });
        named.collect::<Vec<_>>()
    };
    for (name, _, fig) in named(sheet, Kind::Disclosure, "allocation.") {
        of(&mut all, &name).allocation.push(fig);
    }
    for (side, (_, kind)) in SIDES.into_iter().enumerate() {
        for (name, year, fig) in named(sheet, kind, "proportion.") {
            of(&mut all, &name).stated[side].entry(year).or_default().push(fig.into());
        }
    }
    // One that has left still has its change in proportion, and then its deferrals, to recognize.
    for (row, name) in employers_of(sheet.graph, sheet.year - 1) {
        let columns = [Employer::Share, Employer::OwnOutflow, Employer::OwnInflow];
        if columns
            .iter()
            .any(|column| sheet.value(sheet.last(column.at(&row))) != Some(Decimal::ZERO))
        {
            of(&mut all, &name);
        }
    }
    (all, unnamed)
}

/// What every employer's figures stand on.
struct Plan {
    whole: Fig,
    /// What a change in proportion is a share of; `None` in the first year.
    opening: Option<Fig>,
    /// Whether rows replace the deferrals that were rolled.
    is_stated: bool,
    compares_payments: bool,
}

fn scheduled(row: &str, side: &str, year: i32) -> FigureId {
    FigureId::spelled(format!("{}.{row}.{side}.in_{year}", Employer::NAME))
}

fn derive_one(sheet: &mut Sheet<'_>, plan: &Plan, row: &str, base: Expr, records: Records) {
    let Records { name, paid, stated, .. } = records;
    let label = |words: &str| format!("{name}: {words}");
    let base = sheet.money(Employer::Allocation.at(row), label("basis of allocation"), base);
    let share = sheet.define(
        Employer::Share.at(row),
        format!("{name}{SHARE}"),
        Unit::Rate,
        base / plan.whole,
    );
    let [_, _, _, of_expense] = [
        (Employer::NetLiability, "net pension liability", Id::Gasb67NetLiability.into()),
        (Employer::Outflow, "share of deferred outflows", deferred(SIDES[0].0, TOTAL)),
        (Employer::Inflow, "share of deferred inflows", deferred(SIDES[1].0, TOTAL)),
        (Employer::ShareOfExpense, "share of pension expense", Id::Gasb68Expense.into()),
    ]
    .map(|(column, words, whole)| {
        sheet.rounded(column.at(row), label(words), share * sheet.get(whole))
    });

    let before = Some(sheet.last(Employer::Share.at(row))).filter(|&before| before != Fig::NONE);
    let change = plan.opening.map(|opening| {
        let change = (share - Expr::sum(before)) * opening;
        sheet.rounded(Employer::ProportionChange.at(row), label("change in proportion"), change)
    });
    let difference = plan.compares_payments.then(|| {
        let difference =
            Expr::sum(paid) - sheet.round(share * sheet.flow([Kind::EmployerContribution]));
        sheet.money(
            Employer::ContributionDifference.at(row),
            label("contributions above its share"),
            difference,
        )
    });
    let new = match (change, difference) {
        (Some(change), Some(difference)) => Some(sheet.money(
            Employer::Deferred.at(row),
            label("newly deferred"),
            change + difference,
        )),
        _ => change.or(difference),
    };
    let mut sides = SIDES.map(|(side, _)| {
        let years = (sheet.year..sheet.year + MAX_YEARS)
            .map(|year| (year, sheet.last(scheduled(row, side, year))));
        years
            .filter(|(_, fig)| *fig != Fig::NONE)
            .map(|(year, fig)| (year, vec![fig.into()]))
            .collect()
    });
    let life = sheet.get(Id::BasisServiceLife).into();
    let recognised = recognise(sheet, &mut sides, (&format!("employer_{row}"), &name), new, life);
    let recognised =
        sheet.money(Employer::Recognised.at(row), label("own deferrals recognized"), recognised);
    sheet.money(Employer::Expense.at(row), label("pension expense"), of_expense + recognised);
    let sides = if plan.is_stated { stated } else { sides };
    for (((side, _), schedule), column) in
        SIDES.into_iter().zip(sides).zip([Employer::OwnOutflow, Employer::OwnInflow])
    {
        let years = schedule.into_iter().map(|(year, parts)| {
            let words = format!("own {side} to be recognized in fiscal {year}");
            sheet.money(scheduled(row, side, year), label(&words), Expr::sum(parts))
        });
        let total = Expr::sum(years.collect::<Vec<_>>());
        sheet.money(column.at(row), label(&format!("own deferred {side}s")), total);
    }
}

const SHARES: [(Employer, &str); 6] = [
    (Employer::Allocation, "Basis of allocation"),
    (Employer::Share, "Share"),
    (Employer::NetLiability, "Net pension liability"),
    (Employer::ShareOfExpense, "Share of expense"),
    (Employer::Recognised, "Own deferrals recognized"),
    (Employer::Expense, "Pension expense"),
];

const DEFERRALS: [(Employer, &str); 6] = [
    (Employer::Outflow, "Share of outflows"),
    (Employer::Inflow, "Share of inflows"),
    (Employer::ProportionChange, "Change in proportion"),
    (Employer::ContributionDifference, "Contributions above share"),
    (Employer::OwnOutflow, "Own outflows"),
    (Employer::OwnInflow, "Own inflows"),
];

fn table(
    exhibits: &ExhibitBuilder<'_>,
    (id, title): (&'static str, &str),
    columns: [(Employer, &str); 6],
) -> Exhibit {
    let mut layout = exhibits.table(id, title, columns.map(|(_, head)| head));
    for (row, name) in employers_of(exhibits.graph, exhibits.year) {
        layout.row(name, Style::Plain, exhibits.cells(columns.map(|(column, _)| column.at(&row))));
    }
    let totals: Vec<Cell> = exhibits.cells(columns.map(|(column, _)| column.whole()));
    layout.row("Total", Style::Total, totals).finish()
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    table(exhibits, (EXHIBIT, "Liability and expense by employer (GASB 68)"), SHARES)
}

pub(in crate::valuation) fn deferrals_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    table(exhibits, ("employer-deferrals", "Deferred amounts by employer (GASB 68)"), DEFERRALS)
}
