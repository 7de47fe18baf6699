//! Tiers, classes and forms of payment in the census, and keys that reach nobody in it.

use super::compute;
use crate::office::{Office, PLAN, assert_figures};

/// At 10%, yearly in advance. Men live to 71 and women to 72.
const BASIS: &str = "payments.per_year = 1
mortality.default.male = { rates = { 0 = 0, 71 = 1 }, interpolate = 'step' }
mortality.default.female = { rates = { 0 = 0, 72 = 1 }, interpolate = 'step' }
";

const TERMS: &str = "tier.tier_2.codes = 'B'
allowance.tier_2.increase = 0.1
form.joint = { survivor = 0.5, codes = ['Option 2'] }
";

fn fund(terms: &str, census: &str) -> Office {
    let office = Office::new();
    office.write("plan.toml", format!("{PLAN}{BASIS}{terms}"));
    office.write(
        "census.csv",
        format!("date,member,status,sex,age,annual_amount,tier,Payment Option\n{census}"),
    );
    office.run(&["append", "plan.toml", "census.csv"]).exits(0);
    office
}

fn assert_liability(office: &Office, as_of: &str, dollars: &str) {
    assert_figures(&compute(office, as_of).exits(0).json(), &[("liability.total", dollars)]);
}

#[test]
fn the_census_names_each_members_tier_and_form() {
    // 1,210 + 1,100; with the increase, 1,210 twice; and 605 to the widow two years on.
    for (codes, dollars) in [
        (",life", "2310"),
        ("2,", "2420"),
        ("Tier 2,", "2420"),
        ("b,", "2420"),
        ("default,option 2", "2810"),
    ] {
        assert_liability(
            &fund(TERMS, &format!("2020-06-30,A,service,M,70,1210,{codes}\n")),
            "2020-06-30",
            dollars,
        );
    }
    for (codes, reason) in
        [("3,", "member \"A\": tier \"3\" is none of"), (",J75", "payment_form \"J75\" is none of")]
    {
        compute(&fund(TERMS, &format!("2020-06-30,A,service,M,70,1210,{codes}\n")), "2020-06-30")
            .exits(2)
            .says(reason);
    }
    compute(&fund("", "2020-06-30,A,service,M,70,1210,3,\n"), "2020-06-30")
        .exits(0)
        .says("the basis has none");
}

#[test]
fn they_are_kept_through_later_snapshots_and_changes() {
    let office = fund(
        TERMS,
        "2020-06-30,A,service,M,69,1210,default,Option 2\n2020-06-30,B,service,M,69,1210,B,\n",
    );
    office.run(&["append", "census.csv"]).exits(0).says("Nothing");
    office.write(
        "next.csv",
        "date,member,status,sex,age,annual_amount,tier,payment_form
2021-06-30,B,service,M,70,1210,B,\n2021-06-30,A,service,M,70,1210,default,Option 2\n",
    );
    office.write("change.csv", "date,member,change,payment_form\n2021-08-01,A,corrected,life\n");
    office.run(&["append", "next.csv", "change.csv"]).exits(0);
    assert_liability(&office, "2021-06-30", "5230");
    office.run(&["census", "--member", "A"]).exits(0).says("Option 2").says("life");
    office.run(&["verify"]).exits(0);
}

#[test]
fn the_amounts_that_a_form_needs_are_read_from_the_census() {
    let terms = "form.banked.drop = { years = 2, interest = 0.1 }
        allowance.service = { increase = 0.1, increase_kind = 'simple' }";
    let office = Office::new();
    office.write("plan.toml", format!("{PLAN}{BASIS}{terms}"));
    let heads = "date,status,sex,age,annual_amount,payment_form,retirement_date,original_amount,drop_balance,pop_up_amount";
    office.write(
        "census.csv",
        format!("{heads}\n2020-06-30,service,M,70,1100,banked,2019-07-01,1100,500,1000\n"),
    );
    office.run(&["append", "plan.toml", "census.csv"]).exits(2).says("is less than annual_amount");
    office.write(
        "census.csv",
        format!("{heads}\n2020-06-30,service,M,70,1100,banked,2019-07-01,1100,500,\n"),
    );
    office.run(&["append", "plan.toml", "census.csv"]).exits(0);
    // The account and this year's deposit earn just the valuation's rate, and then 1,210 is paid.
    assert_liability(&office, "2020-06-30", "2700");
}

#[test]
fn a_key_for_a_class_takes_effect_or_is_named() {
    let terms = "salary.increase = 0
active.retire_by_age = 70
benefit.pension = { on = 'retirement', dollars = 1210 }
allowance.safety.increase = 0.1
[plan.statuses]
safety = 'active'";
    for (status, dollars, notices) in [
        ("safety", "2420", "mortality.default.female."),
        ("active", "2310", "allowance.safety.increase, mortality"),
    ] {
        let office = Office::new();
        office.write("plan.toml", format!("{PLAN}{BASIS}{terms}"));
        office.write(
            "census.csv",
            format!("date,status,sex,age,service,annual_amount\n2020-06-30,{status},M,70,9,1\n"),
        );
        office.run(&["append", "plan.toml", "census.csv"]).exits(0);
        assert_liability(&office, "2020-06-30", dollars);
        compute(&office, "2020-06-30").says(&format!("reaching nobody in this census: {notices}"));
    }
}
