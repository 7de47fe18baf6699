//! Exports as accounting and payroll systems write them. Totals are worked out by hand.

use crate::office::{OPENING, Office, PLAN, Run};

const LEDGER: &str = r#"
[columns]
date = "Date"
debit = "Dr"
credit = "Cr"
memo = "Text"
[[rule]]
when = { Account = "1*" }
ignore = true
[[rule]]
when = { Account = "4*" }
event = "member_contribution"
[[rule]]
when = { Account = "5*" }
event = "benefit_payment"
"#;
const REGISTER: &str = r#"
[columns]
member = "No"
[constants]
date = 2021-01-31
[[rule]]
entry = [{ amount = "EE", event = "member_contribution" }, { amount = "ER", event = "employer_contribution" }]
"#;

fn append(mapping: &str, export: &str, options: &str) -> (Office, Run) {
    let office = Office::with(PLAN, OPENING);
    office.write("map.toml", mapping);
    office.write("export.csv", export);
    let run = office.sh(&format!("append export.csv --map map.toml {options}"));
    (office, run)
}

fn ledger(rows: &str) -> String {
    format!("Date,Account,Text,Dr,Cr\n{rows}\n")
}

#[test]
fn balances_are_skipped_by_their_words_and_refused_by_their_sums() {
    let rows = |first: &str, last: &str| {
        ledger(&format!(
            "2021-01-01,51,{first},4000,\n2021-01-15,51,Pensions,4100,\n2021-01-31,51,{last},8100,\n2021-01-31,52,Refund of account balance,7,"
        ))
    };
    for (first, last) in [
        ("Beginning Balance", "ENDING BALANCE"),
        ("Balance b/f", "Bal. C/F"),
        ("Brought forward", "Balance as of 1/31/21"),
    ] {
        let (office, run) = append(LEDGER, &rows(first, last), "");
        run.exits(0).says("export.csv:2: skipped").says("export.csv:4: skipped");
        office.totals("benefit_payment", "4107");
    }
    let (office, run) = append(LEDGER, &rows("Vortrag", "Saldo"), "");
    run.exits(2).says("export.csv:4: 8,100 is the sum of the 2 rows above");
    office.sh("append export.csv --map map.toml --accept-suspects").exits(0);
    office.sh("append export.csv --map map.toml").says_nothing().says("Nothing new");
    office
        .append_rows("own.csv", "2021-03-01,refund,,9,,,,Opening balance")
        .exits(2)
        .says("reads as a balance");
}

#[test]
fn subtotals_and_footers_are_skipped_whatever_they_are_called() {
    let export = "No,Name,EE,ER\n1,A,400,10\n2,B,300,20\nPolice,,700,30\n3,C,50,1\n4,D,60,2\n,Fire,110,3\n4 employees,,810,33\n";
    let (office, run) = append(REGISTER, export, "--expect-total 843");
    run.exits(0)
        .says("skipped \"Police\"")
        .says("skipped \"Fire\"")
        .says("skipped \"4 employees\"");
    office.totals("member_contribution", "810");
    append(REGISTER, "No,Name,EE,ER\n1,A,100,\n2,B,200,\n3,C,300,\n", "").1.says_nothing();
    let own =
        "2021-03-01,member_contribution,,10,,1\n2021-03-01,member_contribution,,25,,2\n2021-03-01,";
    office
        .append_rows("own.csv", &format!("{own}member_contribution,,35"))
        .exits(2)
        .says("own.csv:4:");
    office.append_rows("own.csv", &format!("{own}employer_contribution,,35")).says_nothing();
}

