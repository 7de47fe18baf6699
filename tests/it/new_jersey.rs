//! The tables of New Jersey's reports: against print, or by hand where their inputs are not printed.

mod basis;

use crate::office::{OPENING, Office, PLAN, assert_figures, figure, fixture};

const YEAR: &str = "2021-06-30,benefit_payment,,100000\n2021-06-30,investment_income,,50000\n";

fn append(office: &Office, name: &str, text: &str) {
    office.write(name, text);
    office.run(&["append", name]).exits(0);
}

fn with_fixtures(office: Office, fund: &str, names: &[&str]) -> Office {
    let files: Vec<_> = names.iter().map(|name| fixture(&format!("{fund}/{name}"))).collect();
    let arguments = ["append"].into_iter().chain(files.iter().map(String::as_str));
    office.run(&arguments.collect::<Vec<_>>()).exits(0);
    office
}

fn state_police() -> Office {
    let files = ["census-2010.csv", "census-2011.csv", "assumptions.toml"];
    with_fixtures(Office::with_fund("sprs"), "sprs", &files)
}

/// What a reader sees, with a space for each tag.
fn page(office: &Office, as_of: &str) -> String {
    let markup = office.run(&["value", "--as-of", as_of, "--format", "html"]).exits(0).out;
    let body = markup.split_once("<body").unwrap().1.split_once("<script").unwrap().0;
    let texts = body.split('<').map(|part| part.split_once('>').map_or("", |(_, text)| text));
    let words: Vec<_> = texts.flat_map(str::split_whitespace).collect();
    words.join(" ").replace("&#x27;", "'").replace("&#x2f;", "/")
}

#[track_caller]
fn assert_says(page: &str, sentences: &[&str]) {
    for sentence in sentences {
        assert!(page.contains(sentence), "{sentence:?} is not in:\n{page}");
    }
}

/// Table 2, by the first age and year of service of each band.
const PAY: [(i32, i32, i64, i64); 26] = [
    (23, 0, 30, 2_072_598),
    (23, 3, 90, 6_543_064),
    (23, 8, 1, 71_775),
    (28, 0, 47, 3_249_758),
    (28, 3, 436, 34_126_562),
    (28, 8, 79, 7_108_038),
    (33, 0, 10, 690_866),
    (33, 3, 216, 17_343_954),
    (33, 8, 313, 29_639_806),
    (33, 13, 17, 1_589_932),
    (38, 3, 62, 5_126_880),
    (38, 8, 174, 17_144_271),
    (38, 13, 254, 26_594_380),
    (38, 18, 16, 1_657_663),
    (38, 23, 3, 314_427),
    (43, 8, 29, 2_843_622),
    (43, 13, 123, 12_911_153),
    (43, 18, 171, 18_557_140),
    (43, 23, 324, 36_719_747),
    (43, 28, 3, 358_458),
    (50, 8, 4, 301_508),
    (50, 13, 16, 1_714_980),
    (50, 18, 68, 7_382_212),
    (50, 23, 302, 34_409_370),
    (50, 28, 54, 6_491_762),
    (50, 33, 2, 255_833),
];

