use std::collections::BTreeMap;

use super::properties::{METHODS, basis};
use super::*;

type Year = (Option<Person<'static>>, Option<Person<'static>>, Option<MemberOutcome>);

/// The losses by source, and the whole loss as the two valuations give it.
fn losses(basis: &str, members: &[Year]) -> (BTreeMap<Source, Decimal>, Decimal) {
    let assumptions = read(basis).unwrap();
    let opening = model(&assumptions);
    let closing = Model::new(&assumptions, "2021-06-30".parse().unwrap(), 2022);
    let run = Run::new(Decimal::new(7, 2), assumptions.conventions.method);
    let mut comparison = Comparison::new(&opening, &closing);
    let (mut at_start, mut at_end) = (Aggregator::new(&opening), Aggregator::new(&closing));
    for (before, after, outcome) in members {
        comparison.add(before.as_ref(), after.as_ref(), *outcome).unwrap();
        before.iter().for_each(|person| at_start.add(person).unwrap());
        after.iter().for_each(|person| at_end.add(person).unwrap());
    }
    let [start, end] = [at_start, at_end].map(|roll| roll.finish().value(run).unwrap());
    let paid = start.year(0);
    let expected = (start.total() + start.total_normal_cost() - paid.benefits_at_start)
        * Decimal::new(107, 2)
        - (paid.benefits - paid.benefits_at_start);
    (comparison.losses(run).unwrap(), end.total() - expected)
}

/// A year in which nobody moves, pay rises by 3% and allowances by 1.5%.
fn quiet_year() -> Vec<Year> {
    let saver = |person, cents| Person { contributions: Some(cents), ..person };
    let deferred = |age| person("deferred", Role::Deferred, age, 9_000);
    let stays = |before, after| (Some(before), Some(after), None);
    vec![
        stays(active(40, 12, 60_000), active(41, 13, 61_800)),
        stays(active(58, 30, 130_000), active(59, 31, 133_900)),
        stays(saver(active(30, 3, 40_000), 900_000), saver(active(31, 4, 42_000), 1_254_000)),
        stays(active(62, 25, 80_000), active(63, 26, 82_400)),
        stays(pensioner(75, 30_000), pensioner(76, 30_450)),
        stays(deferred(50), deferred(51)),
    ]
}

fn injected() -> Vec<(Source, usize, Year)> {
    let quiet = quiet_year();
    let becomes = |member: usize, after, outcome| (quiet[member].0, after, outcome);
    let moved = Some(MemberOutcome::Moved);
    let disabled = person("ordinary_disability", Role::Disabled, 41, 24_000);
    vec![
        (Source::Mortality, 4, becomes(4, None, Some(MemberOutcome::Died))),
        (Source::Mortality, 0, becomes(0, None, Some(MemberOutcome::Died))),
        (Source::Retirement, 1, becomes(1, Some(pensioner(59, 90_000)), moved)),
        (Source::Disability, 0, becomes(0, Some(disabled), moved)),
        (Source::Termination, 2, becomes(2, None, moved)),
        (Source::Pay, 1, becomes(1, Some(active(59, 31, 90_000)), None)),
        (Source::Allowances, 4, becomes(4, Some(pensioner(76, 33_000)), None)),
        (Source::NewEntrants, 6, (None, Some(active(35, 5, 50_000)), moved)),
        (Source::Data, 4, becomes(4, Some(pensioner(71, 30_450)), Some(MemberOutcome::Corrected))),
        (Source::Data, 0, becomes(0, Some(active(41, 18, 61_800)), None)),
    ]
}

#[test]
fn the_sources_sum_to_the_whole_and_one_cause_moves_only_its_own() {
    for (method, timing) in METHODS.into_iter().zip(["start-of-year", "mid-year"]) {
        let basis = basis(method, timing) + "\nallowance.deferred.start_age = 62";
        let (quiet, _) = losses(&basis, &quiet_year());
        for source in [Source::Pay, Source::Allowances, Source::NewEntrants, Source::Data] {
            assert_eq!(quiet[&source], Decimal::ZERO, "{source:?}");
        }
        for (cause, member, year) in injected() {
            let mut members = quiet_year();
            members.resize(7, (None, None, None));
            members[member] = year;
            let (sources, whole) = losses(&basis, &members);
            let remainder = whole - sources.values().sum::<Decimal>();
            assert!(remainder.abs() < Decimal::TEN, "{method}, {cause:?}: {remainder}");
            let moved: Vec<_> =
                Source::ALL.into_iter().filter(|s| sources[s] != quiet[s]).collect();
            assert_eq!(moved, [cause], "{method}");
        }
    }
}

#[test]
fn deaths_as_expected_bring_neither_gain_nor_loss() {
    // Of four aged 6 on table L, one dies.
    let mut members = vec![(Some(pensioner(6, 1_000)), Some(pensioner(7, 1_000)), None); 4];
    members[0] = (members[0].0, None, Some(MemberOutcome::Died));
    let (sources, _) = losses(TABLE_L, &members);
    assert!(sources.values().all(|loss| loss.abs() <= Decimal::ONE), "{sources:?}");
}

#[test]
fn increases_and_a_drop_that_go_as_assumed_bring_neither_gain_nor_loss() {
    let basis = format!(
        "{FIVE_PAYMENTS}form.banked.drop = {{ years = 3, interest = 0.05 }}
        allowance.service = {{ increase = 0.1, increase_kind = 'simple', increase_on_first = 900 }}"
    );
    let member = |age, years, dollars, balance: i64| Person {
        form: Some(0),
        years_paid: Some(years),
        drop_balance: Some(balance * 100),
        ..pensioner(age, dollars)
    };
    let year = (Some(member(60, 1, 1_100, 1_000)), Some(member(61, 2, 1_190, 2_205)), None);
    let (sources, whole) = losses(&basis, &[year]);
    assert!(sources.values().chain([&whole]).all(|loss| loss.abs() <= Decimal::TWO), "{sources:?}");
}
