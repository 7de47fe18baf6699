//! A deferred amount's yearly parts, on the side of outflows or of inflows.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use crate::event::Kind;
use crate::figure::{Expr, Fig};
use crate::plan::Remainder;
use crate::valuation::ids::{NewDeferral, Table};
use crate::valuation::sheet::Sheet;

pub(super) const SIDES: [(&str, Kind); 2] =
    [("outflow", Kind::DeferredOutflow), ("inflow", Kind::DeferredInflow)];

/// Amounts, none below zero, by the year in which they are recognized.
pub(super) type Schedule = BTreeMap<i32, Vec<Expr>>;

/// Adds a new amount's parts to each of the [`SIDES`], and takes this year's out. Gives what it takes, net.
pub(super) fn recognise(
    sheet: &mut Sheet<'_>,
    sides: &mut [Schedule; 2],
    name: (&str, &str),
    amount: Option<Fig>,
    years: Expr,
) -> Expr {
    let parts = amount.map(|amount| spread(sheet, name, amount, years)).unwrap_or_default();
    for (year, part) in (sheet.year..).zip(parts) {
        sides[0].entry(year).or_default().push(Expr::not_below_zero(part.clone()));
        sides[1].entry(year).or_default().push(Expr::not_below_zero(-part));
    }
    let [outflow, inflow] =
        sides.each_mut().map(|side| Expr::sum(side.remove(&sheet.year).unwrap_or_default()));
    outflow - inflow
}

/// From this year on: equal parts, with what they leave over.
fn spread(
    sheet: &mut Sheet<'_>,
    (source, words): (&str, &str),
    amount: Fig,
    years: Expr,
) -> Vec<Expr> {
    let length = years.value(sheet.graph).unwrap_or_default();
    let count = length.ceil().to_i32().unwrap_or(1);
    if sheet.basis.accounting.remainder == Remainder::FromOriginal {
        let left_after = |gone: i32| match gone {
            0 => amount.into(),
            _ if gone == count => Expr::sum::<Fig>([]),
            _ => sheet.round(amount * (years.clone() - gone) / years.clone()),
        };
        return (0..count).map(|gone| left_after(gone) - left_after(gone + 1)).collect();
    }
    let mut parts = Vec::new();
    let mut rest = Expr::from(amount);
    if count > 1 {
        let label = format!("{words}: yearly part of the new amount");
        let yearly = sheet.rounded(NewDeferral::Yearly.at(source), label, amount / years);
        // A period with a part year has a short last part, which is the remainder.
        if sheet.basis.accounting.remainder == Remainder::Spread && length.is_integer() {
            let label = format!("{words}: what equal parts leave over");
            let over =
                sheet.money(NewDeferral::Remainder.at(source), label, amount - yearly * count);
            let step = sheet.rounding();
            let taken_by = |years: i32| {
                let most = step * Decimal::from(years);
                Expr::min(Expr::max(over, -most), most)
            };
            return (0..count).map(|gone| yearly + taken_by(gone + 1) - taken_by(gone)).collect();
        }
        parts.resize(count as usize - 1, yearly.into());
        rest = amount - yearly * (count - 1);
    }
    let label = format!("{words}: last part of the new amount");
    parts.push(sheet.money(NewDeferral::Last.at(source), label, rest).into());
    parts
}
