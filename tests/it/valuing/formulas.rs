//! A plan's own formulas.

use super::{YEAR, fund};
use crate::office::{OPENING, Office, PLAN, assert_figures, figure};

fn with_formulas(formulas: &str, rows: &str) -> Office {
    fund(&format!("[basis.formula]\n{formulas}"), &format!("{YEAR}{rows}"))
}

#[test]
fn a_replaced_figure_feeds_what_follows_and_is_marked() {
    // The unfunded liability is 430,000 + 21,000, so the payment is 451,000 ÷ (1 + 1/1.1) × 1.1.
    let office = with_formulas(
        "load = '1.5% * built'\nbuilt = 'liability.total'\nfunding.unfunded = 'built_in + load'",
        "",
    );
    assert_figures(
        &office.value("2021-06-30"),
        &[
            ("load", "21000"),
            ("built_in.funding.unfunded", "430000"),
            ("funding.unfunded", "451000"),
            ("funding.contribution", "259862"),
        ],
    );
    let marked = "(UAAL) 451,000 422,500 (plan's formula)";
    office
        .run(&["value", "--as-of", "2021-06-30", "--exhibit", "summary"])
        .says("The plan's own formulas replace: Unfunded")
        .says(marked);
    office
        .run(&["explain", "funding.unfunded", "--as-of", "2021-06-30"])
        .says("built_in.funding.unfunded + load");
    for format in ["csv", "html"] {
        office
            .run(&["value", "--as-of", "2021-06-30", "--format", format])
            .exits(0)
            .says("s formula)");
    }
    office.write("printed.csv", "as_of,figure,printed\n2021-06-30,funding.unfunded,451000\n");
    office.run(&["tie-out", "printed.csv", "--all"]).exits(0).says("by the plan's formula");
}

#[test]
fn names_reach_earlier_years_keys_flows_and_stated_amounts() {
    let office = with_formulas(
        "growth_pct = '(liability.total / previous.liability.total - 1) * 100'
         mixed = 'fy2020.market.value * previous.assets.recognition + stated.reserve + flow.refund'
         half_year = 'sqrt(1 + interest + 0.11)'
         running = 'otherwise(previous.running, 0) + flow.benefit_payment'
         next_years = 'year + 1'",
        "2021-06-30,disclosure,stated:reserve,12.25\n2022-06-30,benefit_payment,,5\n",
    );
    assert_figures(
        &office.value("2021-06-30"),
        &[
            ("growth_pct", "-6.666667"),
            ("mixed", "200012"),
            ("half_year", "1.1"),
            ("next_years", "2022"),
        ],
    );
    let next = office.value("2022-06-30");
    assert_figures(&next, &[("running", "300005")]);
    let reason = next["omitted"]["mixed"].to_string();
    assert!(reason.contains("category stated:reserve dated 2022-06-30"), "{reason}");
}

#[test]
fn a_slip_in_a_category_is_never_zero() {
    let valuation = with_formulas("fees = 'flow.expense.custdy'", "2021-06-30,expense,custody,7\n")
        .value("2021-06-30");
    assert!(valuation["omitted"]["fees"].to_string().contains("flow.expense.custdy"));
}

#[test]
fn an_asset_method_of_the_plans_own_starts_from_the_value_brought_forward() {
    // Halfway from last year's 1,100,000 to 850,000; then from that to 850,000 again.
    let formula = "smoothing.without_receivable = '(smoothing.opening + market.preliminary) / 2'";
    let office = with_formulas(formula, "2022-06-30,investment_income,,0\n");
    assert_figures(&office.value("2021-06-30"), &[("smoothing.value", "975000")]);
    assert_figures(&office.value("2022-06-30"), &[("smoothing.value", "912500")]);
}

#[test]
fn a_formula_applies_once_on_the_prior_basis() {
    let formulas =
        "smoothing.value = 'built_in - 1000'\nfunding.contribution = 'funding.unfunded / 10'";
    let office = with_formulas(formulas, "2021-06-30,prior_basis_liability,in_payment,1300000\n");
    assert_figures(
        &office.value("2021-06-30"),
        &[("funding.contribution", "43100"), ("prior_basis.funding.contribution", "33100")],
    );
}

