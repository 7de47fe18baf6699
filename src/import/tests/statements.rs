//! Statements in the layouts that banks use.

use crate::error::{Problems, Result};
use crate::import::{Input, ReadOptions, Statement, StatementMapping, read_statements};

/// With the warnings.
pub(super) fn read_all(
    bytes: impl AsRef<[u8]>,
    mapping: Option<&str>,
) -> Result<(Vec<Statement>, Vec<String>)> {
    let (stated, mut problems) = (ReadOptions::default(), Problems::default());
    let parse =
        |text: &str| StatementMapping::read(&Input::from_bytes("m", text.as_bytes()), &stated);
    let mapping = mapping.map(parse).transpose()?;
    let options = mapping.as_ref().map_or(&stated, |mapping| &mapping.options);
    let input = Input::from_bytes("f", bytes.as_ref());
    let statements = read_statements(&input, options, mapping.as_ref(), &mut problems)?;
    Ok((statements, problems.warnings.iter().map(ToString::to_string).collect()))
}

pub(super) fn read(text: &str) -> Result<Statement> {
    read_all(text, None).map(|(mut statements, _)| statements.remove(0))
}

fn mapped(text: &str, mapping: &str) -> Result<Statement> {
    read_all(text, Some(mapping)).map(|(mut statements, _)| statements.remove(0))
}

#[track_caller]
pub(super) fn cents(statement: Result<Statement>) -> Vec<i64> {
    statement.unwrap().lines.iter().map(|line| line.cents).collect()
}

