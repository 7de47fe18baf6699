//! What a trustee is told. Expected amounts are published, or worked out by hand.

use crate::office::{OPENING, Office, PLAN, assert_figures, fixture};

/// The words of a page, without its tags, styles, scripts and drawings.
pub fn visible(page: &str) -> String {
    let mut page = page.to_owned();
    for tag in ["style", "script", "svg", "nav"] {
        while let Some((start, end)) =
            page.find(&format!("<{tag}")).zip(page.find(&format!("</{tag}>")))
        {
            page.replace_range(start..end + tag.len() + 3, " ");
        }
    }
    let text: String =
        page.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect();
    text.replace("&#x27;", "'").split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_appropriation_that_was_cut_is_shown_with_its_reason_and_the_premium_apart() {
    let office = Office::with_fund("sprs");
    let figures = [
        ("appropriated", "103745281"),
        ("cut", "103745281"),
        ("paid", "0"),
        ("premium", "1600000"),
        ("accumulated", "103745281"),
    ];
    let valuation = office.value("2011-07-01");
    figures.iter().for_each(|(column, value)| {
        assert_figures(&valuation, &[(&format!("appropriations.2011.{column}"), value)])
    });
    assert_figures(&valuation, &[("appropriations.2012.shortfall", "76861495")]);
    office
        .sh("value --exhibit appropriations")
        .exits(0)
        .says("The cut for fiscal 2011: Appropriation Act, fiscal 2011.");
    for options in ["", "--brief"] {
        let page = visible(&office.sh(&format!("value --format html {options}")).exits(0).out);
        assert!(page.contains("the employer paid nothing toward pensions"), "{page}");
        assert!(page.contains("cut to nothing (Appropriation Act, fiscal 2011). A group insurance premium of $1.60 million is apart"));
    }
}

#[test]
fn shortfalls_earn_the_assumed_return() {
    let office = Office::with(PLAN, OPENING);
    let rows = "2020-06-30,appropriation,,1000,2021\n2021-06-30,employer_contribution,,400,2021\n2022-06-30,employer_contribution,,0,2022\n2021-06-30,appropriation,,50,2022";
    office.append_rows("a.csv", rows).exits(0);
    let valuation = office.value("2022-06-30");
    let recommended = crate::office::figure(&valuation, "contributions.2022.determined");
    let expected = (recommended + vested::Decimal::from(660)).to_string();
    assert_figures(
        &valuation,
        &[
            ("appropriations.2021.accumulated", "600"),
            ("appropriations.2022.accumulated", &expected),
        ],
    );
}

#[test]
fn a_computed_liability_says_so_before_any_figure() {
    let office = Office::with_fund("sprs");
    office
        .run(&["append", &fixture("sprs/assumptions.toml"), &fixture("sprs/census-2011.csv")])
        .exits(0);
    let page = visible(&office.sh("value --liability computed --format html").exits(0).out);
    assert!(
        page[..700].contains("is not the certified one. It is $")
            && page[..700].contains("$2,581,950,846"),
        "{page}"
    );
    assert!(!office.sh("value").exits(0).out.contains("not the certified"));
}

#[test]
fn a_fund_with_only_a_gasb_67_liability_leads_with_it() {
    let page = visible(&Office::with_fund("texas-trs").sh("value --format html").exits(0).out);
    assert!(
        page.contains("worth $271.6 billion, the total pension liability")
            && page.contains("77.5%"),
        "{page}"
    );
    assert!(
        !page.contains("No liability is recorded") && !page.contains("no liability is certified"),
        "{page}"
    );
}

#[test]
fn a_pass_through_is_neither_a_loss_nor_a_gain() {
    let office = Office::with_fund("cpfpf");
    // 4,830,461 with half a year at 2% is 4,878,766, which comes off 5,090,308 and (4,883,852).
    assert_figures(
        &office.value("2010-07-01"),
        &[("experience.own_liability_loss", "211542"), ("experience.own_expense_loss", "-5086")],
    );
    let text =
        office.sh("value --exhibit experience").exits(0).says("Neither a gain nor a loss").out;
    assert!(!text.contains("(4,883,852)"));
}

#[test]
fn the_brief_accounts_for_the_whole_change() {
    let office = Office::with_fund("sprs");
    // The report expects 551,324,039 from 477,744,089; four fifths of 1,820,438,444 are 56.4% of the liability.
    assert_figures(
        &office.value("2011-07-01"),
        &[("experience.expected_change", "73579950"), ("exposure.assets", "1456350755")],
    );
    let run = office
        .sh("value --brief")
        .exits(0)
        .says("a gap of $477.7 million a year ago, and now has a gap of $566.3 million");
    run.says("were $73.6 million too little")
        .says("$48.8 million below what was assumed")
        .says("beat the $161.3 million")
        .says("cost $38.0 million less than was assumed")
        .says("widened the gap by $4.16 million")
        .says("would be 56.4%");
    office.sh("value --brief --format json").exits(2);
    office.sh("value --brief -o brief.html").exits(0);
    assert!(
        std::fs::read_to_string(office.path("brief.html")).unwrap().starts_with("<!doctype html>")
    );
}

#[test]
fn every_linked_term_is_in_the_glossary() {
    let page = Office::with_fund("sprs").sh("value --format html").exits(0).out;
    let links: Vec<&str> = page
        .split("class=\"term\" href=\"#")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap())
        .collect();
    assert!(links.len() > 50);
    links.iter().for_each(|anchor| assert!(page.contains(&format!("id=\"{anchor}\"")), "{anchor}"));
}

