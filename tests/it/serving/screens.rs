//! What the screens show, against the command line and hand calculations.

use super::client::{Served, head};
use crate::office::{OPENING, Office, PLAN, assert_figures};

#[test]
fn downloads_are_what_the_commands_write() {
    let office = Office::with_fund("sprs");
    let served = Served::start(&office, &[]);
    served.get("valuation").says("89,535,903");
    served.get("fund").says("Fiscal 2011").says("They tie");
    for format in ["html", "csv"] {
        let written = office.run(&["value", "--as-of", "2011-06-30", "--format", format]).out;
        assert!(
            served.get(&format!("valuation-download?format={format}")).body == written.as_bytes(),
            "{format}"
        );
    }
    let flags = "project --as-of 2011-06-30 --format csv --benefit-growth 5% --years 4 --returns 6% --sponsor 50% --volatility 10% --paths 50";
    let projected = office.run(&flags.split(' ').collect::<Vec<_>>()).exits(0).out;
    let query = "benefit_growth=5&years=4&return=6&sponsor=50&volatility=10&paths=50";
    assert!(
        served.get(&format!("forecast-download?format=csv&{query}")).body == projected.as_bytes()
    );
    served.get(&format!("forecast?{query}")).says("Simulated funded ratio");

    office.write("backup", served.get("backup").body);
    office.write("checkpoint", served.get("checkpoint").body);
    office
        .run(&["-L", "backup", "verify", "--checkpoint", "checkpoint"])
        .exits(0)
        .says(&head(&office).1);
}

#[test]
fn a_break_stands_above_the_funds_figures() {
    let office = Office::with(PLAN, OPENING);
    let year = "2021-01-15,refund,,250\n2021-06-30,statement_asset,Cash,1000000\n2021-06-30,liability,in_payment,1500000\n";
    office.append_rows("year.csv", year).exits(0);
    let page = Served::start(&office, &[]).get("fund").says("See the break").text();
    assert!(page.find("alert break").unwrap() < page.find("class=\"tiles\"").unwrap());
}

#[test]
fn a_fault_in_the_first_form_leaves_no_ledger() {
    let office = Office::bare();
    let served = Served::start(&office, &[]);
    served.get("history").is(200).says("There is no fund here yet");
    let mut form = vec![
        ("name", "The \"A\" Fund\n[[basis]]"),
        ("fiscal_year_end", "06-30"),
        ("effective", "2020-06-30"),
        ("assets.recognition", "20%"),
        ("amortization.years", "20"),
        ("interest", "seven"),
    ];
    served.post("start", &form).is(422).says("seven");
    assert!(!office.path("fund.ledger").exists());
    form[5].1 = "7%";
    served.get(&served.post("start", &form).next()).says("The fund is started").says("Fiscal 2021");
    form[5].1 = "8%";
    served.post("start", &form).is(422).says("has been started");
    assert_eq!(head(&office).0, 1);
}

#[test]
fn typed_amounts_are_dollars_whatever_the_plan_says_of_files() {
    let plan = PLAN
        .replace("[[basis]]", "decimal_mark = \"comma\"\namounts_in = \"thousands\"\n[[basis]]");
    let office = Office::with(&plan, "2020-06-30,liability,in_payment,1500\n");
    let served = Served::start(&office, &[]);
    let row = [
        ("date", "2020-06-30"),
        ("event", "brought_forward"),
        ("category", "market_value"),
        ("amount", "1,234"),
    ];
    served.record(&served.get(&served.post("entries-review", &row).next())).is(303);
    assert_figures(&office.value("2020-06-30"), &[("market.value", "1234")]);
}

