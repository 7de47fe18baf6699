//! The depletion test, and the single rate at which GASB 67 discounts the benefits.

use rust_decimal::Decimal;

use super::projected_position::{self, Payments};
use super::solve::solve;
use crate::figure::{Absent, Cell, Derivation, Exhibit, Expr, Fig, Style, Unit};
use crate::money;
use crate::plan::keys::Accounting;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Contributions, Depletion, Id, Table};
use crate::valuation::sheet::Sheet;

pub(super) const RATE: Id = Id::Gasb67DiscountRate;
const EXHIBIT: &str = "discount-rate";
const SINGLE: (Id, &str) = (Id::DepletionSingleRate, "Single equivalent discount rate");

/// A thousandth of a percent.
const RATE_PLACES: u32 = 5;

pub(super) fn derive(sheet: &mut Sheet<'_>) {
    let tested = projected_position::project(sheet).map(|projection| match projection.funded {
        Ok(funded) => single_rate(sheet, &projection.payments, &funded),
        Err(absent) => solved(sheet, Err(absent)),
    });
    if sheet.basis.accounting.discount_rate.is_some() {
        sheet.assumption(RATE, Accounting::discount_rate);
        return;
    }
    if tested.is_none() {
        sheet.note(
            EXHIBIT,
            "No depletion test was run, so assets are taken to cover every payment. The test needs a computed \
             liability or projected_cash_flow rows; or give the actuary's rate as accounting.discount_rate.",
        );
    }
    sheet.alias(RATE, Accounting::discount_rate.label, tested.unwrap_or(sheet.rate()));
}

/// The value now of the payments of the years that are `wanted`.
fn present_value(payments: &[Payments], wanted: impl Fn(usize) -> bool, rate: Fig) -> Expr {
    let discounted = |(ahead, paid): (usize, &Payments)| {
        paid.value(rate) / Expr::power(Expr::one_plus(rate), ahead as i32)
    };
    Expr::sum(payments.iter().enumerate().filter(|(ahead, _)| wanted(*ahead)).map(discounted))
}

/// GASB 67 would have the projection follow the last five years' record of paying.
pub(super) fn warn_of_shortfalls(sheet: &mut Sheet<'_>) {
    if sheet.get(Depletion::Closing.at(sheet.year + 1)) == Fig::NONE {
        return;
    }
    let years = (sheet.year - 4..=sheet.year).filter_map(|year| {
        let [paid, due] = [Contributions::Pension, Contributions::Determined]
            .map(|column| sheet.value(sheet.get(column.at(year))));
        paid.zip(due)
    });
    let (paid, due) =
        years.fold((Decimal::ZERO, Decimal::ZERO), |sum, year| (sum.0 + year.0, sum.1 + year.1));
    let assumed = sheet.basis.number(Accounting::contribution_share).unwrap_or(Decimal::ONE);
    let margin = Decimal::new(5, 3);
    if let Some(share) =
        paid.checked_div(due).filter(|share| due > Decimal::ZERO && *share < assumed - margin)
    {
        let [share, assumed] =
            [share, assumed].map(|share| Unit::Rate.shown(money::round(share, 4)));
        sheet.notice(format!(
            "Over the last five years, as far as the ledger has them, the employer paid {share} of the determined \
             contributions, but the depletion test takes it to pay {assumed}. Review accounting.contribution_share, or \
             the projected contributions."
        ));
    }
}

