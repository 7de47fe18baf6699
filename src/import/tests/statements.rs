//! Statements in the layouts that banks use.

use crate::error::{Problems, Result};
use crate::import::{Input, ReadOptions, Statement, read_statements};

fn read(text: &str) -> Result<Statement> {
    read_statements(
        &Input::from_bytes("f", text.as_bytes()),
        &ReadOptions::default(),
        None,
        &mut Problems::default(),
    )
    .map(|mut statements| statements.remove(0))
}

#[test]
fn money_out_is_negative_in_every_layout() {
    let layouts = [
        "Date,Amount\n2024-07-01,-5\n2024-07-02,8\nTotal withdrawals,5\nTotal deposits,8\n",
        "Posting Date,Amount\n2024-07-01,5 DR\n2024-07-02,8 CR\n",
        "Date,Withdrawals,Deposits\n2024-07-01,5,\n2024-07-02,,8\n",
        "Date,Paid out,Paid in\n2024-07-01,-5,0\n2024-07-02,0,8\n",
        "Date,Debit,Credit\n2024-07-01,5,\n2024-07-02,(8),\n",
        "Date,Type,Amount\n2024-07-01,ACH_DEBIT,5\n2024-07-02,Credit,8\n",
        "Date,Type,Amount\n2024-07-01,Debit,-5\n2024-07-02,Wire,8\n",
    ];
    for layout in layouts {
        let cents: Vec<_> = read(layout).unwrap().lines.iter().map(|line| line.cents).collect();
        assert_eq!(cents, [-500, 800], "{layout}");
    }
    let unsure = read("Date,Type,Amount\n2024-07-01,Debit,5\n2024-07-02,Wire,8\n");
    assert!(unsure.unwrap_err().to_string().starts_with("f:3: the amounts have no signs"));
}

#[test]
fn balances_are_found_above_the_table_or_in_it() {
    let row = "2024-07-02,Opening balance adjustment,-5\n";
    let layouts = [
        format!(
            "Beginning balance as of 07/01/2024,,\"1,000.00\"\nEnding balance: $995.00\nDate,Description,Amount\n{row}"
        ),
        format!(
            "Date,Description,Amount\n2024-07-01,Opening Balance,1000\n{row}Total,,-5\n,Closing balance,995\n"
        ),
        format!(
            "Date,Description,Amount\nBalance brought forward,1000\n{row}Balance carried forward,995\n"
        ),
    ];
    for layout in layouts {
        let Statement { lines, opening, closing, .. } = read(&layout).unwrap();
        assert_eq!(
            (lines.len(), opening.unwrap().cents, closing.unwrap().cents),
            (1, 100_000, 99_500),
            "{layout}"
        );
    }
}
