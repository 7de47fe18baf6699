//! GASB 68 for several employers.

use super::{ASSETS, GASB_68, LIABILITY, YEAR, office};
use crate::office::{Office, assert_figures, figure};

const SHARES: &str = "\
2020-06-30,disclosure,allocation:City,60
2020-06-30,disclosure,allocation:Library,40
2021-06-30,disclosure,allocation:City,75
2021-06-30,disclosure,allocation:Port,25
";

fn paid_by(shares: &str, rows: &str, payers: &str) -> Office {
    let year = YEAR.replace("2020-12-31,employer_contribution,,60000\n", "");
    let office = office(
        &format!("{GASB_68}accounting.shares = '{shares}'\n"),
        &[ASSETS, LIABILITY, &year, rows],
    );
    let payers: String =
        payers.lines().map(|row| format!("2020-12-31,employer_contribution,{row}\n")).collect();
    office.write("paid.csv", format!("date,event,amount,employer\n{payers}"));
    office.run(&["append", "paid.csv"]).exits(0);
    office
}

#[test]
fn stated_shares_defer_the_change_in_proportion_and_the_contributions_above_it() {
    // The net liability goes from 500,000 to 425,000. The City's share rises by 15%, and it pays 5,000 above it.
    let valuation = paid_by("stated", SHARES, "50000,City\n10000,Port").value("2021-06-30");
    assert_figures(
        &valuation,
        &[
            ("employer.city.net_liability", "318750"),
            ("employer.city.proportion_change", "75000"),
            ("employer.city.contribution_difference", "5000"),
            ("employer.city.recognised", "32000"),
            ("employer.city.own_outflow", "48000"),
            ("employer.library.proportion_change", "-200000"),
            ("employer.library.expense", "-80000"),
            ("employer.library.own_inflow", "120000"),
            ("employer.port.proportion_change", "125000"),
            ("employer.recognised", "0"),
        ],
    );
    // Each employer's entry balances: its expense, less what it paid, is the change in what it owes net of deferrals.
    for (employer, paid, opening) in
        [("city", 50000, 300000), ("library", 0, 200000), ("port", 10000, 0)]
    {
        let of = |column: &str| figure(&valuation, &format!("employer.{employer}.{column}"));
        let closing = of("net_liability") - of("outflow") - of("own_outflow")
            + of("inflow")
            + of("own_inflow");
        let gap = closing - of("expense") + vested::Decimal::from(paid - opening);
        assert!(gap.abs() <= 2.into(), "{employer}: {gap}");
    }
}

#[test]
fn shares_by_contributions_follow_corrections_and_need_every_employer_named() {
    let office = paid_by("contributions", "", "45000,City\n15000,Port");
    assert_figures(
        &office.value("2021-06-30"),
        &[("employer.city.share", "0.75"), ("employer.port.net_liability", "106250")],
    );
    office.write(
        "more.csv",
        "date,event,amount,employer\n2021-03-01,employer_contribution,30000,PORT\n",
    );
    let laid =
        office.run(&["value", "--as-of", "2021-06-30", "--with", "more.csv", "--format", "json"]);
    assert_figures(&laid.exits(0).json(), &[("employer.port.share", "0.5")]);
    office.append_rows("unnamed.csv", "2021-01-15,employer_contribution,,500").exits(0);
    office
        .run(&["value", "--as-of", "2021-06-30"])
        .says("500 of fiscal 2021's employer contributions name no employer");
    office.run(&["reverse", "--commit", "3", "--reason", "a slip"]).exits(0);
    assert_figures(&office.value("2021-06-30"), &[("employer.city.share", "0.75")]);
}
