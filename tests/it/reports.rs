//! The page and the workbook, as far as they can be tried without a browser or a spreadsheet program.

use std::fs;

use calamine::{Data, Reader, Xlsx, open_workbook};
use serde_json::Value;

mod board;
mod privacy;

use crate::office::{OPENING, Office, PLAN};

/// At 10%, the opening 1,100,000 should grow to 1,105,000 after paying 100,000. Market value is
/// 950,000, and a fifth of the gap is recognized: a loss of 31,000, which leaves 1,074,000.
const YEAR: &str = "\
2021-06-30,benefit_payment,,100000
2021-06-30,investment_income,,50000
2021-06-30,liability,in_payment,1500000
";

fn office(rows: &str) -> Office {
    Office::with(PLAN, &format!("{OPENING}{rows}"))
}

fn page(office: &Office, options: &[&str]) -> String {
    let arguments = [&["value", "--as-of", "2021-06-30", "--format", "html"], options].concat();
    office.run(&arguments).out.replace('\u{a0}', " ")
}

fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).and_then(|(_, rest)| rest.split_once(end)).unwrap().0
}

fn without_tags(markup: &str) -> String {
    markup.split('<').map(|part| part.split_once('>').map_or(part, |(_, text)| text)).collect()
}

fn step(page: &str, id: &str) -> Value {
    let steps: Value = serde_json::from_str(between(page, "id=\"steps\">", "</script>")).unwrap();
    steps.as_object().unwrap().values().find(|step| step["id"] == id).unwrap().clone()
}

fn workbook(office: &Office, name: &str) -> Xlsx<std::io::BufReader<fs::File>> {
    office.run(&["value", "--as-of", "2021-06-30", "--format", "xlsx", "-o", name]).exits(0);
    open_workbook(office.path(name)).unwrap()
}

#[test]
fn the_story_and_the_waterfall_tell_the_year() {
    let page = page(&office(YEAR), &[]);
    let story = without_tags(between(&page, "class=\"story\">", "</div>"));
    for sentence in [
        "which leaves $426,000 unfunded. The funded ratio fell to 71.6%, from 73.3% a year ago.",
        "investments earned $50,000 and the fund paid $100,000 in benefits.",
        "an actuarial gain of $14,000: a loss of $31,000 on the actuarial value of the investments, and a gain of $45,000",
    ] {
        assert!(story.contains(sentence), "{sentence:?} is not in {story}");
    }
    let steps: Vec<_> =
        between(&page, "From last year", "</figure>").split("<title>").skip(1).collect();
    let amounts: Vec<_> = steps.iter().map(|step| between(step, ": ", "<")).collect();
    assert_eq!(amounts, ["$400,000", "+$40,000", "+$31,000", "−$45,000", "$426,000"]);
}

#[test]
fn a_surplus_is_called_one() {
    let page = without_tags(&page(&office(&YEAR.replace("1500000", "1000000")), &[]));
    assert!(
        page.contains("leaves a surplus of $74,000")
            && page.contains("$400,000 unfunded a year ago")
    );
}

#[test]
fn a_break_and_a_what_if_come_before_any_figure() {
    let office = office(&format!("{YEAR}2021-06-30,statement_asset,Cash,950000\n"));
    assert!(!between(&page(&office, &[]), "<main", "data-fig").contains("class=\"alert"));
    office.write_rows("extra.csv", "2021-06-30,expense,,700");
    let page = page(&office, &["--with", "extra.csv"]);
    let opening = without_tags(between(&page, "<main", "data-fig"));
    assert!(
        opening.contains("Break At 2021-06-30") && opening.contains("is 700 higher"),
        "{opening}"
    );
    assert!(opening.contains("What-if These figures include extra.csv"), "{opening}");
    assert_eq!(step(&page, "recorded.expense")["events"][0][0], "1 what-if row");
}

