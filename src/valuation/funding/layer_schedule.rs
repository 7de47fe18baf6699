//! The payments to come on today's bases, and the balances that they leave.

use super::annuity::grown;
use super::bases::{layers_of, stated_payment};
use super::layers::{SET, Shape};
use crate::figure::{Exhibit, Expr, Fig, Style};
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Id, Layer, Schedule, Table};
use crate::valuation::interest::compounded;
use crate::valuation::sheet::Sheet;

/// What is paid `ahead` years from now on the bases within the unfunded liability.
fn payments_running(sheet: &mut Sheet<'_>, ahead: i32) -> Expr {
    let (rate, mut usual, mut others) = (sheet.rate(), Vec::new(), Vec::new());
    for layer in layers_of(sheet.graph, sheet.year) {
        let shape = Shape::of(sheet, &layer.id, layer.years);
        if shape.count <= ahead || shape.is_outside() {
            continue;
        }
        let column = if shape.set > 0 { Layer::Due } else { Layer::Payment };
        let latest = sheet.get(column.at(&layer.id));
        match stated_payment(sheet, &layer.id, shape.first_year + ahead) {
            _ if ahead < shape.set => {
                others.push(sheet.get(SET[ahead as usize].at(&layer.id)).into())
            }
            Some(stated) if shape.set > 0 => others.push(stated),
            Some(stated) => others.push(stated / sheet.payment_due(1, rate)),
            None if shape.terms.is_none() && shape.set == 0 => usual.push(latest),
            None => {
                let payment = match shape.payments(sheet, rate).growth {
                    Fig::NONE => latest.into(),
                    growth => compounded(latest, growth, ahead - shape.set),
                };
                others.push(match [ahead, shape.set].map(|ahead| shape.level(sheet, ahead)) {
                    [then, now] if then == now => payment,
                    [then, now] => payment * then / now,
                });
            }
        }
    }
    Expr::sum((!usual.is_empty()).then(|| grown(sheet, Expr::sum(usual), ahead)))
        + Expr::sum(others)
}

/// If all goes as assumed.
pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    let mut layers = layers_of(sheet.graph, sheet.year);
    layers.retain(|layer| sheet.value(layer.balance).is_some_and(|balance| !balance.is_zero()));
    let shapes = layers.iter().map(|layer| Shape::of(sheet, &layer.id, layer.years));
    let longest = shapes.filter(|shape| !shape.is_outside()).map(|shape| shape.count).max();
    let (rate, timing) = (sheet.rate(), sheet.basis.amortization.timing);
    // From the end, where the balance is zero, so that roundings do not gather interest.
    let mut later = None;
    for ahead in (0..longest.unwrap_or(0)).rev() {
        let year = sheet.year + ahead;
        let (label, payment) =
            (format!("Payment scheduled at the {year} valuation"), payments_running(sheet, ahead));
        let payment = sheet.rounded(Schedule::Payment.at(year), label, payment);
        let balance = match ahead {
            0 => sheet.get(Id::LayersBalance).into(),
            _ => sheet.round(
                sheet.value_at_start(timing, payment, rate)
                    + Expr::sum(later.map(|later: Fig| later / Expr::one_plus(rate))),
            ),
        };
        let label = format!("Balance scheduled at the {year} valuation");
        later = Some(sheet.money(Schedule::Balance.at(year), label, balance));
    }
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout =
        exhibits.table("amortization-schedule", "Amortization schedule", ["Balance", "Payment"]);
    for year in (exhibits.year..).take_while(|year| exhibits.has(Schedule::Payment.at(year))) {
        let cells =
            exhibits.cells([Schedule::Balance, Schedule::Payment].map(|column| column.at(year)));
        layout.row(exhibits.calendar.end(year).to_string(), Style::Plain, cells);
    }
    let payments = match exhibits.basis.rolls_over_lag() {
        true => "Payments are those of the year after each date",
        false => "Payments are before interest for the lag",
    };
    layout.note(format!("{payments}, and assume no further gain or loss.")).finish()
}

/// What is paid `ahead` years from now, valued at that year's start, on today's bases and on those
/// that have arisen since. `new` gives the first payment on the one that arose so many years before.
pub(in crate::valuation) fn payment_ahead(
    sheet: &mut Sheet<'_>,
    ahead: i32,
    new: impl Fn(&Sheet<'_>, i32) -> Fig,
) -> Expr {
    let years = sheet.value(sheet.get(Id::FundingYears));
    let running = (0..=ahead).take_while(|&back| years > Some(back.into()));
    let old = payments_running(sheet, ahead);
    sheet.value_at_start(sheet.basis.amortization.timing, old, sheet.rate())
        + Expr::sum(running.map(|back| grown(sheet, new(sheet, back), back)))
}
