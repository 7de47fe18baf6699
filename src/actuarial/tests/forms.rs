use super::*;

/// From 60, a man is alive with chances 1, 1/2, 1/4; and a woman with 1, 4/5, 2/5, 1/5.
const LIVES: &str = "
    payments.per_year = 1
    mortality.default.male = { rates = { 0 = 0, 60 = 0.5, 62 = 1 }, interpolate = 'step' }
    mortality.default.female = { rates = { 0 = 0, 60 = 0.2, 61 = 0.5, 63 = 1 }, interpolate = 'step' }
";

fn valued(form: &str, interest: &str, person: Person) -> Liabilities {
    let elected =
        if person.role == Role::Retired { "" } else { "allowance.pensioner.elections.x = 1" };
    let form_position = (person.role == Role::Retired).then_some(0);
    let basis = format!(
        "{LIVES}{CAREER}form.x = {{ {form} }}\nallowance.deferred.start_age = 60\n{elected}"
    );
    value(&basis, interest, &[Person { form: form_position, ..person }])
}

fn retired(years: i32, dollars: i64) -> Person<'static> {
    Person { years_paid: Some(years), ..pensioner(60, dollars) }
}

/// Whose life allowance is 10,000.
fn retiring() -> Person<'static> {
    active(60, 10, 50_000)
}

#[test]
fn a_survivor_gets_their_share_once_the_member_has_died() {
    // The widow's chances are 0, 1/2 × 4/5, 3/4 × 2/5 and 1/5.
    let half = [10_000.0, 5_000.0 + 2_000.0, 2_500.0 + 1_500.0, 1_000.0];
    assert_paid(&valued("survivor = 0.5", "0", retired(0, 10_000)), &half);
    assert_paid(&valued("survivor = 0.5, factor = 0.9", "0", retiring()), &half.map(|it| 0.9 * it));
    let widower = Person {
        spouse: Spouse { married: Some(false), ..Spouse::default() },
        ..retired(0, 10_000)
    };
    assert_paid(&valued("survivor = 0.5", "0", widower), &[10_000.0, 5_000.0, 2_500.0]);
    let deferred = valued("survivor = 0.5", "0", person("deferred", Role::Deferred, 59, 10_000));
    assert_paid(&deferred, &[&[0.0][..], &half].concat());
}

#[test]
fn an_allowance_pops_up_if_the_spouse_dies_first() {
    // He is alone with chances 0, 1/2 × 1/5 and 1/4 × 3/5.
    let paid = [8_000.0, 7_200.0 + 200.0, 4_400.0 + 300.0, 1_600.0];
    let form = "survivor = 1, pop_up = true, factor = 0.8";
    assert_paid(&valued(form, "0", retiring()), &paid);
    assert_paid(&valued(form, "0", retired(0, 8_000)), &paid);
    let recorded = Person { pop_up_amount: Some(1_000_000), ..retired(0, 8_000) };
    assert_paid(
        &valued("survivor = 1, pop_up = true, factor = 'equivalent'", "0", recorded),
        &paid,
    );
}

#[test]
fn an_equivalent_form_is_worth_the_life_allowance() {
    for form in ["survivor = 1, pop_up = true", "certain = 3", "survivor = 0.5, certain = 2"] {
        let valued = valued(&format!("{form}, factor = 'equivalent'"), "0.25", retiring());
        assert_dollars(valued.total(), 10_000.0 + 5_000.0 / 1.25 + 2_500.0 / 1.5625);
        assert!(valued.year(0).benefits < 9_000.into(), "{form}");
    }
}