fn single_rate(sheet: &mut Sheet<'_>, payments: &[Payments], funded: &[bool]) -> Fig {
    let rate = sheet.rate();
    let Some(first) = funded.iter().position(|is_funded| !is_funded) else {
        sheet.note(EXHIBIT, "The projected position covers every year's benefits.");
        return sheet.alias(SINGLE.0, SINGLE.1, rate);
    };
    let year = sheet.year + 1 + first as i32;
    let label = "First fiscal year whose benefits are not covered";
    let how = "The first year whose projected opening position is less than its benefits.";
    sheet.leaf(
        Id::DepletionYear,
        label,
        Unit::Count,
        Ok(year.into()),
        Derivation::Described(how.into()),
    );
    sheet
        .note(EXHIBIT, format!("The projected position cannot pay the benefits of fiscal {year}."));

    let municipal = sheet.assumption(Id::BasisMunicipalRate, Accounting::municipal_rate);
    let covered = sheet.rounded(
        Id::DepletionFundedValue,
        "Value of the covered payments, at the interest rate",
        present_value(payments, |ahead| funded[ahead], rate),
    );
    let uncovered = sheet.rounded(
        Id::DepletionUnfundedValue,
        "Value of the other payments, at the municipal rate",
        present_value(payments, |ahead| !funded[ahead], municipal),
    );
    let value =
        sheet.money(Id::DepletionValue, "Present value of all payments", covered + uncovered);
    let single = sheet.graph[value].value.clone().and_then(|value| {
        equivalent_rate(sheet, payments, value)
            .ok_or_else(|| Absent::because("no single rate gives the same present value"))
    });
    solved(sheet, single)
}

fn equivalent_rate(sheet: &Sheet<'_>, payments: &[Payments], value: Decimal) -> Option<Decimal> {
    let gap = |rate: Decimal| {
        // One discount a year, from the last back, in place of a power for each.
        let mut years = payments.iter().rev().map(|paid| paid.value(rate).value(sheet.graph).ok());
        let worth = years.try_fold(Decimal::ZERO, |later, paid| {
            paid?.checked_add(later.checked_div(Decimal::ONE + rate)?)
        })?;
        worth.checked_sub(value)
    };
    let (usual, municipal) = (sheet.basis.interest.rate?, sheet.basis.accounting.municipal_rate?);
    // The rate lies between the two, but the rounding of `value` can put it just outside.
    let margin = Decimal::new(1, 2);
    solve(gap, usual.min(municipal) - margin, usual.max(municipal) + margin)
        .map(|rate| money::round(rate, RATE_PLACES))
}

fn solved(sheet: &mut Sheet<'_>, rate: Result<Decimal, Absent>) -> Fig {
    let how = "The one rate, found by iteration, at which all the projected benefits are worth depletion.value.";
    sheet.leaf(SINGLE.0, SINGLE.1, Unit::Rate, rate, Derivation::Described(how.into()))
}

pub(in crate::valuation) fn rate_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout =
        exhibits.table(EXHIBIT, "Discount rate (GASB 67)", [exhibits.date.to_string()]);
    if exhibits.get(RATE) != Fig::NONE {
        let ids = [
            Id::BasisInterest,
            Id::BasisMunicipalRate,
            Id::BasisContributionShare,
            Id::DepletionExpenseRate,
            Id::DepletionFundedValue,
            Id::DepletionUnfundedValue,
            Id::DepletionValue,
            SINGLE.0,
            RATE,
        ];
        for id in ids {
            let (fig, style) =
                (exhibits.get(id), if id == RATE { Style::Total } else { Style::Plain });
            layout.row(&exhibits.graph[fig].label, style, vec![fig.into()]);
        }
    }
    layout.finish()
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    const COLUMNS: [(Depletion, &str); 6] = [
        (Depletion::Opening, "Opening position"),
        (Depletion::Contributions, "Contributions"),
        (Depletion::Benefits, "Benefits"),
        (Depletion::Expenses, "Expenses"),
        (Depletion::Earnings, "Earnings"),
        (Depletion::Closing, "Closing position"),
    ];
    let mut layout = exhibits.table(
        "depletion",
        "Projected fiduciary net position (GASB 67)",
        COLUMNS.map(|(_, head)| head),
    );
    for year in (exhibits.year + 1..).take_while(|year| exhibits.has(Depletion::Closing.at(year))) {
        let cells = COLUMNS.map(|(column, _)| Cell::from(exhibits.get(column.at(year))));
        layout.row(format!("Fiscal {year}"), Style::Plain, cells.to_vec());
    }
    layout.note("For today's members only.").finish()
}
