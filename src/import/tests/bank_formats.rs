//! One made-up July in each of the banks' formats, and what banks and accidents do to such files.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::statements::{assert_refused, cents, read, read_all};
use crate::error::Result;
use crate::import::Statement;

const OFX: &str = include_str!("../../../fixtures/statements/july.ofx");
const BAI2: &str = include_str!("../../../fixtures/statements/july.bai2");
const CAMT: &str = include_str!("../../../fixtures/statements/july.camt053.xml");
const MT940: &str = include_str!("../../../fixtures/statements/july.mt940");
const ALL: [&str; 4] = [OFX, BAI2, CAMT, MT940];
const JULY: [i64; 3] = [900_000, -80_025, 15_000];

fn joined(bytes: impl AsRef<[u8]>) -> Result<Statement> {
    Ok(Statement::join(read_all(bytes, None)?.0, "f")?.remove(0))
}

#[track_caller]
fn with(text: &str, changes: &[(&str, &str)]) -> String {
    changes.iter().fold(text.into(), |text: String, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    })
}

fn warnings(text: &str) -> String {
    read_all(text, None).unwrap().1.join("\n")
}

#[test]
fn every_format_gives_the_same_month() {
    for text in ALL {
        let july = joined(text).unwrap();
        let lines: Vec<_> = july
            .lines
            .iter()
            .map(|it| {
                (
                    it.date.day(),
                    it.cents,
                    it.check_number.as_deref(),
                    it.is_return,
                    &*it.bank_reference,
                )
            })
            .collect();
        let expected = [
            (2, 900_000, None, false, "B1"),
            (15, -80_025, Some("1001"), false, "B2"),
            (31, 15_000, None, true, "B3"),
        ];
        assert_eq!(lines, expected, "{text}");
        assert_eq!((&*july.lines[0].description, &*july.lines[0].reference), ("CITY & COUNTY", ""));
        assert_eq!(
            (july.account.as_deref(), july.currency.as_deref()),
            (Some("4417"), Some("USD"))
        );
        assert_eq!(july.opening.map(|it| it.cents), (text != OFX).then_some(500_000));
        assert_eq!(july.closing.unwrap().cents, 1_334_975);
        let first = if text == BAI2 { "2024-07-02" } else { "2024-07-01" };
        assert_eq!(
            [july.first_day, july.last_day].map(|it| it.unwrap().to_string()),
            [first, "2024-07-31"]
        );
        assert_eq!(warnings(text), "");
        assert_refused(
            read_all(text, Some("[columns]\ndate = 1\namount = 2")),
            &["needs no mapping"],
        );
    }
}

#[test]
fn line_ends_and_encodings_make_no_difference() {
    for text in ALL {
        let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        let saved =
            [text.replace('\n', "\r\n").into_bytes(), text.replace('\n', "\r").into_bytes(), utf16];
        for bytes in saved {
            assert_eq!(joined(bytes).unwrap(), joined(text).unwrap());
        }
    }
    let (before, after) = OFX.split_once("CITY").unwrap();
    let (all, warnings) =
        read_all([before.as_bytes(), b"CIT\xc9", after.as_bytes()].concat(), None).unwrap();
    assert_eq!((&*all[0].lines[0].description, warnings.len()), ("CITÉ & COUNTY", 0));
}

#[test]
fn lines_that_share_a_line_of_the_file_are_numbered() {
    for text in [OFX.replace(">\n", ">"), CAMT.replace('\n', ""), BAI2.replace("/\n", "/ ")] {
        let numbers: Vec<_> = joined(&text).unwrap().lines.iter().map(|it| it.line).collect();
        assert_eq!(numbers, [1, 2, 3], "{text}");
    }
}

