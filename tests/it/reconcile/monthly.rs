//! The monthly pack, totals by account and employer, and what `close` warns of.

use calamine::{Data, Reader, Xlsx};
use serde_json::{Value, json};

use super::bank::{column, month, with_books};
use crate::office::{Office, PLAN};

const BOOKS: &str = "\
date,event,category,amount,fiscal_year,account,to_account,employer
2024-06-30,brought_forward,market_value,9000,,Custody,,
2024-06-30,brought_forward,market_value,1000,,Checking,,
2024-06-30,brought_forward,actuarial_value,10000,,,,
2024-05-01,appropriation,,700,2025,,,City
2024-05-01,appropriation,,300,2025,,,<b>Library</b>
2024-07-20,appropriation_reduction,,50,2025,,,City
2024-07-05,employer_contribution,,400,,Custody,,City
2024-08-05,employer_contribution,,100.50,,custody,,CITY
2024-07-25,transfer,,600,,Custody,Checking,
2024-07-31,benefit_payment,Service,250,,Checking,,
2024-08-31,benefit_payment,Service,260,,Checking,,
";

fn office() -> Office {
    let office = Office::new();
    office.write("plan.toml", PLAN);
    office.write("books.csv", BOOKS);
    office.run(&["append", "plan.toml", "books.csv"]).exits(0);
    office
}

fn json_of(office: &Office, arguments: &[&str]) -> Value {
    office.run(&[arguments, &["--format", "json"]].concat()).exits(0).json()
}

#[test]
fn the_pack_rolls_net_position_by_month_and_its_trial_balance_balances() {
    let office = office();
    let pack = json_of(&office, &["statement"]);
    assert_eq!(
        column(&pack, "changes", "2024-07"),
        json!(["10000", "400", "400", "250", "250", "150", "10150"])
    );
    let total = ["10000", "500.50", "500.50", "510", "510", "-9.50", "9990.50"];
    assert_eq!(column(&pack, "changes", "total"), json!(total));
    assert_eq!(office.value("2024-08-31")["figures"]["market.preliminary"], "9990.50");

    let august = json_of(&office, &["statement", "--from", "2024-08-01", "--to", "2024-08-31"]);
    let accounts = [
        "assets:fund:checking",
        "assets:fund:custody",
        "equity:net_position",
        "expenses:benefit_payment:service",
        "income:employer_contribution",
        "Total",
    ];
    assert_eq!(column(&august, "trial_balance", "account"), json!(accounts));
    assert_eq!(
        column(&august, "trial_balance", "opening"),
        json!(["1350", "8800", "-10150", "0", "0", "0"])
    );
    assert_eq!(
        column(&august, "trial_balance", "closing"),
        json!(["1090", "8900.50", "-10150", "260", "-100.50", "0"])
    );
}

#[test]
fn a_value_brought_forward_and_a_reversal_keep_the_pack_in_balance() {
    let office = with_books(
        "2021-06-10,expense,,40\n2021-06-11,refund,,5\n2021-06-30,brought_forward,market_value,1000100",
    );
    office.run(&["reverse", "E2.2", "--reason", "Void"]).exits(0);
    let pack = json_of(&office, &["statement", "--from", "2021-06-10", "--to", "2021-07-04"]);
    assert_eq!(
        column(&pack, "changes", "2021-06"),
        json!(["1000000", "0", "40", "40", "-40", "140", "1000100"])
    );
    let total = pack["trial_balance"].as_array().unwrap().last().unwrap();
    assert_eq!([&total["debits"], &total["credits"], &total["closing"]], ["180", "180", "0"]);
    office
        .run(&["statement", "--from", "2023-07-01"])
        .says("No flow is recorded for fiscal 2022, 2023");
    office.run(&["statement", "--from", "2021-07-01", "--to", "2021-06-01"]).exits(2);
}

#[test]
fn the_pack_is_a_page_and_a_workbook_in_which_names_stay_text() {
    let office = office();
    let page = office
        .run(&["statement", "--format", "html"])
        .exits(0)
        .says("9,990.50")
        .says("&lt;b&gt;Library");
    assert!(!page.out.contains("<b>"));
    office.run(&["statement", "--format", "xlsx", "-o", "pack.xlsx"]).exits(0);
    let mut workbook: Xlsx<_> = calamine::open_workbook(office.path("pack.xlsx")).unwrap();
    let changes = workbook.worksheet_range("Changes in net position").unwrap();
    let closing = changes.rows().find(|row| row[0] == "Closing net position").unwrap();
    assert_eq!(closing[1..], [10150.0, 9990.5, 9990.5].map(Data::Float));
}

#[test]
fn events_are_found_and_added_up_by_account_and_by_employer() {
    let office = office();
    let checking = json_of(&office, &["events", "--account", "CHECKING", "--from", "2024-07-01"]);
    assert_eq!(column(&checking, "events", "amount"), json!(["600", "250", "260"]));
    let accounts = json_of(&office, &["events", "--total-by", "account"]);
    assert_eq!(column(&accounts, "cash", "account"), json!(["Checking", "Custody", null]));
    assert_eq!(column(&accounts, "cash", "net"), json!(["90", "-99.50", "0"]));
    let city = json_of(&office, &["events", "--total-by", "employer", "--employer", "city"]);
    let due = json!({"employer": "City", "fiscal_year": 2025, "due": "650", "paid": "500.50", "unpaid": "149.50"});
    assert_eq!(city["employers"], json!([due]));
    let journal = office.run(&["events", "--type", "transfer", "--format", "journal"]);
    journal.says("assets:fund:custody $-600.00 assets:fund:checking $600.00");
}

#[test]
fn close_warns_of_cash_that_is_not_proved_and_of_a_year_that_has_not_ended() {
    let office = Office::with(
        PLAN,
        "2023-06-30,brought_forward,market_value,100\n2023-06-30,brought_forward,actuarial_value,100",
    );
    office.append_rows("books.csv", "2024-05-10,expense,,7").exits(0);
    let close = || office.run(&["close", "2024", "--dry-run"]).exits(0);
    close().says("cash is not proved through 2024-06-30: no statement is recorded");
    month(&office, 5, 100, &[(10, "FEE", "", -7)], &["--record"]).exits(0);
    close().says("the recorded statements end on 2024-05-31");
    month(&office, 6, 93, &[], &["--record"]).exits(0);
    assert_eq!(close().err, "");
    office.append_rows("late.csv", "2024-06-10,expense,,1").exits(0);
    close().says("flows have been recorded since commit 4");

    let future = Office::with(
        PLAN,
        "2150-06-30,brought_forward,market_value,1\n2150-06-30,brought_forward,actuarial_value,1",
    );
    future.run(&["close", "2150"]).exits(0).says("the year has not ended");
}

#[test]
fn the_manual_page_runs() {
    crate::manual::run_page("docs/monthly.md");
}