#[test]
fn no_date_means_the_last_year_that_is_over() {
    let office = Office::with(PLAN, OPENING);
    let date = || office.sh("value --format json").exits(0).json()["as_of"].clone();
    office
        .append_rows("a.csv", "2021-01-31,investment_income,,5\n2022-06-30,appropriation,,9,2023")
        .exits(0);
    assert_eq!(date(), "2020-06-30");
    office.append_rows("b.csv", "2021-06-15,expense,,1\n2021-09-30,expense,,1").exits(0);
    assert_eq!(date(), "2021-06-30");
    let empty = Office::new();
    empty.write("plan.toml", PLAN);
    empty.sh("append plan.toml").exits(0);
    empty.sh("value").exits(2).says("reaches no year-end");
}

#[test]
fn text_fits_eighty_columns() {
    for (fund, command) in [
        ("sprs", "value"),
        ("texas-trs", "value"),
        ("sprs", "value --brief"),
        ("sprs", "project --benefit-growth 5%"),
    ] {
        let text = Office::with_fund(fund).sh(command).exits(0).out;
        assert_eq!(text.lines().find(|line| line.chars().count() > 80), None);
    }
}

#[test]
fn a_projection_leads_with_its_scenario_and_its_end() {
    let text = Office::with_fund("sprs")
        .sh("project --benefit-growth 1% --to 2015 --sponsor 2/7")
        .exits(0)
        .out;
    let lead = text[..600].split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(
        lead.contains("the sponsor pays 2/7")
            && lead.contains("ends fiscal 2015")
            && lead.contains("from 70.5% in 2011"),
        "{lead}"
    );
}

#[test]
fn the_employer_is_not_held_to_a_contribution_from_before_the_actuarys_bases() {
    let office = Office::new();
    let files =
        ["plan.toml", "events.csv"].map(|it| crate::office::fixture(&format!("plans/lacers/{it}")));
    office.run(&["append", &files[0], &files[1]]).exits(0);
    // Its bases are recorded at the end of fiscal 2015.
    office
        .sh("value --as-of 2015-06-30 --brief")
        .exits(0)
        .says("the ledger does not show what was due");
    office.sh("value --as-of 2016-06-30 --brief").exits(0).says("the employer paid in full");
    office.sh("value --exhibit determined").exits(0).says("bases start at 2015-06-30");
}
