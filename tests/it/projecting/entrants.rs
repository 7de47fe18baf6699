//! New entrants.

use super::{float, project, refused, with_census};
use crate::office::{Office, assert_figures, figure, fixture};

/// Everyone works until 62 and takes a lump sum: a year's pay, or half that in the later tier.
/// The one member is 61.
fn lump_sum_fund(service: u8, tier: &str) -> Office {
    let table = fixture("mortality/rp-2000-combined-male.csv");
    let plan = format!(
        "[plan]\nname = 'Lump sums'\nfiscal_year_end = '06-30'\n[[basis]]\neffective = 2020-06-30\ninterest = 0.25\n\
         assets.method = 'market'\namortization.years = 2\ncontribution.lag = 0\nsalary.increase = 0\n\
         liability = {{ method = 'projected-unit-credit', decrements = 'start-of-year' }}\n\
         mortality.default.male = {{ table = '{table}' }}\nactive.retire_by_age = 62\n\
         tier.later.hired_from = 2020-01-01\n\
         benefit.full = {{ on = 'retirement', pays = 'lump-sum', share = 1, when.tier = 'default' }}\n\
         benefit.half = {{ on = 'retirement', pays = 'lump-sum', share = 0.5, when.tier = 'later' }}"
    );
    let assets = "2020-06-30,brought_forward,market_value,40000\n2020-06-30,brought_forward,actuarial_value,40000";
    let office = Office::with(&plan, assets);
    office.write(
        "census.csv",
        format!("date,status,sex,age,service,count,annual_amount,tier\n2020-06-30,active,M,61,{service},1,100000,{tier}\n"),
    );
    office.run(&["append", "census.csv"]).exits(0);
    office
}

#[test]
fn recent_hires_are_followed_into_the_open_tier_and_draw_its_benefit() {
    let options = ["--payroll-growth", "10%", "--years", "4"];
    // The one member leaves after a year. The next is hired at 60 for 110,000, and gets half of it two
    // years on: each year earns 27,500, worth 17,600 and then 22,000. A tenth of a person tops up 2023.
    assert_figures(
        &project(&lump_sum_fund(1, ""), "2020-07-01", &options),
        &[
            ("projection.2022.benefits", "100000"),
            ("projection.2022.payroll", "110000"),
            ("projection.2022.normal_cost", "17600"),
            ("projection.2022.liability", "22000"),
            ("projection.2022.contribution_pct", "16"),
            ("projection.2023.payroll", "121000"),
            ("projection.2023.normal_cost", "23760"),
            ("projection.2023.benefits", "0"),
            ("projection.2024.benefits", "55000"),
            ("projection.2024.loss", "0"),
        ],
    );
}

#[test]
fn recent_hires_keep_the_tier_that_the_census_gives_until_a_newer_one_opens() {
    // Hired since the later tier opened, and yet in the first.
    let office = lump_sum_fund(0, "default");
    let options = ["--payroll-growth", "0", "--years", "3"];
    assert_figures(
        &project(&office, "2020-07-01", &options),
        &[("projection.2023.benefits", "100000")],
    );

    let newer = "[[basis]]\neffective = 2021-06-30\ntier.newest.hired_from = 2021-01-01\n\
        benefit.tenth = { on = 'retirement', pays = 'lump-sum', share = 0.1, when.tier = 'newest' }";
    office.write("newer.toml", newer);
    let options = [&options[..], &["--with", "newer.toml"]].concat();
    assert_figures(
        &project(&office, "2020-07-01", &options),
        &[("projection.2023.benefits", "10000")],
    );
}

#[test]
fn stated_entrants_are_weighed_by_count_and_pay_and_may_join_a_closed_tier() {
    let office = lump_sum_fund(1, "");
    office.write(
        "hires.csv",
        "Age,Sex,Salary,Tier,Count\n61,M,\"$20,000\",default,3\n60,male,40000,,1\n",
    );
    let options = ["--entrants", "hires.csv", "--payroll-growth", "0", "--years", "3"];
    // Three fifths of the payroll retire after one year, on a full year's pay.
    assert_figures(
        &project(&office, "2020-07-01", &options),
        &[("projection.2023.benefits", "60000")],
    );

    refused(&office, "2020-07-01", &options[..2]).says("add --payroll-growth");
    for (rows, fault) in [
        ("30,M,50000,latter", "hires.csv:2: there is no tier \"latter\""),
        ("300,M,50000,", "hires.csv:2: age \"300\" is not from 14 to 90"),
        ("30,X,50000,", "is not M or F"),
        ("30,M,0,", "is not above zero"),
        ("70,M,50000,", "give younger ones"),
    ] {
        office.write("hires.csv", format!("age,sex,pay,tier\n{rows}\n"));
        refused(&office, "2020-07-01", &options).says(fault);
    }
}

/// A separate model of this fund ran out in 2043 to 2045, and paid 723 to 733 million in 2061.
#[test]
fn an_open_fund_that_gets_two_sevenths_runs_out() {
    let office = with_census("sprs", "census-2011.csv");
    let open = ["--years", "50", "--payroll-growth", "3%"];
    let short = project(&office, "2011-07-01", &[&open[..], &["--sponsor", "2/7"]].concat());
    assert!((2042.0..=2046.0).contains(&float(&short, "projection.depletion_year")));
    assert!(short.to_string().contains("for new entrants it grows 3.00% a year too"));

    let full = project(&office, "2011-07-01", &open);
    assert!((700e6..760e6).contains(&float(&full, "projection.2061.benefits")));
    let growth = float(&full, "projection.2061.payroll") / float(&full, "projection.2012.payroll");
    assert!((growth - 1.03_f64.powi(49)).abs() < 1e-6);
    assert!(figure(&full, "projection.2061.normal_cost") > 0.into());
}
