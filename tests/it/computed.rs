//! Liabilities computed from the census.

mod census_terms;
mod tables;
mod texas;
mod working;

use serde_json::Value;
use vested::Decimal;

use crate::office::{Office, PLAN, Run, assert_figures, figure, fixture};

fn compute(office: &Office, as_of: &str) -> Run {
    office.run(&["value", "--as-of", as_of, "--liability", "computed", "--format", "json"])
}

fn with_census(fund: &str, years: &[u32]) -> Office {
    let office = Office::with_fund(fund);
    let censuses = years.iter().map(|year| format!("census-{year}.csv"));
    let files = censuses.chain(["assumptions.toml".into()]);
    let files: Vec<_> = files.map(|name| fixture(&format!("{fund}/{name}"))).collect();
    let arguments = ["append"].into_iter().chain(files.iter().map(String::as_str));
    office.run(&arguments.collect::<Vec<_>>()).exits(0);
    office
}

/// `tenths` of a percent of the published figure.
#[track_caller]
fn assert_near(valuation: &Value, id: &str, published: i64, tenths: i64) {
    let (computed, published) = (figure(valuation, id), Decimal::from(published));
    let gap = computed - published;
    assert!(
        gap.abs() <= published * Decimal::new(tenths, 3),
        "{id} is {computed}, not {published}"
    );
    assert_eq!(figure(valuation, &format!("difference.{id}")), gap);
}

#[test]
fn the_pensioners_fund_comes_close_to_its_actuary() {
    let office = with_census("cpfpf", &[2006, 2010, 2015, 2016]);
    for (as_of, total, of_pensioners, of_actives) in [
        ("2006-07-01", 24_749_667, 16_299_631, 2_860_325),
        ("2010-07-01", 11_824_904, 8_545_029, 1_395_338),
        ("2016-07-01", 3_336_743, 2_828_829, 335_128),
    ] {
        let valuation = compute(&office, as_of).exits(0).json();
        assert_near(&valuation, "liability.total", total, 25);
        assert_near(&valuation, "liability.in_payment.beneficiary_of_pensioner", of_pensioners, 15);
        assert_near(&valuation, "liability.in_payment.beneficiary_of_active", of_actives, 15);
        assert_eq!(figure(&office.value(as_of), "liability.total"), total.into());
    }
    compute(&office, "2015-07-01").exits(2).says("census-2015.csv:2: the census gives neither");
    compute(&office, "2013-07-01").exits(2).says("the grouped one of 2010-06-30");
}

#[test]
fn the_open_fund_comes_close_to_its_actuary_on_both_bases() {
    let valuation = compute(&with_census("sprs", &[2010, 2011]), "2011-07-01").exits(0).json();
    for (basis, total, in_payment, active, normal_cost) in [
        ("", 2_581_950_846, 1_634_856_377, 947_094_469, 53_650_162),
        ("prior_basis.", 2_577_787_725, 1_593_829_260, 983_958_465, 57_021_673),
    ] {
        assert_near(&valuation, &format!("{basis}liability.total"), total, 25);
        assert_near(&valuation, &format!("{basis}liability.in_payment"), in_payment, 20);
        assert_near(&valuation, &format!("{basis}liability.active"), active, 60);
        assert_near(&valuation, &format!("{basis}normal_cost.total"), normal_cost, 40);
    }
    let of = |id| figure(&valuation, id);
    assert_eq!(of("funding.unfunded"), of("liability.total") - of("smoothing.value"));
    assert_eq!(of("funding.gross_normal_cost"), of("normal_cost.total"));
    assert_eq!(of("abo.in_payment"), of("liability.in_payment"));
}

/// Half die at 70 and at 71, and the rest at 72. At 10%, yearly in advance, 1,210 a year is worth
/// 2,010 at 70, 1,760 at 71 and 1,210 at 72.
const BASIS: &str = r#"
payments.per_year = 1
mortality.default.unisex = { table = "q.csv" }
"#;

const MEMBERS: &str = "date,member,status,sex,age,annual_amount
2020-06-30,A,service,M,70,1210
2020-06-30,B,service,F,70,1210
2020-06-30,C,service,F,70,1210
2020-06-30,D,service,M,70,1210
";

const ASSETS: &str = "\
2020-06-30,brought_forward,market_value,8000
2020-06-30,brought_forward,actuarial_value,8000
2020-07-01,benefit_payment,,4840
";

fn small_fund() -> Office {
    let office = Office::new();
    office.write("q.csv", "age,q\n70,0.5\n71,0.5\n72,1\n");
    office.write("plan.toml", format!("{PLAN}{BASIS}"));
    office.write("members.csv", MEMBERS);
    office.run(&["append", "plan.toml", "members.csv"]).exits(0);
    std::fs::remove_file(office.path("q.csv")).unwrap();
    office
}

#[test]
fn a_ledger_values_its_members_from_its_own_copy_of_the_table() {
    let office = small_fund();
    let expected = [
        ("liability.total", "8040"),
        ("expected.2021.benefits", "4840"),
        ("expected.2022.benefits", "2420"),
        ("expected.2023.benefits", "1210"),
    ];
    assert_figures(&compute(&office, "2020-06-30").exits(0).json(), &expected);
    office.append_rows("assets.csv", ASSETS).exits(0);
    assert_figures(&office.value("2020-06-30"), &[("funding.unfunded", "40")]);
    assert_figures(&compute(&office, "2021-03-31").exits(0).json(), &[("liability.total", "7040")]);

    office.append_rows("actuary.csv", "2020-06-30,liability,in_payment,8100").exits(0);
    assert_figures(&office.value("2020-06-30"), &[("liability.total", "8100")]);
    let compared = [("certified.liability.total", "8100"), ("difference.liability.total", "-60")];
    assert_figures(&compute(&office, "2020-06-30").exits(0).json(), &compared);
}

