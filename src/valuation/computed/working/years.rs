//! One member's years: in service, on leaving, and in payment.

use rust_decimal::Decimal;

use super::page::{Page, add_total, line, table};
use crate::actuarial::{Exit, TestLife};
use crate::figure::{Cell, Exhibit, Expr, Fig, Style, Unit};
use crate::plan::Decrement;
use crate::valuation::categories::readable;

/// What every table says of a year.
pub(super) struct Year {
    name: String,
    age: Fig,
    /// From its start, and from its end.
    discounts: [Fig; 2],
}

/// The years from the valuation, numbered from 1.
pub(super) fn years(page: &mut Page, life: &TestLife, [age, interest]: [Fig; 2]) -> Vec<Year> {
    let is_paid = |paid: &[f64; 2]| paid[0].abs() + paid[1].abs() >= 0.005;
    let count =
        life.payments.iter().rposition(is_paid).map_or(0, |last| last + 1).max(life.service.len());
    let discount = |year: i32| {
        page.under(format_args!("year.{}", year + 1), format_args!("Year {}", year + 1));
        let from_start = Expr::from(1) / Expr::power(Expr::one_plus(interest), year);
        [
            page.worked(["age", "age"], Unit::Count, age + year),
            page.worked(["discount", "discount from its start"], Unit::Factor, from_start),
        ]
    };
    let starts: Vec<_> = (0..=count as i32).map(discount).collect();
    let year = |(pair, number): (&[[Fig; 2]], u32)| Year {
        name: number.to_string(),
        age: pair[0][0],
        discounts: [pair[0][1], pair[1][1]],
    };
    starts.windows(2).zip(1..).map(year).collect()
}

impl Year {
    fn open(&self, page: &mut Page) -> String {
        let label = format!("Year {}", self.name);
        page.under(format_args!("year.{}", self.name), &label);
        label
    }
}

pub(super) fn decrements(page: &mut Page, life: &TestLife, years: &[Year]) -> Exhibit {
    let acts = |by: &Decrement| life.service.iter().any(|year| year.rates[*by as usize] > 0.0);
    let acting: Vec<_> = Decrement::ALL.into_iter().filter(acts).collect();
    let mut exhibit =
        table("member-decrements", "Rates of leaving", &["Age", "Service", "In service"]);
    exhibit.columns.extend(acting.iter().map(|by| readable(by.name())));
    for (year, served) in years.iter().zip(&life.service) {
        let label = year.open(page);
        let mut figs = vec![
            year.age,
            page.given(
                ["service", "service"],
                Unit::Count,
                served.service,
                "The census's service, and the years since.",
            ),
            page.given(
                ["in_service", "chance of being in service"],
                Unit::Factor,
                served.serving,
                "The chance of having left in no earlier year.",
            ),
        ];
        for by in &acting {
            let (label, how) = (
                format!("rate of {}", by.name().replace('_', " ")),
                format!("From decrement.{}, or active.retire_by_age.", by.name()),
            );
            figs.push(page.given(
                [by.name(), &label],
                Unit::Factor,
                served.rates[*by as usize],
                &how,
            ));
        }
        exhibit.lines.push(line(label, Style::Plain, figs.into_iter().map(Cell::from)));
    }
    exhibit
        .notes
        .push("Each rate is for a member who is in service at the start of the year.".into());
    exhibit
}

/// With the present values of future pay, and of future normal costs.
pub(super) fn pay(page: &mut Page, life: &TestLife, years: &[Year]) -> (Exhibit, [Fig; 2]) {
    let heads = [
        "Age",
        "Pay",
        "Account",
        "Expected pay",
        "Normal cost",
        "Discount",
        "Value of pay",
        "Value of normal cost",
    ];
    let (mut exhibit, mut values) =
        (table("member-pay", "Pay and normal cost", &heads), Vec::new());
    page.at_top();
    let within = page.given(
        ["pay_discount", "Discount within a year of pay"],
        Unit::Factor,
        life.pay_discount,
        "From salary.timing and the interest rate.",
    );
    for (year, served) in years.iter().zip(&life.service) {
        let (label, discount) = (year.open(page), year.discounts[0]);
        let [pay, account, expected, cost] = [
            (["pay", "pay"], served.pay, "The census's pay on the salary scale, up to any cap."),
            (
                ["account", "account"],
                served.account,
                "The member's contributions with interest, at the start of the year.",
            ),
            (
                ["expected_pay", "expected pay"],
                served.expected_pay,
                "Pay times the chance of working the year.",
            ),
            (
                ["normal_cost", "normal cost"],
                served.normal_cost,
                "What the cost method assigns to the year, times the chance of working it.",
            ),
        ]
        .map(|(name, amount, how)| page.given(name, Unit::Money, amount, how));
        let of_pay =
            page.in_cents(["pay_value", "present value of pay"], expected * discount * within);
        let of_cost =
            page.in_cents(["normal_cost_value", "present value of normal cost"], cost * discount);
        let figs = [year.age, pay, account, expected, cost, discount, of_pay, of_cost];
        exhibit.lines.push(line(label, Style::Plain, figs.map(Cell::from)));
        values.push([of_pay, of_cost]);
    }
    page.at_top();
    let sum = |column: usize| Expr::sum(values.iter().map(|row| row[column]));
    let totals = [
        page.worked(["payroll.future", "Present value of future pay"], Unit::Money, sum(0)),
        page.worked(
            ["future_normal_cost", "Present value of future normal costs"],
            Unit::Money,
            sum(1),
        ),
    ];
    add_total(&mut exhibit, &totals);
    exhibit.notes.push("Pay and the account are those of a member who stays.".into());
    (exhibit, totals)
}