#[test]
fn a_file_that_does_not_add_up_is_refused() {
    for (text, change, words) in [
        (MT940, ("D800,25", "D800,52"), "a difference of 0.27"),
        (MT940, (":62M:C240715USD", ":62M:C240715EUR"), "another currency"),
        (
            MT940,
            (":62M:C240715USD13199,75\n", ""),
            "f:5: the statement that opens here has no closing",
        ),
        (CAMT, (">13349.75<", ">13349.57<"), "a difference of 0.18"),
        (CAMT, ("<NbOfNtries>3", "<NbOfNtries>4"), "count of \"4\""),
        (CAMT, ("9950.25", "9950.52"), "sum of 9,950.52"),
        (CAMT, ("\"USD\">150", "\"EUR\">150"), "\"USD\" and \"EUR\""),
        (CAMT, ("800.25<", "800.255<"), "whole cents"),
        (
            BAI2,
            ("475,80025", "475,80052"),
            "f:12: the account's control total is 2800000, but its records give 2800027",
        ),
        (BAI2, ("49,2800000,3", "49,2800000,4"), "account's count of records"),
        (BAI2, ("98,2800000,1", "98,2800000,2"), "count of accounts"),
        (BAI2, ("99,9169950", "99,9169951"), "file's control total"),
        (BAI2, ("16,475", "16,801"), "801"),
        (OFX, ("<NAME>CHECK</STMTTRN>", ""), "not closed"),
        (OFX, ("<TRNAMT>150.00", ""), "TRNAMT"),
        (OFX, ("20240715", "20240732"), "f:17:"),
        (OFX, ("<SEVERITY>INFO", "<SEVERITY>ERROR<MESSAGE>Try later"), "Try later"),
        (OFX, ("<FITID>B3", "<CURRENCY><CURRATE>1.1<CURSYM>EUR</CURRENCY>"), "\"EUR\""),
    ] {
        assert_refused(joined(with(text, &[change])), &[words]);
    }
}

#[test]
fn statements_of_one_account_must_follow_each_other() {
    let (first, second) = MT940.split_once("-}\n").unwrap();
    assert_eq!(cents(joined(format!("{second}{first}"))), JULY);
    assert_refused(joined(format!("{first}{first}")), &["\"4417\"", "is there twice"]);
    assert_refused(joined(OFX.repeat(2)), &["is there twice"]);
    let later = with(second, &[("13199,75", "13099,75"), ("13349,75", "13249,75")]);
    assert_refused(
        joined(format!("{first}{later}")),
        &["closes at 13,199.75", "opens at 13,099.75"],
    );
    let other = format!("{first}{}", later.replace("4417", "9"));
    assert_eq!(Statement::join(read_all(other, None).unwrap().0, "f").unwrap().len(), 2);
}

#[test]
fn ofx_is_read_as_banks_bend_it() {
    for change in [
        ("<FITID>B2", "<MEMO><REFNUM></REFNUM><SIC/><FITID>B2</FITID>"),
        ("CITY &amp; COUNTY", "R&D < 5 <![CDATA[<TRNAMT>1]]><!-- <STMTTRN> -->"),
        ("<TRNAMT>-800.25", "<trnamt>-800,2500"),
        ("-800.25", "800.25"),
        ("</BANKTRANLIST>", "</BANKTRANLIST><STMTTRNP><TRNTYPE>POS<TRNAMT>-1</STMTTRNP>"),
    ] {
        let text = with(OFX, &[change, ("ACH RETURN", "ACH")]);
        assert_eq!(cents(joined(&text)), JULY, "{text}");
    }
    let replaced = with(OFX, &[("<FITID>B3", "<FITID>B3<CORRECTFITID>B1<CORRECTACTION>REPLACE")]);
    assert_eq!(cents(joined(replaced)), JULY[1..]);
    assert!(warnings(&OFX.replace("<DTASOF>20240731", "<DTASOF>20240809")).contains("--closing"));
}

#[test]
fn a_custodians_ofx_gives_the_lines_that_move_cash() {
    let trade = |name: &str, total: &str| {
        format!(
            "<{name}><INVTRAN><FITID>1<DTTRADE>20240701<DTSETTLE>20240703</INVTRAN><TOTAL>{total}</{name}>"
        )
    };
    let trades = [trade("BUYSTOCK", "-70"), trade("REINVEST", "-5"), trade("INCOME", "3")].concat();
    let text =
        format!("<OFX><INVSTMTRS><CURDEF>USD<INVTRANLIST>{trades}</INVTRANLIST></INVSTMTRS></OFX>");
    assert_eq!(read(&text).unwrap().lines[0].date.day(), 3);
    assert_eq!(cents(read(&text)), [-7000, 300]);
}

#[test]
fn camt_leaves_out_what_is_not_booked_and_takes_a_batch_as_one() {
    let pending =
        r#"<Ntry><Amt Ccy="USD">7</Amt><CdtDbtInd>DBIT</CdtDbtInd><Sts>PDNG</Sts></Ntry></Stmt>"#;
    let text = with(CAMT, &[("</Stmt>", pending)]);
    assert_eq!(cents(read(&text)), JULY);
    assert!(warnings(&text).contains("left out a line of (7)"));

    let part = "<TxDtls><Refs><ChqNb>001001</ChqNb></Refs></TxDtls>";
    let batch = read(&with(CAMT, &[(part, &part.repeat(50_000))])).unwrap();
    assert_eq!((batch.lines.len(), &batch.lines[1].check_number), (3, &None));
    let prefixed = CAMT.replace('<', "<n:").replace("<n:/", "</n:").replace("<n:?", "<?");
    assert_eq!(cents(read(&prefixed)), JULY);
}