#[test]
fn a_star_stands_for_each_row() {
    let basis =
        "amortization.period = 'layered'\nformula.'layer.*.payment' = 'layer.*.balance / 4'\n";
    let rows = "2020-06-30,amortization_base,a,100000,2030\n";
    assert_figures(
        &fund(basis, rows).value("2020-06-30"),
        &[("layer.a_to_2030.payment", "25000"), ("layer.2020_experience.payment", "75000")],
    );
}

#[test]
fn what_ifs_and_projections_follow_a_formula_until_it_is_withdrawn() {
    let office = fund("", YEAR);
    office.write(
        "cap.toml",
        "[[basis]]\neffective = 2021-06-30\nformula.funding.contribution = 'min(built_in, 1000)'\n",
    );
    let laid = ["value", "--as-of", "2021-06-30", "--with", "cap.toml", "--format", "json"];
    assert_figures(
        &office.run(&laid).exits(0).json(),
        &[("what_if.difference.funding.contribution", "-246762")],
    );
    office.run(&["append", "cap.toml"]).exits(0);
    let project = [
        "project",
        "--as-of",
        "2021-06-30",
        "--years",
        "2",
        "--benefit-growth",
        "0%",
        "--format",
        "json",
    ];
    let projected = office.run(&project).exits(0).json();
    assert_figures(
        &projected,
        &[("projection.2023.contribution", "1000"), ("projection.2023.paid", "1000")],
    );
    office.write(
        "end.toml",
        "[[basis]]\neffective = 2022-06-30\nformula.funding.contribution = 'none'\n",
    );
    office.run(&["append", "end.toml"]).exits(0);
    office
        .append_rows(
            "next.csv",
            "2022-06-30,investment_income,,0\n2022-06-30,liability,in_payment,1400000",
        )
        .exits(0);
    assert_figures(&office.value("2021-06-30"), &[("funding.value_at_start", "1000")]);
    assert!(figure(&office.value("2022-06-30"), "funding.contribution") > 100_000.into());
}

#[test]
fn a_formula_or_a_row_with_no_effect_is_named() {
    with_formulas("gasb68.expense = '1'", "2021-06-30,disclosure,stated:spare,1\n")
        .run(&["value", "--as-of", "2021-06-30"])
        .says("formula for gasb68.expense, which this valuation does not work out")
        .says("does not use the disclosure \"stated:spare\"");
}

#[test]
fn faults_are_refused_when_the_plan_is_appended() {
    let chain: String = (0..25).map(|n| format!("f{n} = 'f{} + 1'\n", n + 1)).collect();
    let cases = [
        ("a = 'funding.unfnded'", "did you mean \"funding.unfunded\""),
        ("funding.contributon = '1'", "no such figure to replace"),
        ("a = 'b'\nb = '1 + a'", "circle: a uses b uses a"),
        ("funding.unfunded = 'funding.unfunded + 1'", "or built_in"),
        (
            "a = 'funding.contribution'\nfunding.unfunded = 'a'",
            "which is worked out after funding.unfunded",
        ),
        ("smoothing.value = 'layer.a_to_2030.payment'", "worked out after"),
        ("a = 'built_in'", "this one is new"),
        ("a = '1 +'", "ends where it needs"),
        ("basis.interest = '5%'", "that is an input"),
        ("a = 'assets.method'", "no key that is a number"),
        ("a = 'none'", "no earlier basis sets it"),
        (&format!("{chain}f25 = '1'"), "chain of more than 20"),
    ];
    let office = Office::new();
    for (formulas, fault) in cases {
        office.write("plan.toml", format!("{PLAN}[basis.formula]\n{formulas}\n"));
        office.run(&["append", "plan.toml"]).exits(2).says(fault);
    }
}

#[test]
fn a_formula_with_no_value_or_a_percent_beside_a_fraction_is_named() {
    let office = Office::with(&format!("{PLAN}formula.share = '1/0'"), OPENING);
    office.sh("value --brief").exits(0).says("formula for share has no value");
    office.write("more.toml", format!("{PLAN}formula.low = 'if(funding.ratio_pct < 80%, 1, 0)'"));
    office.sh("append more.toml").exits(2).says("leave out the % sign");
}