/// In print, the total of the fifth row and that of all pay are each 7 less than their cells.
#[test]
fn table_2s_cells_add_up_to_its_printed_margins() {
    let office = Office::with(PLAN, OPENING);
    let mut census = "date,status,age,service,count,annual_amount\n".to_owned();
    for (place, (age, service, count, pay)) in PAY.into_iter().enumerate() {
        // Every other cell is at the far end of its bands.
        let (older, longer) =
            if place % 2 == 0 { (4, if service == 0 { 2 } else { 4 }) } else { (0, 0) };
        census +=
            &format!("2020-06-30,active,{}.9,{}.9,{count},{pay}\n", age + older, service + longer);
    }
    append(&office, "census.csv", &census);
    let bands = ["--age-bands", "28,33,38,43,48", "--service-bands", "3,8,13,18,23,28,33"];
    let run = |more: &[&str]| office.run(&[&["census"], &bands[..], more].concat()).exits(0);
    run(&["--table", "age-service", "--format", "csv"])
        .says("under 28,under 3,30,2072598")
        .says("48 and over,23 to 27,302,34409370")
        .says("48 and over,33 and over,2,255833");
    let text = run(&["--table", "age-service"]).says("Total Number 87 804 600 410");
    text.says("Pay 6,013,222 63,140,460 57,109,020 42,810,445")
        .says("71,443,544 6,850,220 255,833")
        .says("275,219,759");
    let by_age = run(&["--table", "age", "--format", "csv"]).out;
    let totals: Vec<_> =
        by_age.lines().skip(1).map(|row| row.splitn(9, ',').last().unwrap()).collect();
    let printed = [
        "121,8687437",
        "562,44484358",
        "556,49264558",
        "509,50837621",
        "650,71390120",
        "446,50555665",
    ];
    assert_eq!(totals, printed);
}

/// The report prints each group's averages. Table 1 gives the first two counts and the sum of the
/// other two, which are split here as the printed average benefit implies.
#[test]
fn table_5s_groups_give_its_printed_average_of_all() {
    let office = Office::with(
        &PLAN.replace("[[basis]]", "statuses.special = 'service'\n[[basis]]"),
        OPENING,
    );
    let groups = [
        ("service", 400, 60.5, 26_634),
        ("special", 1655, 61.4, 60_631),
        ("ordinary_disability", 114, 51.3, 31_650),
        ("accidental_disability", 125, 49.8, 48_443),
        ("beneficiary_of_pensioner", 373, 56.8, 21_197),
    ];
    let rows = groups.map(|(status, count, age, first)| {
        format!(
            "2020-06-30,{status},{count},{age},2010-06-30,{},{}\n",
            count * first,
            count * 70_000
        )
    });
    let head = "date,status,count,age,retirement_date,original_amount,annual_amount\n";
    append(&office, "census.csv", &(head.to_owned() + &rows.concat()));
    office
        .run(&["census", "--table", "at-retirement"])
        .exits(0)
        .says("Special 1,655 51.4 60,631")
        .says("Retirees, without survivors 2,294 50.1 52,599")
        .says("All survivors 373 46.8 21,197");
}

#[test]
fn a_new_retirees_first_allowance_is_kept_through_a_raise_and_no_average_is_of_some() {
    let office = Office::with(PLAN, OPENING);
    let people = "date,member,status,birth_date,annual_amount\n\
        2020-06-30,1,active,1965-12-31,90000\n2020-06-30,2,service,1940-06-30,24000\n";
    append(&office, "people.csv", people);
    let changes = "date,member,change,annual_amount\n\
        2020-12-31,1,retired,60000\n2021-06-01,1,amount_changed,61000\n";
    append(&office, "changes.csv", changes);
    let run = office.run(&["census", "--table", "at-retirement", "--format", "csv"]).exits(0);
    run.says("all,service,2,, all,retired,2,, new,service,1,55.000000,60000");
}

#[test]
fn every_census_table_fits_a_terminal() {
    let files = ["plan.toml", "census-2010.csv", "changes-2011.csv", "census-2011.csv"];
    let made_up = with_fixtures(Office::new(), "sprs-members", &files);
    let real = state_police();
    for (office, more) in
        [(&made_up, &[][..]), (&made_up, &["--member", "00003"]), (&real, &["--band", "1"])]
    {
        let text = office.run(&[&["census"], more].concat()).exits(0).out;
        let wide: Vec<_> = text.lines().filter(|line| line.chars().count() > 80).collect();
        assert!(wide.is_empty(), "{wide:#?}");
    }
}