#[test]
fn mt940_dates_a_line_by_the_day_it_was_booked() {
    let dated = |line: &str| {
        let text = format!(
            ":20:A\n:25:1\n:60F:D231229EUR1,\n:61:{line}\n:86:at 10\n:15:00\n:62F:D240301EUR2,\n"
        );
        read(&text).unwrap().lines[0].date.to_string()
    };
    assert_eq!(dated("2312310102DR1,NMSC"), "2024-01-02");
    assert_eq!(dated("2401021229RC1,NMSC"), "2023-12-29");
    assert_eq!(dated("240230    D1,00NINT"), "2024-02-29");
}

#[test]
fn bai2_heeds_a_groups_status_and_currency() {
    let file = |groups: &[(u8, &str, u32)]| {
        let group = |&(status, currency, units): &(u8, &str, u32)| {
            format!(
                "02,F,B,{status},240701,,{currency},2/\n03,1,/\n16,195,{units},,,,A/B/\n49,{units},3/\n98,{units},1,5/\n"
            )
        };
        let (total, count) = (groups.iter().map(|it| it.2).sum::<u32>(), groups.len());
        let groups: String = groups.iter().map(group).collect();
        format!("01,B,F,240702,0600,1,,,2/\n{groups}99,{total},{count},{}/\n", 5 * count + 2)
    };
    assert_eq!(cents(joined(file(&[(1, "", 5), (1, "", 6)]))), [5, 6]);
    assert_eq!(cents(joined(file(&[(1, "", 5), (3, "", 6), (4, "", 7)]))), [6]);
    assert_eq!(cents(joined(file(&[(1, "JPY", 5)]))), [500]);
    let partial =
        with(BAI2, &[("100,900000", "100,900001"), ("3700000", "3700001"), ("9169950", "9169951")]);
    assert!(
        warnings(&partial).contains("the credits total 9,000.01, but those listed come to 9,000")
    );
}

#[test]
fn other_formats_and_what_is_past_a_limit_are_named() {
    for (text, words) in [
        (CAMT.replace("BkToCstmrStmt", "BkToCstmrAcctRpt"), "camt.052"),
        (MT940.replace(":60F:", ":34F:"), "MT942"),
        ("!Type:Bank\nD07/01/2024\n".into(), "QIF"),
        ("<html><table></table></html>".into(), "web page"),
        ("<OFX></OFX>".into(), "holds no statement"),
        (format!("<OFX>{}", "<STMTTRN>".repeat(200)), "100 deep"),
        (format!("<BkToCstmrStmt>{}", "<a>".repeat(200)), "100 deep"),
        (format!("<OFX>{}", "<A>".repeat(100_001)), "100,000 tags"),
        (format!("<OFX>{}", "<STMTRS></STMTRS>".repeat(100_001)), "100,000 statements"),
        (CAMT.replace("&amp;", "&big;"), "entity \"big\""),
    ] {
        assert_refused(read(&text), &[words]);
    }
}

/// A download that stops gives a fault, or whole statements that say where they close.
#[test]
fn a_file_cut_anywhere_loses_no_line_in_silence() {
    for text in ALL {
        for statement in (0..text.len()).filter_map(|length| joined(&text[..length]).ok()) {
            let found = (statement.lines.len(), statement.closing.unwrap().cents);
            assert!(
                found == (3, 1_334_975) || (text == MT940 && found == (2, 1_319_975)),
                "{text}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(15), failure_persistence: None, ..ProptestConfig::default() })]

    /// OFX has no control total, so of it this shows only that nothing panics.
    #[test]
    fn one_changed_character_is_refused_or_moves_no_amount(
        text in prop::sample::select(&ALL[..]),
        at in any::<prop::sample::Index>(),
        new in "[0-9CD,./<>&: é\n-]?",
    ) {
        let at = at.index(text.len());
        let changed = format!("{}{new}{}", &text[..at], &text[at + 1..]);
        if let Ok((all, warnings)) = read_all(&changed, None) && warnings.is_empty() && text != OFX {
            let found: Vec<_> = all.iter().flat_map(|it| &it.lines).map(|it| it.cents).collect();
            prop_assert_eq!(found, JULY, "{}", changed);
        }
    }
}
