//! No page shows an amount that belongs to one or two people, nor two that differ by one.

use std::collections::BTreeSet;

use crate::office::{OPENING, Office, PLAN};

/// Every whole number of four digits or more, in what is shown and in what is embedded.
fn numbers(page: &str) -> BTreeSet<i64> {
    let words = page.split(|c: char| !c.is_ascii_digit() && c != ',');
    words
        .filter_map(|word| word.replace(',', "").parse().ok())
        .filter(|number| *number >= 1000)
        .collect()
}

#[track_caller]
fn assert_hidden(office: &Office, secrets: &[i64], shown: &[i64]) {
    for options in ["--brief", ""] {
        let seen = numbers(
            &office.sh(&format!("value --as-of 2021-06-30 --format html {options}")).exits(0).out,
        );
        for secret in secrets {
            assert!(!seen.contains(secret), "{secret} is shown");
            assert_eq!(
                seen.iter().find(|number| seen.contains(&(*number + secret))),
                None,
                "{secret} is a difference"
            );
        }
        assert!(
            !options.is_empty() || shown.iter().all(|number| seen.contains(number)),
            "{shown:?} are not all shown"
        );
    }
}

fn office(rows: &str) -> Office {
    let office = Office::with(PLAN, OPENING);
    office
        .append_rows(
            "year.csv",
            "2021-06-30,investment_income,,50000\n2021-06-30,liability,in_payment,1400000",
        )
        .exits(0);
    let pensioners =
        (0..12).map(|n| format!("2021-06-30,R{n},service,20000,M,19{}-03-17\n", 50 + n / 7 * 5));
    office.write(
        "census.csv",
        format!(
            "date,member,status,annual_amount,sex,birth_date\n{}{rows}",
            pensioners.collect::<String>()
        ),
    );
    office.sh("append census.csv").exits(0);
    office
}

#[test]
fn a_status_of_one_or_two_takes_another_with_it() {
    let office = office(
        "2021-06-30,D,accidental_disability,87654,F,1981-04-19\n2021-06-30,C,child,4321,F,2011-04-19\n",
    );
    assert_hidden(&office, &[87_654, 4_321, 91_975], &[331_975]);
    office.sh("value --as-of 2021-06-30").says("87,654");
}

#[test]
fn a_band_or_a_sex_of_one_keeps_its_statuss_total() {
    assert_hidden(&office("2021-06-30,X,service,87654,M,1921-04-19\n"), &[87_654], &[327_654]);
    assert_hidden(&office("2021-06-30,X,service,87654,F,1950-04-19\n"), &[87_654], &[327_654]);
}

#[test]
fn one_members_payment_is_in_no_category_and_no_trail() {
    let office = office("");
    let paid: String = (0..4).map(|n| format!("2021-01-31,benefit_payment,service,3000,,R{n}\n2021-01-31,benefit_payment,early,2500,,R{}\n", n + 4)).collect();
    let own =
        "2021-03-31,benefit_payment,death,87654,,R9\n2021-04-30,benefit_payment,service,4321,,R1\n";
    office.append_rows("paid.csv", &(paid + own)).exits(0);
    assert_hidden(&office, &[87_654, 4_321], &[113_975, 16_321]);
}
