//! Cases worked by hand, and properties that must hold for any membership.

mod actives;
mod experience;
mod forms;
mod increases;
mod pensioners;
mod properties;
mod provisions;
mod reach;
mod refusals;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use serde_json::Value;

use super::*;
use crate::plan::keys::is_basis_key;
use crate::plan::{Assumptions, Sex};

/// 100, 90, ..., 10 lives at ages 0 to 9.
const TABLE_L: &str = r#"mortality.default.unisex.rates = { 0 = "1/10", 1 = "1/9", 2 = "1/8", 3 = "1/7", 4 = "1/6", 5 = "1/5", 6 = "1/4", 7 = "1/3", 8 = "1/2", 9 = 1 }
"#;

/// Large enough that rounding to dollars leaves nine decimals of a factor.
const BILLION: i64 = 1_000_000_000;

fn as_held(value: toml::Value) -> Value {
    match value {
        toml::Value::Table(table) => table.into_iter().map(|(k, v)| (k, as_held(v))).collect(),
        toml::Value::Array(items) => items.into_iter().map(as_held).collect(),
        toml::Value::Boolean(flag) => flag.into(),
        toml::Value::String(text) => text.into(),
        other => other.to_string().into(),
    }
}

fn read(text: &str) -> Result<Assumptions, String> {
    let mut settings = Vec::new();
    let mut open = vec![(Vec::new(), as_held(toml::Value::Table(text.parse().unwrap())))];
    while let Some((path, value)) = open.pop() {
        match value {
            Value::Object(table) if !is_basis_key(&path.join(".")) => {
                open.extend(table.into_iter().map(|(k, v)| ([path.clone(), vec![k]].concat(), v)));
            }
            value => settings.push((path.join("."), value)),
        }
    }
    Assumptions::read(settings.iter().map(|(key, value)| (key.as_str(), value)))
}

fn model(assumptions: &Assumptions) -> Model<'_> {
    Model::new(assumptions, "2020-06-30".parse().unwrap(), 2021)
}

fn try_value(basis: &str, interest: &str, people: &[Person]) -> Result<Liabilities, String> {
    let assumptions = read(basis)?;
    let model = model(&assumptions);
    let mut roll = Aggregator::new(&model);
    people.iter().try_for_each(|person| roll.add(person))?;
    let run = Run::new(interest.parse().unwrap(), assumptions.conventions.method);
    roll.finish().value(run).map_err(|unvalued| unvalued.reason)
}

fn value(basis: &str, interest: &str, people: &[Person]) -> Liabilities {
    try_value(basis, interest, people).unwrap()
}

fn person(status: &'static str, role: Role, age: i32, dollars: i64) -> Person<'static> {
    let (sex, age, amount) = (Some(Sex::Male), Some(age), dollars * 100);
    Person { status, like: status, role, sex, age, count: 1, amount, ..Person::default() }
}

fn pensioner(age: i32, dollars: i64) -> Person<'static> {
    person("service", Role::Retired, age, dollars)
}

fn active(age: i32, service: i32, pay: i64) -> Person<'static> {
    Person { service_months: Some(service * 12), ..person("active", Role::Active, age, pay) }
}

#[track_caller]
fn assert_dollars(actual: Decimal, expected: f64) {
    let actual = actual.to_f64().unwrap();
    assert!((actual - expected).abs() <= 0.5 + 1e-6, "{actual} is not {expected}");
}

/// Yearly in advance, and nobody dies before 64 or outlives it: a pension from 60 is paid five times.
const FIVE_PAYMENTS: &str = "
    payments.per_year = 1
    mortality.default.unisex = { rates = { 0 = 0, 64 = 1 }, interpolate = 'step' }
";

/// Level pay, and 2% of it for each year of service from 60.
const CAREER: &str = "
    salary.increase = 0
    active.retire_by_age = 60
    benefit.pension = { on = 'retirement', when.min_age = 60, accrual = 0.02 }
";

/// Each year's expected payments, to the dollar.
#[track_caller]
fn assert_paid(valued: &Liabilities, expected: &[f64]) {
    let paid: Vec<f64> = valued.years.iter().map(|year| year.benefits.to_f64().unwrap()).collect();
    let is_near = paid.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 0.5 + 1e-6);
    assert!(is_near && paid.len() == expected.len(), "{paid:?} is not {expected:?}");
}