#[track_caller]
pub(super) fn assert_refused<T: std::fmt::Debug>(outcome: Result<T>, words: &[&str]) {
    let fault = outcome.unwrap_err().to_string();
    assert!(words.iter().all(|word| fault.contains(word)), "{fault}");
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

#[test]
fn a_type_is_understood_or_refused() {
    let typed = |kind: &str| read(&format!("Date,Type,Amount\n2024-07-01,{kind},10\n"));
    for kind in ["Check", "CHECK PAID", "Fee", "Wire Out", "DR", "ATM Withdrawal", "Direct debit"] {
        assert_eq!(cents(typed(kind)), [-1000], "{kind}");
    }
    for kind in ["Check Deposit", "Interest", "Incoming wire", "C", ""] {
        assert_eq!(cents(typed(kind)), [1000], "{kind}");
    }
    for kind in [
        "Returned",
        "Returned check",
        "Deposit reversal",
        "Transfer",
        "Interest charge",
        "Deposit fee",
    ] {
        assert_refused(typed(kind), &["f:2:", kind, "--map"]);
    }
    assert_eq!(
        cents(read("Date,Type,Amount\n2024-07-01,Wire,+10\n2024-07-01,Check,1\n")),
        [1000, -100]
    );
}

#[test]
fn a_type_that_contradicts_a_signed_amount_is_refused_or_named() {
    let typed = |kind: &str| format!("Date,Type,Amount\n2024-07-01,{kind},10\n2024-07-02,Fee,-1\n");
    assert_refused(read(&typed("Check")), &["f:2:", "no minus sign", "\"Check\""]);
    assert!(read_all(typed("POS"), None).unwrap().1[0].ends_with("it is read as money in"));
    let signed = "[file]\npositive = 'credit'\n[columns]\ndate = '1'\ntype = '2'\namount = '3'";
    assert_eq!(cents(mapped(&typed("Check"), signed)), [1000, -100]);
    let sided = mapped("2024-07-01,DR,10\n", &signed.replace("type", "side"));
    assert_eq!(cents(sided), [-1000]);
    assert_eq!(cents(read("Date,Type,Amount\n2024-07-01,Check,1.80025E+03\n")), [-180_025]);
}

#[test]
fn balances_give_unsigned_amounts_their_signs() {
    let rows = ["2024-07-01,Deposit,5,105", "2024-07-02,ACH,20,85", "2024-07-03,Check,20,105"];
    let table = |rows: &[&str]| read(&format!("Date,Type,Amount,Balance\n{}\n", rows.join("\n")));
    assert_eq!(cents(table(&rows)), [500, -2000, 2000]);
    assert_eq!(cents(table(&[rows[2], rows[1], rows[0]])), [2000, -2000, 500]);
    assert_refused(table(&["2024-07-01,ACH,5,105", rows[1]]), &["f:2:", "ACH"]);
    let proved = "Opening balance,1\nClosing balance,11\nDate,Type,Amount\n2024-07-01,Wire,10\n";
    assert_eq!(cents(read(proved)), [1000]);
}

#[test]
fn a_line_that_is_not_posted_is_left_out_and_named() {
    for (header, row) in [
        ("Date,Status,Amount", "2024-07-02,Pending,9"),
        ("Date,Status,Amount", ",Declined,9"),
        ("Date,Type,Amount", "2024-07-02,PENDING DEBIT,9"),
        ("Date,Description,Amount", "Pending,CITY,9"),
        ("Date,Description,Amount", "2024-07-02,Pending: CITY,9"),
    ] {
        let (all, warnings) = read_all(format!("{header}\n{row}\n2024-07-01,,-5\n"), None).unwrap();
        assert_eq!(all[0].lines.len(), 1, "{row}");
        assert!(warnings[0].starts_with("f:2: left out a line of \"9\""), "{warnings:?}");
    }
    assert_refused(read("Date,Status,Amount\n2024-07-02,Returned,9\n"), &["f:2:", "Returned"]);
    assert_refused(read("Date,Status,Amount\n2024-07-02,Queried,9\n"), &["Queried", "unknown"]);
    assert!(
        read("Date,Status,Amount,Balance\n2024-07-02,Returned,-9,1\n").unwrap().lines[0].is_return
    );
}

#[test]
fn a_payee_named_like_a_balance_is_a_payee() {
    let table = |rows: &str| read(&format!("Date,Description,Amount\n2024-07-01,FEE,-1\n{rows}\n"));
    for payee in
        ["NEW BALANCE", "NEW BALANCE 0423", "New Balance Athletics", "Closing Costs Balance"]
    {
        assert_eq!(cents(table(&format!("2024-07-15,{payee},-120"))), [-100, -12_000], "{payee}");
    }
    assert_eq!(
        cents(table("2024-07-02,Previous Balance,-7\n2024-07-03,FEE,-2")),
        [-100, -700, -200]
    );
    assert_eq!(
        cents(table("2024-07-02,NEW BALANCE,-7\n2024-07-03,NEW BALANCE,-7")),
        [-100, -700, -700]
    );
    let running = "Date,Description,Amount,Balance\n2024-07-01,Opening Balance,-120,880\n";
    assert_eq!(cents(read(running)), [-12_000]);

    let card = "Date,Description,Amount\n2024-07-01,Previous Balance,100\n2024-07-02,FEE,-1\n2024-07-31,New Balance,99\n";
    let Statement { lines, closing, .. } = read(card).unwrap();
    assert_eq!((lines.len(), closing.unwrap().cents), (1, 9_900));
}

#[test]
fn a_checks_number_is_found_and_no_other_is_taken_for_one() {
    let line = |reference: &str, check: &str, description: &str| {
        let header = "Date,Reference,Check No,Description,Amount";
        read(&format!("{header}\n2024-07-01,{reference},{check},\"{description}\",-5\n"))
            .unwrap()
            .lines
            .remove(0)
    };
    for text in ["CHECK 1003", "Check Paid #001003", "CHK1003", "Refund cheque no. 1003 Smith"] {
        assert_eq!(line("", "0", text).check_number.as_deref(), Some("1003"), "{text}");
    }
    for text in [
        "CHECK 07/15",
        "CHECK 100.00",
        "CHECK CARD 1234",
        "Online transfer to CHK 4321",
        "CHECKING 1234",
        "RETURNED CHECK FEE, CHECK # 319",
        "PAYCHECK 55",
    ] {
        assert_eq!(line("", "", text).check_number, None, "{text}");
    }
    assert_eq!(line("77", "001003.0", "CITY").check_number.as_deref(), Some("1003"));
    assert_eq!(line("1003", "", "CHECK").check_number.as_deref(), Some("1003"));
    assert_eq!(line("813004592211", "", "CHECK").check_number, None);
    assert_eq!(line("1003", "", "WIRE").check_number, None);
    let returns = ["ACH RETURN", "RTN-UNKNOWN", "RETURN ITEM FEE", "TOTAL RETURN FUND"];
    assert_eq!(returns.map(|text| line("", "", text).is_return), [true, true, false, false]);
}

#[test]
fn accounts_with_their_own_balances_are_kept_apart_and_currencies_are_not_mixed() {
    let rows = "2024-07-01,A,-5,95\n2024-07-01,B,7,7\n2024-07-02,A,-1,94\n";
    let (all, _) = read_all(format!("Date,Account Number,Amount,Balance\n{rows}"), None).unwrap();
    let sizes: Vec<_> = all.iter().map(|it| (it.account.as_deref(), it.lines.len())).collect();
    assert_eq!(sizes, [(Some("A"), 2), (Some("B"), 1)]);
    let (all, _) = read_all(format!("Date,Account Number,Amount,Other\n{rows}"), None).unwrap();
    assert_eq!((all.len(), &all[0].account, all[0].lines.len()), (1, &None, 3));
    assert_refused(
        read("Date,Amount,Currency\n2024-07-01,1,USD\n2024-07-01,1,EUR\n"),
        &["f:3:", "EUR"],
    );
    assert_eq!(
        cents(read("Date,Amount,Currency,Balance,Currency\n2024-07-01,1,USD,1,USD\n")),
        [100]
    );
}

#[test]
fn a_mapping_names_the_columns_and_the_banks_words() {
    let text = "Konto 1\nTag;Wer;Was;Wert;S/H;Stand\n13.07.2024;Stadt;Beitrag;1.000,50;H;ok\n14.07.2024;Bank;;2,00;S;ok\n15.07.2024;;;9,00;S;offen\n";
    let mapping = r#"
        [columns]
        date = "Tag"
        amount = "Wert"
        side = "S/H"
        status = "Stand"
        memo = ["Wer", "Was"]
        [words]
        money_in = "H"
        money_out = ["S"]
        posted = "OK"
        skip = "offen""#;
    assert_eq!(cents(mapped(text, mapping)), [100_050, -200]);
    assert_eq!(mapped(text, mapping).unwrap().lines[0].description, "Stadt Beitrag");
    assert_refused(
        mapped(text, &mapping.replace("\"Wert\"", "\"Summe\"")),
        &["no column \"Summe\""],
    );
    assert_refused(
        mapped(text, &mapping.replace("amount", "amont")),
        &["m:4:", "did you mean \"amount\""],
    );
    assert_refused(mapped(text, &mapping.replace("\"Tag\"", "1")), &["every one by its number"]);
    assert_refused(mapped(text, "[columns]\ndate = 1"), &["either amount or both"]);
    assert_refused(read(text), &["--map"]);
}

#[test]
fn a_mapping_numbers_the_columns_of_a_file_with_no_header() {
    let rows = "07/15/2024,800.00,*,1001,CHECK\n07/16/2024,-5,*,,REFUND\n";
    let by_number =
        "[file]\npositive = \"debit\"\n[columns]\ndate = 1\namount = 2\ncheck = 4\ndescription = 5";
    let by_letter =
        "[file]\nheader = false\npositive = \"debit\"\n[columns]\ndate = \"A\"\namount = \"B\"";
    for (above, mapping) in
        [("", by_number), ("", by_letter), ("Account 12\nA,B,C,D,E\n", by_number)]
    {
        let statement = mapped(&format!("{above}{rows}"), mapping);
        assert_eq!(statement.as_ref().unwrap().lines[0].line, 1 + above.lines().count() as u64);
        assert_eq!(cents(statement), [-80_000, 500]);
    }
    assert_refused(mapped(&rows.replace("07/15", "07/45"), by_number), &["f:1:", "07/45"]);
    assert_refused(mapped(rows, &by_number.replace("= 5", "= 6")), &["column 6"]);
}
