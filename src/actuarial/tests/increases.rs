use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn paid(terms: &str, people: &[Person]) -> Liabilities {
    value(
        &format!("{FIVE_PAYMENTS}{CAREER}allowance.pensioner = {{ increase = 0.1, {terms} }}"),
        "0",
        people,
    )
}

fn retired(years: i32, dollars: i64) -> Person<'static> {
    Person { years_paid: Some(years), ..pensioner(60, dollars) }
}

#[test]
fn a_simple_increase_is_on_the_original_allowance() {
    let simple = "increase_kind = 'simple'";
    let from_1000 = [1000.0, 1100.0, 1200.0, 1300.0, 1400.0];
    assert_paid(&paid(simple, &[active(60, 10, 5_000)]), &from_1000);
    let three_on = from_1000.map(|amount| amount + 300.0);
    assert_paid(&paid(simple, &[retired(3, 1_300)]), &three_on);
    assert_paid(
        &paid(&format!("{simple}, assumed_start_age = 57"), &[pensioner(60, 1_300)]),
        &three_on,
    );
    let recorded = Person { original_amount: Some(50_000), ..pensioner(60, 1_300) };
    assert_paid(&paid(simple, &[recorded]), &[1300.0, 1350.0, 1400.0, 1450.0, 1500.0]);
}

#[test]
fn an_increase_on_a_capped_amount_compounds_until_it_reaches_the_cap() {
    let capped = "increase_on_first = 12000";
    let crossing = [10_000.0, 11_000.0, 12_100.0, 13_300.0, 14_500.0];
    assert_paid(&paid(capped, &[pensioner(60, 10_000)]), &crossing);
    assert_paid(&paid(capped, &[active(60, 10, 50_000)]), &crossing);
    let with_a_larger = [40_000.0, 42_200.0, 44_500.0, 46_900.0, 49_300.0];
    assert_paid(&paid(capped, &[active(60, 10, 50_000), active(60, 10, 150_000)]), &with_a_larger);
    let row = Person { count: 2, ..pensioner(60, 20_000) };
    assert_paid(&paid(capped, &[row]), &crossing.map(|amount| 2.0 * amount));
}

#[test]
fn increases_start_after_a_wait_or_from_an_age_whichever_is_later() {
    let third_year = [1000.0, 1000.0, 1000.0, 1100.0, 1210.0];
    assert_paid(&paid("increase_after = 3", &[active(60, 10, 5_000)]), &third_year);
    assert_paid(&paid("increase_after = 5", &[retired(2, 1_000)]), &third_year);
    assert_paid(
        &paid("increase_after = 2, increase_from_age = 63", &[retired(0, 1_000)]),
        &third_year,
    );
    assert_paid(
        &paid("increase_after = 3, increase_from_age = 61", &[retired(0, 1_000)]),
        &third_year,
    );
}

#[test]
fn a_class_or_a_tier_has_its_own_increase_and_mortality() {
    let basis = format!(
        "{FIVE_PAYMENTS}{CAREER}
        allowance.service.increase = 0.5
        allowance.safety.increase = 0.1
        mortality.safety.unisex = {{ rates = {{ 0 = 0, 61 = 1 }}, interpolate = 'step' }}
        tier.new.hired_from = 2015-01-01
        allowance.new.increase = 0"
    );
    let safety = Person { status: "safety", ..active(60, 10, 5_000) };
    assert_paid(&value(&basis, "0", &[safety]), &[1000.0, 1100.0]);
    assert_paid(&value(&basis, "0", &[active(60, 2, 25_000)]), &[1000.0; 5]);
    let in_tier = Person { tier: Some(1), ..pensioner(63, 1_000) };
    assert_paid(&value(&basis, "0", &[in_tier]), &[1000.0; 2]);
    let unplaced = value(&basis, "0", &[pensioner(63, 1_000)]);
    assert_paid(&unplaced, &[1000.0, 1500.0]);
    assert_eq!(unplaced.without_tier, 1);
}

#[test]
fn a_classs_disabled_members_keep_the_disabled_table_unless_it_has_its_own() {
    let table = |name, last| {
        format!(
            "mortality.{name}.unisex = {{ rates = {{ 0 = 0, {last} = 1 }}, interpolate = 'step' }}\n"
        )
    };
    let basis = format!(
        "{FIVE_PAYMENTS}{CAREER}decrement.ordinary_disability.rate = 1
        benefit.disabled = {{ on = 'ordinary_disability', dollars = 100 }}\n{}{}",
        table("safety", 70),
        table("disability", 60)
    );
    let safety = [Person { status: "safety", ..active(59, 10, 5_000) }];
    assert_paid(&value(&basis, "0", &safety), &[100.0; 2]);
    assert_paid(&value(&(basis + &table("safety_disability", 61)), "0", &safety), &[100.0; 3]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(17), failure_persistence: None, ..ProptestConfig::default() })]

    /// Against an allowance followed one year at a time from the day it started.
    #[test]
    fn any_terms_give_what_a_year_by_year_record_does(
        original in 1_000..40_000_i64,
        (is_simple, cap) in (any::<bool>(), 5_000..60_000_i32),
        (wait, from_age, served) in (1..6, 55..64, 0..8),
    ) {
        let original = original as f64;
        let step = |(amount, years): &(f64, i32)| {
            let is_due = years + 1 >= wait && 60 - served + years + 1 >= from_age;
            let base = (if is_simple { original } else { *amount }).min(cap.into());
            Some((amount + if is_due { 0.1 * base } else { 0.0 }, years + 1))
        };
        let record = std::iter::successors(Some((original, 0)), step).skip(served as usize);
        let expected: Vec<f64> = record.take(5).map(|(amount, _)| amount).collect();
        let kind = if is_simple { "simple" } else { "compound" };
        let terms = format!("increase_kind = '{kind}', increase_on_first = {cap}, increase_after = {wait}, increase_from_age = {from_age}");
        let person = Person { amount: (expected[0] * 100.0).round() as i64, ..retired(served, 0) };
        let valued = paid(&terms, &[person]);
        for (year, amount) in expected.into_iter().enumerate() {
            prop_assert!((valued.year(year).benefits.to_f64().unwrap() - amount).abs() < 0.52);
        }
    }
}
