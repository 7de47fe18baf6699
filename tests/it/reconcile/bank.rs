//! Books and monthly statements of 2024, written briefly.

use serde_json::Value;

use crate::office::{OPENING, Office, PLAN, Run};

/// With `rows` as commit 2.
pub fn with_books(rows: &str) -> Office {
    let office = Office::with(PLAN, OPENING);
    office.append_rows("books.csv", rows).exits(0);
    office
}

/// Reconciles a month from lines of day, description, check number and amount. The first is line 3.
pub fn month(
    office: &Office,
    month: u32,
    opening: i64,
    lines: &[(u32, &str, &str, i64)],
    options: &[&str],
) -> Run {
    let mut text = format!(
        "Date,Description,Check No,Amount,Balance\n2024-{month:02}-01,Beginning balance,,,{opening}\n"
    );
    let mut balance = opening;
    for (day, description, check, amount) in lines {
        balance += amount;
        text += &format!("2024-{month:02}-{day:02},{description},{check},{amount},{balance}\n");
    }
    let last = if [4, 6, 9, 11].contains(&month) { 30 } else { 31 };
    office
        .write("bank.csv", text + &format!("2024-{month:02}-{last},Ending balance,,,{balance}\n"));
    office.run(&[&["reconcile", "bank.csv"], options].concat())
}

pub fn column(report: &Value, table: &str, key: &str) -> Value {
    report[table].as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}
