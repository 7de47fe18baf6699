//! One member's working.

use serde_json::Value;
use vested::Decimal;

use super::{compute, texas};
use crate::office::{Office, PLAN, Run, assert_figures, figure};

const TEACHERS: &str = "date,member,status,sex,age,service,annual_amount,contributions,tier
2024-08-31,007,active,F,34,6.5,58000,26000,
2024-08-31,008,active,M,58,24,81000,,default
2024-08-31,009,inactive,F,45,3,40000,9000,
2024-08-31,<b>010,service,F,71,,31000,,
";

fn teachers() -> Office {
    let office = Office::new();
    office.write("members.csv", TEACHERS);
    office.run(&["append", &texas::file("plan.toml"), "members.csv"]).exits(0);
    office
}

fn working(office: &Office, as_of: &str, id: &str, rest: &[&str]) -> Run {
    office.run(&[&["value", "--as-of", as_of, "--member", id], rest].concat())
}

#[test]
fn each_line_of_a_short_career_is_as_worked_by_hand() {
    let basis = "payments.per_year = 1
        mortality.default.unisex = { rates = { 0 = 0, 61 = 1 }, interpolate = 'step' }
        salary.increase = 0.1
        active.retire_by_age = 60
        decrement.termination.rate = 0.2
        benefit.pension = { on = 'retirement', when.min_age = 60, accrual = 0.02 }";
    let office = Office::new();
    office.write("plan.toml", format!("{PLAN}{basis}"));
    office.write(
        "census.csv",
        "date,status,sex,age,service,annual_amount\n2020-06-30,active,F,59,9,100000\n",
    );
    office.run(&["append", "plan.toml", "census.csv"]).exits(0);
    // 80% stay, and get 22,000 at 60 and 61: 42,000 then, at 10%. A tenth is for the last year.
    assert_figures(
        &working(&office, "2020-06-30", "census.csv:2", &["--format", "json"]).exits(0).json(),
        &[
            ("member.year.1.termination", "0.2"),
            ("member.year.1.pay", "110000"),
            ("member.year.1.expected_pay", "88000"),
            ("member.year.2.in_service", "0.8"),
            ("member.year.2.retirement.pension.amount", "22000"),
            ("member.year.2.retirement.pension.value", "42000"),
            ("member.year.2.retirement.pension.present_value", "30545.45"),
            ("member.year.3.paid_at_start", "17600"),
            ("member.benefits_value.total", "30545.45"),
            ("member.liability.total", "27490.90"),
            ("member.normal_cost.total", "3054.55"),
        ],
    );
    working(&office, "2020-06-30", "7", &[]).exits(2).says("such as \"census.csv:2\"");
}

#[test]
fn the_members_workings_add_up_to_the_funds_figures() {
    let office = teachers();
    let whole = compute(&office, "2024-08-31").exits(0).json();
    let each = ["007", "008", "009", "<b>010"]
        .map(|id| working(&office, "2024-08-31", id, &["--format", "json"]).exits(0).json());
    let part = |of: &Value, id: &str| {
        of["figures"][format!("member.{id}")]
            .as_str()
            .map_or(Decimal::ZERO, |it| it.parse().unwrap())
    };
    for id in [
        "liability.total",
        "benefits_value.total",
        "normal_cost.total",
        "payroll.future",
        "liability.active.death",
    ] {
        let sum: Decimal = each.iter().map(|member| part(member, id)).sum();
        assert!((sum - figure(&whole, id)).abs() < 4.into(), "{id} adds to {sum}");
    }
    for member in &each[..3] {
        assert!(
            (part(member, "exits_value") - part(member, "benefits_value.total")).abs()
                < Decimal::ONE
        );
    }
}

#[test]
fn it_comes_in_every_format_and_explain_leads_to_it() {
    let office = teachers();
    let shown = |id, format| {
        working(&office, "2024-08-31", id, &["--format", format, "-o", "out"]).exits(0)
    };
    let written =
        || String::from_utf8_lossy(&std::fs::read(office.path("out")).unwrap()).into_owned();
    for (format, text) in [
        ("text", "Benefits on leaving"),
        ("csv", "member.year.3.pay,"),
        ("html", "Rates of leaving"),
        ("xlsx", "sheet8.xml"),
    ] {
        shown("007", format);
        assert!(written().contains(text), "{format}");
    }
    shown("<b>010", "html");
    assert!(!written().contains("<b>010"));
    let explain = |rest: &[&str]| {
        office
            .run(&[&["explain", "liability.total", "--as-of", "2024-08-31"], rest].concat())
            .exits(0)
    };
    explain(&[]).says("vested value --as-of 2024-08-31 --known-at 1 --member ID");
    explain(&["--member", "007"])
        .says("= member.benefits_value.total − member.future_normal_cost")
        .says("member.year.30.paid_at_end");
}