#[test]
fn the_page_does_not_grow_with_the_events() {
    let payments = |count: usize| -> String {
        (0..count)
            .map(|n| format!("2021-03-{:02},refund,,{},,m{n}\n", n % 28 + 1, 5600 / count))
            .collect()
    };
    let [few, many] =
        [56, 2800].map(|count| page(&office(&format!("{YEAR}{}", payments(count))), &[]));
    assert!(many.len() < few.len() + 50, "{} and {} bytes", few.len(), many.len());
    let refunds = step(&many, "recorded.refund");
    assert_eq!((&refunds["count"], &refunds["events"][0][2]), (&2800.into(), &"5,600".into()));
}

#[test]
fn files_past_those_listed_are_still_added_up() {
    let office = office(YEAR);
    let files: Vec<String> = (1..=14).map(|n| format!("refund-{n:02}.csv")).collect();
    for (n, file) in (1..).zip(&files) {
        office.write_rows(file, &format!("2021-03-01,refund,,{n}"));
    }
    office
        .run(&["append"].into_iter().chain(files.iter().map(String::as_str)).collect::<Vec<_>>())
        .exits(0);
    let refunds = step(&page(&office, &[]), "recorded.refund");
    assert_eq!(refunds["events"][12], serde_json::json!(["2 more events", "In other files", "27"]));
    let command: Vec<_> = refunds["command"].as_str().unwrap().split(' ').skip(1).collect();
    assert_eq!(office.run(&command).exits(0).out.matches("refund-").count(), 14);
}

#[test]
fn users_text_stays_text() {
    const NAME: &str = "=SUM(1) </script><b>\u{202e}";
    let rows = format!("{OPENING}{YEAR}2021-06-30,expense,{NAME},1\n2021-06-30,expense,Rent,1\n");
    let office = Office::with(&PLAN.replace("Test Fund", NAME), &rows);
    let page = page(&office, &[]);
    assert!(!page.contains("<b>") && !page.contains('\u{202e}') && page.contains("&lt;b&gt;"));
    assert_eq!(page.matches("</script>").count(), 2);
    let mut book = workbook(&office, "book.xlsx");
    for sheet in ["About", "Reconciliation of market value"] {
        let is_name =
            |cell: &Data| matches!(cell, Data::String(text) if text.starts_with("=SUM(1)"));
        assert!(
            book.worksheet_range(sheet).unwrap().cells().any(|(.., cell)| is_name(cell)),
            "{sheet}"
        );
        assert!(
            !book
                .worksheet_formula(sheet)
                .unwrap()
                .cells()
                .any(|(.., text)| text.contains("SUM(1)"))
        );
    }
}

#[test]
fn a_line_of_the_workbook_is_a_formula_over_its_own_sheet() {
    let mut book = workbook(&office(YEAR), "book.xlsx");
    let (values, formulas) = (
        book.worksheet_range("Contribution").unwrap(),
        book.worksheet_formula("Contribution").unwrap(),
    );
    assert_eq!(values.get_value((6, 2)), Some(&Data::Float(426_000.0)));
    assert_eq!(values.get_value((6, 3)), Some(&Data::String("funding.unfunded".into())));
    assert_eq!(formulas.get_value((6, 2)).unwrap(), "C5-C6");
}

#[test]
fn the_same_history_gives_the_same_bytes() {
    let office = office(YEAR);
    assert_eq!(page(&office, &[]), page(&office, &[]));
    let mut first = workbook(&office, "first.xlsx");
    assert!(first.worksheet_range("Inputs").is_ok());
    // A workbook's dates are kept to the second.
    std::thread::sleep(std::time::Duration::from_millis(1100));
    workbook(&office, "second.xlsx");
    assert!(
        fs::read(office.path("first.xlsx")).unwrap()
            == fs::read(office.path("second.xlsx")).unwrap()
    );
}

#[test]
fn chosen_exhibits_come_alone() {
    let page = page(&office(YEAR), &["--exhibit", "funding"]);
    assert_eq!((page.matches("<table").count(), page.matches("<figure").count()), (1, 0));
}
