//! The net pension obligation of GASB 27, rolled to the year whose contribution is now set.

use crate::event::Kind;
use crate::figure::{Exhibit, Expr, Fig, FigureId};
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Contributions, Id, Npo, Table};
use crate::valuation::sheet::{Sheet, latest};

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>, first_year: i32) {
    if !sheet.follows_gasb25() {
        return;
    }
    let last = sheet.contribution_year();
    let (start, mut obligation) = starting_point(sheet, first_year);
    for year in start + 1..=last {
        let id = |line: Npo| if year == last { line.whole() } else { line.at(year) };
        obligation = roll(sheet, id, year, obligation).into();
    }
}

/// The rate and the amortization factor of the valuation that set a year's contribution.
fn terms(sheet: &Sheet<'_>, year: i32) -> [Fig; 2] {
    [Id::BasisInterest, Id::FundingAnnuity].map(|id| sheet.set_for(year, id))
}

fn schedule(sheet: &Sheet<'_>, year: i32) -> [Fig; 2] {
    [Contributions::Required, Contributions::Contributed].map(|column| sheet.get(column.at(year)))
}

/// The last value brought forward; or zero, before the unbroken run of years that can be rolled.
fn starting_point(sheet: &mut Sheet<'_>, first_year: i32) -> (i32, Expr) {
    let last = sheet.contribution_year();
    let mut stated: Vec<_> = sheet.inputs.dated_through(Kind::BroughtForward, sheet.year).collect();
    stated.retain(|input| {
        input.selection.category == "net_pension_obligation" && input.selection.fiscal_year < last
    });
    let year = stated.iter().map(|input| input.selection.fiscal_year).max();
    stated.retain(|input| Some(input.selection.fiscal_year) == year);
    if let Some(start) = year.zip(latest(stated)) {
        return start;
    }
    let rolls = |year| {
        [terms(sheet, year), schedule(sheet, year)]
            .iter()
            .flatten()
            .all(|&fig| sheet.value(fig).is_some())
    };
    let start = (first_year..last).rev().find(|&year| !rolls(year)).unwrap_or(first_year);
    sheet.note("npo", format!("No net pension obligation is brought forward, so it is rolled from zero at the end of fiscal {start}."));
    (start, 0.into())
}

fn roll(sheet: &mut Sheet<'_>, id: impl Fn(Npo) -> FigureId, year: i32, opening: Expr) -> Fig {
    let ([rate, annuity], [required, contributed]) = (terms(sheet, year), schedule(sheet, year));
    let at = |year| format!("Net pension obligation at {}", sheet.calendar.end(year));
    let (opening_label, closing_label) = (at(year - 1), at(year));
    let opening = sheet.money(id(Npo::Opening), opening_label, opening);
    let required = sheet.money(id(Npo::Required), "Annual required contribution", required);
    let interest = sheet.rounded(id(Npo::Interest), "Interest on the obligation", opening * rate);
    let adjustment = -(opening / annuity * Expr::one_plus(rate));
    let adjustment =
        sheet.rounded(id(Npo::Adjustment), "Adjustment to the required contribution", adjustment);
    let cost =
        sheet.money(id(Npo::PensionCost), "Annual pension cost", required + interest + adjustment);
    let contributed = sheet.money(
        id(Npo::Contribution),
        format!("Employer contributions for fiscal {year}"),
        contributed,
    );
    let increase = sheet.money(id(Npo::Increase), "Increase in the obligation", cost - contributed);
    sheet.money(id(Npo::Closing), closing_label, opening + increase)
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout =
        exhibits.exhibit("npo", "Net pension obligation (GASB 27)", vec![exhibits.now()]);
    if exhibits.has(Npo::Required.whole()) {
        layout
            .lines([
                Npo::Opening.whole(),
                Npo::Required.whole(),
                Npo::Interest.whole(),
                Npo::Adjustment.whole(),
                Npo::PensionCost.whole(),
                Npo::Contribution.whole(),
                Npo::Increase.whole(),
            ])
            .total(Npo::Closing.whole());
    }
    layout.finish()
}