#[test]
fn a_years_loss_is_split_by_source_with_nothing_left_over() {
    let office = small_fund();
    office.append_rows("assets.csv", ASSETS).exits(0);
    let changes =
        "date,member,change,annual_amount\n2021-01-15,A,died,\n2021-02-01,B,corrected,2420\n";
    office.write("changes.csv", changes);
    office.write("rate.toml", "[[basis]]\neffective = 2021-06-30\ninterest = 0\n");
    office.run(&["append", "changes.csv", "rate.toml"]).exits(0);
    assert_figures(
        &office.value("2021-06-30"),
        &[
            ("liability.total", "7260"),
            ("deaths.service.actual", "1"),
            ("deaths.service.expected", "2"),
            ("sources.mortality", "1760"),
            ("sources.data", "1760"),
            ("sources.assumptions", "220"),
            ("sources.retirement", "0"),
            // Paid at mid-year as the assets assume, and not in advance: half a year's interest.
            ("sources.benefit_payments", "-242"),
            ("sources.remainder", "0"),
            ("sources.total", "3498"),
            ("experience.liability_loss", "3278"),
        ],
    );
}

#[test]
fn a_simulated_year_of_thousands_leaves_only_rounding_unexplained() {
    let office = Office::new();
    let files = ["plan.toml", "census-2010.csv", "changes-2011.csv", "census-2011.csv"];
    let files = files.map(|name| fixture(&format!("sprs-members/{name}")));
    let rules = fixture("sprs/assumptions.toml");
    let arguments = ["append", &rules].into_iter().chain(files.iter().map(String::as_str));
    office.run(&arguments.collect::<Vec<_>>()).exits(0);
    let valuation = compute(&office, "2011-06-30").exits(0).json();
    assert!(figure(&valuation, "sources.remainder").abs() < Decimal::from(25));
    assert!(figure(&valuation, "sources.retirement").abs() > Decimal::from(100_000));
    assert_figures(&valuation, &[("deaths.total.actual", "58")]);
}

#[test]
fn a_member_who_cannot_be_valued_is_named() {
    let office = small_fund();
    let young = "date,member,change,status,sex,age,annual_amount\n\
                 2020-09-01,00123,joined,beneficiary_of_pensioner,F,40,500\n";
    office.write("young.csv", young);
    office.run(&["append", "young.csv"]).exits(0);
    compute(&office, "2021-06-30").exits(2).says("member \"00123\": age 41 is below 70");
    office.run(&["value", "--as-of", "2021-06-30"]).exits(2).says("\"00123\"");
}

#[test]
fn assumptions_that_could_never_apply_are_refused_when_appended() {
    let office = small_fund();
    for (setting, reason) in [
        ("mortality.default.male = { table = 'lost.csv' }", "\"lost.csv\" is not a file"),
        ("allowance.disabilty.increase = 0.02", "did you mean \"disability\""),
        ("mortality.service.male = 'none'", "no earlier basis sets it"),
        ("marriage.married = 65", "bad.toml:3: marriage.married: 65 is not from 0 to 1"),
    ] {
        office.write("bad.toml", format!("[[basis]]\neffective = 2021-06-30\n{setting}\n"));
        office.run(&["append", "bad.toml"]).exits(2).says(reason);
    }
}

/// One active member, who may leave with a deferred allowance that is reduced before 62.
fn with_leaver(more_basis: &str) -> (Office, Run) {
    let office = Office::new();
    let table = fixture("mortality/rp-2000-combined-male.csv");
    let basis = format!(
        "mortality.default.male = {{ table = '{table}' }}\nmortality.default.female = {{ table = '{table}' }}\n\
         marriage = {{ married = 0, husband_older = 3 }}\nsalary.increase = 0\nactive.retire_by_age = 65\n\
         decrement.termination = {{ rate = 0.5 }}\nbenefit.retire = {{ on = 'retirement', when.min_age = 65, accrual = 0.02 }}\n{more_basis}"
    );
    office.write("plan.toml", format!("{PLAN}{basis}"));
    office.write(
        "census.csv",
        "date,member,status,sex,age,service,annual_amount\n2020-06-30,1,active,M,45,10,50000\n",
    );
    let run = office.run(&["append", "plan.toml", "census.csv"]);
    (office, run)
}

#[test]
fn an_allowance_deferred_to_the_unreduced_age_is_not_reduced() {
    let liability = |reduction: &str| {
        let rule = format!(
            "allowance.deferred.start_age = 62\nbenefit.vest = {{ on = 'termination', accrual = 0.02{reduction} }}"
        );
        figure(
            &compute(&with_leaver(&rule).0, "2020-07-01").exits(0).json(),
            "liability.active.vest",
        )
    };
    assert_eq!(liability(", reduction = { before_age = 62, per_year = 0.03 }"), liability(""));
}

#[test]
fn a_percentage_written_as_a_share_and_a_table_that_nothing_uses_are_refused() {
    with_leaver("benefit.vest = { on = 'termination', share = 65 }").1.exits(2).says("65% is 0.65");
    let table = fixture("mortality/rp-2000-combined-male.csv");
    with_leaver(&format!("mortality.active.male = {{ table = '{table}' }}"))
        .1
        .exits(2)
        .says("nothing uses mortality.active");
}
