//! The census's tables without the amounts that belong to one or two people.

use rust_decimal::Decimal;

use crate::figure::Unit;
use crate::render::{Datum, Table};
use crate::valuation::FEWEST_PEOPLE;

pub(super) const WITHHELD: &str = "withheld";
pub(super) const NOTE: &str = "Amounts that belong to one or two people, or would give theirs away, are left out. `vested census` has them all.";

fn is_money(datum: &Datum) -> bool {
    matches!(datum, Datum::Number(_, Unit::Money))
}

pub(super) fn is_few(datum: &Datum) -> bool {
    matches!(datum, Datum::Number(count, Unit::Count) if !count.is_zero() && count.abs() < FEWEST_PEOPLE.into())
}

/// Leaves out every amount, and the rows that held nothing else. Says whether there was any.
pub(super) fn drop_amounts(table: &mut Table) -> bool {
    let had_any = table.rows.iter().flatten().any(is_money);
    table.rows.retain(|row| {
        !row.iter().any(is_money)
            || row.iter().any(|it| matches!(it, Datum::Number(..)) && !is_money(it))
    });
    table.rows.iter_mut().flatten().filter(|it| is_money(it)).for_each(|it| *it = Datum::Blank);
    had_any
}

/// For a table whose rows end in a count and an amount, and whose last row is their total. Withholds
/// the few's amounts, and the next smallest until those withheld are of enough people together.
pub(super) fn cover_bands(table: &mut Table) -> bool {
    if !table.rows.iter().flatten().any(is_few) {
        return false;
    }
    let people = |row: &Vec<Datum>| match row.iter().rev().nth(1) {
        Some(Datum::Number(count, _)) => *count,
        _ => Decimal::ZERO,
    };
    for row in &mut table.rows {
        row.iter_mut().rev().skip(1).filter(|it| is_money(it)).for_each(|it| *it = Datum::Blank);
    }
    let bands = table.rows.len().saturating_sub(1);
    let mut order: Vec<&mut Vec<Datum>> = table.rows[..bands].iter_mut().collect();
    order.sort_by_key(|row| people(row));
    let (fewest, mut covered) = (Decimal::from(FEWEST_PEOPLE), Decimal::ZERO);
    for row in order {
        if people(row) < fewest || (covered > Decimal::ZERO && covered < fewest) {
            covered += people(row);
            row.last_mut().into_iter().for_each(|amount| *amount = Datum::text(WITHHELD));
        }
    }
    true
}