#[test]
fn a_minus_on_every_credit_must_be_explained() {
    let export = ledger(
        "2021-01-15,10,Deposit,880.30,\n2021-01-15,40,Deposit,,-880.30\n2021-01-16,50,Paid,100,\n2021-01-16,10,Paid,,(100)",
    );
    append(LEDGER, &export, "")
        .1
        .exits(2)
        .says("export.csv:3: 2 credits are negative")
        .says("minus = \"credit\"");
    for (minus, total) in [("credit", "880.30"), ("reversal", "-880.30")] {
        let (office, run) =
            append(&format!("[file]\nminus = '{minus}'{LEDGER}"), &export, "--expect-total 980.30");
        run.exits(0);
        office.totals("member_contribution", total);
        office.totals("benefit_payment", "100");
    }
    let signed = LEDGER.replace("debit = \"Dr\"\ncredit = \"Cr\"", "amount = \"Dr\"");
    append(&signed, &ledger("2021-01-15,40,In,-880.30,\n2021-01-16,50,Out,100,"), "")
        .1
        .exits(2)
        .says("positive = \"debit\"");
}

#[test]
fn a_constant_date_may_not_contradict_the_exports_own() {
    let export = |column: &str, date: &str| format!("No,{column},EE,ER\n1,{date},400,\n");
    append(REGISTER, &export("Pay Date", "02/28/2021"), "").1.exits(2).says("date = \"Pay Date\"");
    append(REGISTER, &export("Period End", "02/26/2021"), "").1.exits(2);
    for (column, date) in
        [("Pay Date", "01/31/2021"), ("Period End", "01/24/2021"), ("Hire Date", "05/20/1999")]
    {
        append(REGISTER, &export(column, date), "").1.says_nothing();
    }
    append(
        &format!("[file]\nother_dates = 'ignore'{REGISTER}"),
        &export("Pay Date", "02/28/2021"),
        "",
    )
    .1
    .says_nothing();
}

#[test]
fn an_amount_cut_by_its_comma_is_refused() {
    let office = Office::with(PLAN, OPENING);
    for (last, amount) in
        [("", "1,234"), ("memo", "1,234"), ("category", "12,345.60"), ("member", "1,234.50")]
    {
        office.write("a.csv", format!("date,event,amount,{last}\n2021-01-15,expense,{amount}\n"));
        office.sh("append a.csv").exits(2).says(&format!("\"{amount}\""));
    }
    office.write("a.csv", "date,event,amount,member\n2021-01-15,expense,500,101\n");
    office.sh("append a.csv").says_nothing();
}

#[test]
fn a_control_total_counts_the_rows_that_are_held_too() {
    let office = Office::with(PLAN, OPENING);
    office.append_rows("a.csv", "2021-01-15,expense,,1000").exits(0);
    office.write_rows("b.csv", "2021-01-15,expense,,1000\n2021-02-15,refund,,234.50");
    office
        .sh("append b.csv --expect-total 234.50")
        .exits(2)
        .says("add up to 1,234.50: it is off by 1,000");
    office.sh("append plan.toml --expect-total 5").exits(2).says("no money events");
    office.sh("append b.csv --expect-total $1,234.50").says_nothing();
}

#[test]
fn a_row_with_no_member_that_outweighs_or_sums_the_others_is_refused() {
    for rows in [
        ",All,700,\n1,A,400,\n2,B,300,\n",
        "1,A,400,\n2,B,300,\n,Last payroll,690,\n",
        "1,A,400.10,\n2,B,300.25,\n9999,Company,700.35,\n",
    ] {
        append(REGISTER, &format!("No,Name,EE,ER\n{rows}"), "")
            .1
            .exits(2)
            .says("--accept-suspects");
    }
    let (office, run) = append(
        REGISTER,
        "No,Name,EE,ER\n1,A,400,\n,Police,400,\n2,B,30,\n3,C,20,\n,Fire,50,\n,Company,450,\n",
        "",
    );
    run.exits(0);
    office.totals("member_contribution", "450");
    append(LEDGER, &ledger("2021-01-15,51,Pensions,1,200.50"), "").1.exits(2).says("\"1,200.50\"");
    append(REGISTER, "Pay date 02/28/2021\nNo,Name,EE,ER\n1,A,400,\n", "")
        .1
        .exits(2)
        .says("the title says");
}
