//! The tables that a projection may be given: new entrants, and an actuary's streams.

use rust_decimal::Decimal;

use super::{Column, Input, ReadOptions, Row, Table};
use crate::error::{Problems, Result};
use crate::money::{Cents, dollars};
use crate::plan::Sex;

const MAX_ENTRANT_ROWS: usize = 2_000;
const MAX_STREAM_ROWS: usize = 1_000;

/// One kind of new entrant.
#[derive(Clone, Debug)]
pub(crate) struct Entrant {
    /// For a message: the file and row.
    pub place: String,
    pub age: i32,
    pub sex: Option<Sex>,
    /// One person's, for a year.
    pub pay: Cents,
    pub tier: Option<String>,
    /// How many are of this kind, against the other rows.
    pub weight: Decimal,
}

/// Reads each row with `read`, and refuses a file with none or too many.
fn rows<T>(
    (input, options): (&Input, &ReadOptions),
    (columns, most): (&[Column<'_>], usize),
    problems: &mut Problems,
    mut read: impl FnMut(&Row<'_>) -> Option<T>,
) -> Result<Vec<T>> {
    let (mut found, mut count) = (Vec::new(), 0);
    let mut table = Table::open(input, options, columns, problems)?;
    while let Some(row) = table.next_row(problems)? {
        count += 1;
        if count > most {
            return Err(input.fault(format!("has more than {most} rows, which is the limit")));
        }
        found.extend(read(&row));
    }
    problems.check()?;
    if found.is_empty() {
        return Err(input.fault("has a header and no rows"));
    }
    Ok(found)
}

pub(crate) fn read_entrants(
    input: &Input,
    options: &ReadOptions,
    problems: &mut Problems,
) -> Result<Vec<Entrant>> {
    const COLUMNS: [Column<'_>; 5] = [
        Column::number("age").or(&["entry age", "age at hire", "hire age"]).required(),
        Column::text("sex").or(&["gender"]),
        Column::balance("pay").or(&["salary", "starting pay", "starting salary"]).required(),
        Column::text("tier"),
        Column::number("count").or(&["weight", "share", "number"]),
    ];
    let [age, sex, pay, tier, count] = std::array::from_fn(|column| column);
    let mut is_weighted = None;
    let entrants = rows((input, options), (&COLUMNS, MAX_ENTRANT_ROWS), problems, |row| {
        let age = row.integer(age).and_then(|years| match years {
            14..=90 => Some(years as i32),
            _ => row.reject(age, "is not from 14 to 90; give the age at hire"),
        });
        let sex = match row.text(sex).to_lowercase().as_str() {
            "" => Some(None),
            "m" | "male" | "man" | "men" => Some(Some(Sex::Male)),
            "f" | "female" | "woman" | "women" => Some(Some(Sex::Female)),
            _ => row.reject(sex, "is not M or F"),
        };
        let pay = row.amount(pay).and_then(|cents| match cents {
            1.. => Some(cents),
            _ => row.reject(pay, "is not above zero; give one person's pay for a year"),
        });
        let weight = match row.optional(count, Row::decimal)? {
            given if *is_weighted.get_or_insert(given.is_some()) != given.is_some() => {
                row.reject(count, "is filled in on some rows only; give it on all, or on none")
            }
            Some(weight) if weight < Decimal::ZERO || weight > u32::MAX.into() => {
                row.reject(count, "is not a number of people, or a share of them")
            }
            given => Some(given.unwrap_or(Decimal::ONE)),
        };
        Some(Entrant {
            place: format!("{}:{}", input.name, row.line()),
            age: age?,
            sex: sex?,
            pay: pay?,
            tier: Some(row.text(tier).to_owned()).filter(|tier| !tier.is_empty()),
            weight: weight?,
        })
    })?;
    if entrants.iter().all(|entrant| entrant.weight.is_zero()) {
        return Err(input.fault("counts nobody; give a count above zero"));
    }
    Ok(entrants)
}

/// An actuary's projection, a row for each year in turn.
#[derive(Clone, Debug)]
pub(crate) struct Streams {
    pub file: String,
    pub first_year: i64,
    pub years: Vec<StreamYear>,
}

/// The liability at a year's start, and the amounts of that year.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StreamYear {
    pub liability: Decimal,
    pub normal_cost: Decimal,
    pub benefits: Decimal,
    pub payroll: Decimal,
    pub member_contributions: Option<Decimal>,
}

pub(crate) fn read_streams(
    input: &Input,
    options: &ReadOptions,
    problems: &mut Problems,
) -> Result<Streams> {
    const COLUMNS: [Column<'_>; 6] = [
        Column::number("year").or(&["fiscal year", "plan year", "valuation year"]).required(),
        Column::number("liability").or(&["accrued liability", "aal"]).required(),
        Column::number("normal_cost").or(&["service cost", "total normal cost"]).required(),
        Column::number("benefits").or(&["benefit payments"]).required(),
        Column::number("payroll").or(&["covered payroll"]).required(),
        Column::number("member_contributions").or(&["employee contributions"]),
    ];
    let [year, liability, normal_cost, benefits, payroll, members] = std::array::from_fn(|at| at);
    // A model's output has more decimals than cents.
    let amount = |row: &Row<'_>, column| match row.printed(column)? {
        (_, true) => row.reject(column, "is a percentage; give dollars"),
        (value, _) if value < Decimal::ZERO => {
            row.reject(column, "is negative; write it without the sign")
        }
        (value, _) if value > dollars(10_i64.pow(17)) => {
            row.reject(column, "is too large; give dollars")
        }
        (value, _) => Some(value),
    };
    let (mut first_year, mut previous, mut has_members) = (None, None::<i64>, None);
    let years = rows((input, options), (&COLUMNS, MAX_STREAM_ROWS), problems, |row| {
        let number = row.integer(year);
        if let Some((last, number)) = std::mem::replace(&mut previous, number).zip(number)
            && last.checked_add(1) != Some(number)
        {
            row.problem(format!(
                "year {number} follows {last}; give a row for each year, in order"
            ));
        }
        first_year = first_year.or(number);
        let [liability, normal_cost, benefits, payroll] =
            [liability, normal_cost, benefits, payroll].map(|column| amount(row, column));
        let member_contributions = row.optional(members, amount)?;
        let is_given = member_contributions.is_some();
        if *has_members.get_or_insert(is_given) != is_given {
            return row
                .reject(members, "is filled in on some rows only; give it on all, or on none");
        }
        Some(StreamYear {
            liability: liability?,
            normal_cost: normal_cost?,
            benefits: benefits?,
            payroll: payroll?,
            member_contributions,
        })
    })?;
    Ok(Streams { file: input.name.clone(), first_year: first_year.unwrap_or_default(), years })
}