#[test]
fn an_estimated_census_is_announced_wherever_it_is_shown() {
    const SAID: &str = "The census is an estimate, not the fund's own records.";
    let office = state_police();
    office
        .run(&["census"])
        .exits(0)
        .says(SAID)
        .says("108 of the 2,844 are women")
        .says("Members by sex (estimated)");
    assert!(office.run(&["census", "--format", "csv"]).exits(0).err.contains(SAID));
    let told = |as_of| {
        office.run(&["census", "--as-of", as_of, "--format", "json"]).json()["estimated"].clone()
    };
    assert!(told("2011-06-30").as_str().unwrap().starts_with(SAID));
    assert!(told("2010-06-30").is_null());
    let page = page(&office, "2011-07-01");
    assert!(page.find(SAID).unwrap() < page.find('$').unwrap());
    assert_says(&page, &["Members by sex (estimated)"]);

    append(&office, "real.toml", "[[basis]]\neffective = 2012-06-30\ncensus.estimated = false\n");
    assert!(told("2012-06-30").is_null() && told("2012-06-29").is_string());
    office.write("bad.toml", "[[basis]]\neffective = 2013-06-30\ncensus.estimated = 2011\n");
    office.run(&["append", "bad.toml"]).exits(2).says("write true, false, or what was estimated");
}

#[test]
fn section_5e_and_the_years_changes_are_the_reports() {
    let office = state_police();
    let exhibit = |id| office.run(&["value", "--as-of", "2011-07-01", "--exhibit", id]).exits(0);
    exhibit("methods")
        .says("Valuation date June 30, 2011 Actuarial cost method Projected unit credit")
        .says("Amortization method Level dollar, open")
        .says("Investment rate of return 7.95%")
        .says("Projected salary increases 3.45% through 2016 and 4.7% from 2017")
        .says("Cost-of-living increases None valued");
    exhibit("amendments")
        .says("7.5% through 2011 and 9% from 2012 (was: 7.5%)")
        .says("Interest rate 7.95% (was: 8.25%)")
        .says("(was: 5.45%) Added to the liability 4,163,121")
        .says("Methods Changes in the plan file None");
    // 275,219,752 / 2,844 and 289,980,657 / 3,030, with the allowances of 2010 over 2,652.
    exhibit("membership-history")
        .says("2,844 275,219,752 96,772")
        .says("3,030 289,980,657 95,703")
        .says("52,366");
}

#[test]
fn assets_are_allocated_by_class() {
    let classes = "\
2020-06-30,disclosure,asset_class:Equity,600000
2020-06-30,disclosure,asset_class:Mortgages,400000
2021-06-30,disclosure,asset_class:Bonds,200000
2021-06-30,disclosure,asset_class:Equity,500000
2021-06-30,disclosure,asset_class:Alternative:Real estate,100000
";
    let office = Office::with(PLAN, &format!("{OPENING}{YEAR}{classes}"));
    let valuation = office.value("2021-06-30");
    assert_figures(
        &valuation,
        &[
            ("asset_class.equity.share_pct", "62.5"),
            ("asset_class.alternative_real_estate.share_pct", "12.5"),
            ("previous.asset_class.mortgages.share_pct", "40"),
            ("asset_class.outside", "150000"),
        ],
    );
    assert_eq!(figure(&valuation, "asset_class.amount"), 800_000.into());
    let shown =
        ["Equity 500,000 62.50% 600,000 60.00% Bonds", "· 62.5%", "Assets by class over time"];
    assert_says(&page(&office, "2021-06-30"), &shown);
}

#[test]
fn the_page_does_not_give_one_retirees_benefit_as_all_less_the_new() {
    let office = Office::with(PLAN, &format!("{OPENING}{YEAR}"));
    let mut people =
        "date,member,status,age,retirement_date,annual_amount,original_amount\n".to_owned();
    for (id, year, first) in
        [(1, 2015, 10_000), (2, 2021, 30_000), (3, 2021, 30_000), (4, 2021, 30_000)]
    {
        people += &format!("2021-06-30,{id},service,62,{year}-01-01,40000,{first}\n");
    }
    append(&office, "people.csv", &people);
    office.run(&["census", "--table", "at-retirement"]).exits(0).says("25,000").says("30,000");
    let page = page(&office, "2021-06-30");
    assert!(page.contains("At retirement") && !page.contains(" 25,000"), "{page}");
}