#[test]
fn pages_of_events_leave_none_out_across_blocks_and_commits() {
    let office = Office::with(PLAN, OPENING);
    for (name, day) in [("july.csv", "2020-07-31"), ("august.csv", "2020-08-31")] {
        // Each member is paid 60 times, in more rows than one block holds.
        let rows =
            (0..9000).map(|at| format!("{day},benefit_payment,,{},,M{}\n", 100 + at, at % 150));
        office.append_rows(name, &rows.collect::<String>()).exits(0);
    }
    let served = Served::start(&office, &[]);
    let (mut listed, mut next) = (Vec::new(), vec!["member=M7".to_owned()]);
    while let Some(query) = next.pop() {
        let page = served.get(&format!("history?{query}"));
        listed.extend(page.between("name=\"event\" value=\"", "\""));
        next = page
            .between("href=\"history?", ">")
            .into_iter()
            .filter_map(|it| Some(it.strip_suffix("\" rel=\"next\"")?.into()))
            .collect();
    }
    let expected =
        [2, 3].map(|commit| (0..60).map(move |at| format!("E{commit}.{}", 8 + 150 * at)));
    assert_eq!(listed, expected.into_iter().flatten().collect::<Vec<_>>());
}

#[test]
fn a_kept_mapping_learns_a_new_account_and_keeps_the_old_ones() {
    let office = Office::with(PLAN, OPENING);
    let served = Served::start(&office, &[]);
    let map = |draft: &str, decided: &[(&str, &str)]| {
        let mut form = vec![
            ("draft", draft),
            ("name", "../Pay"),
            ("by", "Code"),
            ("date", "Day"),
            ("amount", "Paid"),
        ];
        form.extend(
            decided.iter().flat_map(|&(value, event)| [("value", value), ("becomes", event)]),
        );
        let review = served.get(&served.post("mapping-use", &form).next());
        served.get(&served.record(&review).next())
    };
    let july = "Payments;;\n\nDay;Code;Paid\n2020-07-15;A*;40\n2020-07-16;AB;7\n";
    let draft =
        served.review(&[("files", "july.csv", july)]).says("Map its columns").hidden("draft");
    assert_eq!(
        served
            .get(&format!("mapping?draft={draft}&by=Code"))
            .between("name=\"value\" value=\"", "\""),
        ["A*", "AB"]
    );
    map(&draft, &[("A*", "refund"), ("AB", "ignore")])
        .says("Recorded 1 event")
        .says("kept as pay-mapping.toml");

    let august = [
        ("files", "august.csv", "Day;Code;Paid\n2020-08-15;C;9\n"),
        ("mapping", "", "pay-mapping.toml"),
    ];
    let draft = served.review(&august).says("Change the mapping").hidden("draft");
    let page = served
        .get(&format!("mapping?draft={draft}"))
        .says("value=\"refund\" selected")
        .says("<option selected>Paid");
    assert_eq!(page.between("name=\"value\" value=\"", "\""), ["C", "A*", "AB"]);
    map(&draft, &[("C", "expense")]).says("kept as pay-mapping-2.toml");
    office.write("july.csv", july);
    office
        .run(&["append", "july.csv", "--map", "fund.ledger.mappings/pay-mapping.toml"])
        .exits(0)
        .says("Nothing new");
}

#[test]
fn a_suspect_is_accepted_from_the_fund_screen() {
    let office = Office::with(PLAN, OPENING);
    office.append_rows("police.csv", "2020-07-05,refund,,250\n2020-07-05,refund,,310\n").exits(0);
    let served = Served::start(&office, &[]);
    let fire = "date,event,amount\n2020-07-05,refund,250\n2020-07-05,refund,415\n";
    served.record(&served.review(&[("files", "fire.csv", fire)])).is(303);
    let fund = served.get("fund").says("Suspect rows");
    let form = [
        ("head", fund.hidden("head")),
        ("event", fund.hidden("event")),
        ("reason", "Two people".into()),
    ];
    let accepted =
        served.post("accept", &form.each_ref().map(|(name, value)| (*name, value.as_str())));
    assert!(
        !served.get(&accepted.next()).says("accepts 1 suspect row").text().contains("Suspect rows")
    );
}