pub(super) fn exits(page: &mut Page, life: &TestLife, years: &[Year]) -> Exhibit {
    let heads = ["Age", "Chance", "Amount", "From age", "Value then", "Discount", "Present value"];
    let (mut exhibit, mut values) =
        (table("member-benefits", "Benefits on leaving", &heads), Vec::new());
    let mut exits: Vec<_> = life.exits.iter().collect();
    exits.sort_by_key(|((year, by, benefit), _)| (benefit, by, year));
    let mut heading = String::new();
    for ((at, by, benefit), &Exit { chance, amount, start_age, value }) in exits {
        let (year, title) = (
            &years[*at as usize],
            format!("{}, on {}", readable(benefit), by.name().replace('_', " ")),
        );
        if heading != title {
            exhibit.lines.push(line(&title, Style::Heading, []));
            heading = title;
        }
        let label = format!("Year {}", year.name);
        page.under(
            format_args!("year.{}.{}.{benefit}", year.name, by.name()),
            format_args!("{label}: {heading}"),
        );
        let chance = page.given(
            ["chance", "chance"],
            Unit::Factor,
            chance,
            "The chance of leaving so at the end of the year before, or at the start of this.",
        );
        let how = format!("From benefit.{benefit}, on the service and final pay then.");
        let amount =
            (amount != 0.0).then(|| page.given(["amount", "amount"], Unit::Money, amount, &how));
        let start = start_age.map(|age| {
            page.exact(["start_age", "starting age"], Unit::Count, Decimal::from(age), &how)
        });
        let then = page.given(
            ["value", "value on leaving"],
            Unit::Money,
            value,
            "The value then of the payments, with any increases and survivor's benefits.",
        );
        let now =
            page.in_cents(["present_value", "present value"], chance * then * year.discounts[0]);
        let figs = [
            Some(year.age),
            Some(chance),
            amount,
            start,
            Some(then),
            Some(year.discounts[0]),
            Some(now),
        ];
        let mut line =
            line(label, Style::Plain, figs.map(|fig| fig.map_or(Cell::Blank, Cell::from)));
        line.depth = 1;
        exhibit.lines.push(line);
        values.push(now);
    }
    page.at_top();
    let total = page.worked(
        ["exits_value", "Present value of benefits on leaving"],
        Unit::Money,
        Expr::sum(values),
    );
    add_total(&mut exhibit, &[total]);
    exhibit.notes.push(
        "A year's line is for leaving at its start, or at the end of the year before. An amount with no \
         starting age is paid at once; one with a starting age is yearly, before any form of payment. Each \
         includes any load, and is times the share who elect it or are married."
            .into(),
    );
    exhibit
}

/// With the present value of benefits.
pub(super) fn payments(page: &mut Page, life: &TestLife, years: &[Year]) -> (Exhibit, Fig) {
    let heads = ["Age", "Alive", "At its start", "At its end", "Discount", "Present value"];
    let heads: Vec<_> =
        heads.into_iter().filter(|head| *head != "Alive" || !life.alive.is_empty()).collect();
    let (mut exhibit, mut values) =
        (table("member-payments", "Expected payments", &heads), Vec::new());
    for (at, (year, paid)) in years.iter().zip(&life.payments).enumerate() {
        let label = year.open(page);
        let alive = life.alive.get(at).map(|chance| {
            page.given(
                ["alive", "chance of being alive"],
                Unit::Factor,
                *chance,
                "At the start of the year, on the mortality of the basis.",
            )
        });
        let how = "Each payment to the member or a survivor, times the chance that it is made.";
        let start =
            page.given(["paid_at_start", "payments at its start"], Unit::Money, paid[0], how);
        let end = page.given(["paid_at_end", "payments at its end"], Unit::Money, paid[1], how);
        let value = start * year.discounts[0] + end * year.discounts[1];
        let value = page.in_cents(["payments_value", "present value of payments"], value);
        let figs =
            [year.age].into_iter().chain(alive).chain([start, end, year.discounts[0], value]);
        exhibit.lines.push(line(label, Style::Plain, figs.map(Cell::from)));
        values.push(value);
    }
    page.at_top();
    let total = page.worked(
        ["benefits_value.total", "Present value of benefits"],
        Unit::Money,
        Expr::sum(values),
    );
    add_total(&mut exhibit, &[total]);
    exhibit.notes.push("A year's payments are split between its two ends. Those at its end take the next year's discount.".into());
    (exhibit, total)
}