#[test]
fn a_guarantee_runs_from_retirement() {
    assert_paid(&valued("certain = 4", "0", retiring()), &[10_000.0; 4]);
    assert_paid(&valued("certain = 10", "0", retired(8, 1_000)), &[1_000.0, 1_000.0, 250.0]);
    assert_paid(
        &valued("certain = 10, certain_only = true", "0", retired(8, 1_000)),
        &[1_000.0; 2],
    );
    assert_paid(&valued("certain = 10", "0", retired(12, 1_000)), &[1_000.0, 500.0, 250.0]);
    let with_survivor = valued("certain = 2, survivor = 1", "0", retired(0, 1_000));
    assert_paid(&with_survivor, &[1_000.0, 1_000.0, 550.0, 200.0]);
}

#[test]
fn a_cash_refund_returns_what_is_left_of_the_account() {
    // Deaths at mid-year leave 15,000 of it in the first year, and 5,000 in the second.
    let paid = [10_000.0 + 7_500.0, 5_000.0 + 1_250.0, 2_500.0];
    for person in [retired(0, 10_000), retiring()] {
        let person = Person { contributions: Some(2_000_000), ..person };
        assert_paid(&valued("cash_refund = true", "0", person), &paid);
    }
}

#[test]
fn a_drop_keeps_the_first_payments_in_an_account() {
    let form = "drop = { years = 2, credit = 0.6, interest = 0.1 }";
    let account = 6_000.0 * 1.21 + 3_000.0 * 1.1;
    assert_paid(&valued(form, "0", retiring()), &[0.0, 0.0, account + 2_500.0]);
    let a_year_in = Person { drop_balance: Some(700_000), ..retired(1, 10_000) };
    assert_paid(&valued(form, "0", a_year_in), &[0.0, 13_000.0 * 1.1 + 5_000.0, 2_500.0]);
}

#[test]
fn those_who_elect_no_form_keep_the_usual_spouses_share() {
    let basis = format!(
        "{LIVES}{CAREER}marriage.married = 0.5\nform.joint.survivor = 1
        allowance.service = {{ spouse_share = 0.4, elections = {{ joint = 0.25, life = 0.25 }}, assumed_forms = {{ joint = 0.25, life = 0.25 }} }}"
    );
    let widow = 10_000.0 * (0.25 + 0.5 * 0.5 * 0.4);
    for person in [retiring(), pensioner(60, 10_000)] {
        assert_paid(
            &value(&basis, "0", &[person]),
            &[10_000.0, 5_000.0 + 0.4 * widow, 2_500.0 + 0.3 * widow, 0.2 * widow],
        );
    }
}

#[test]
fn a_death_in_service_can_pay_as_if_the_member_had_retired_under_a_form() {
    let basis = format!(
        "{LIVES}{}marriage.married = 1\nform.joint = {{ survivor = 0.5, factor = 0.9 }}
        decrement.ordinary_death.rate = 1
        benefit.death = [{{ on = 'ordinary_death', pays = 'spouse', same_as = 'pension', form = 'joint' }}, {{ on = 'ordinary_death', pays = 'lump-sum', dollars = 7 }}]",
        CAREER.replace("retire_by_age = 60", "retire_by_age = 61")
    );
    assert_paid(&value(&basis, "0", &[retiring()]), &[4_500.0, 3_600.0, 1_800.0, 900.0]);
    assert_paid(&value(&basis, "0", &[active(59, 10, 50_000)]), &[7.0]);
}

#[test]
fn a_form_that_needs_what_the_census_lacks_is_refused() {
    for (form, person, reason) in [
        ("certain = 5", pensioner(60, 1), "retirement_date"),
        ("cash_refund = true", pensioner(60, 1), "no contributions"),
        ("drop = { years = 3, interest = 0 }", retired(1, 1), "no drop_balance"),
        ("survivor = 1, pop_up = true, factor = 'equivalent'", retired(1, 1), "pop_up_amount"),
    ] {
        let error = try_value(
            &format!("{LIVES}form.x = {{ {form} }}"),
            "0",
            &[Person { form: Some(0), ..person }],
        )
        .unwrap_err();
        assert!(error.contains(reason), "{error}");
    }
}
