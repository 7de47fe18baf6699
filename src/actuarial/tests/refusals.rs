use super::*;

#[test]
fn a_setting_that_makes_no_sense_is_refused_with_the_reason() {
    let cases = [
        ("salary.increase = 4.7", "write 5% as 0.05"),
        ("salary.increse = 0.04", "did you mean \"salary.increase\""),
        ("marriage.married = '1/0'", "not a number"),
        ("decrement.death.rate = 0.1", "unknown variant `death`"),
        ("decrement.retirement = { rate = 0.1, by_age = { 50 = 0.1 } }", "exactly one"),
        ("decrement.ordinary_death.mortality = 'staff'", "mortality.staff, which is not set"),
        ("mortality.default.male.rates = { 50 = 0.1, 55 = 0.2 }", "between ages 50 and 55"),
        ("mortality.default.male.rates = { 50 = 6.2 }", "not from 0 to 1"),
        ("benefit.pension = { on = 'retirement' }", "give its amount"),
        ("benefit.Pension = { on = 'retirement', share = 1 }", "names a figure"),
        ("benefit.p = [{ on = 'ordinary_death', share = 1 }]", "set `pays`"),
        ("benefit.p = { on = 'retirement', share = 1, when.tier = 'b' }", "no tier.b"),
    ];
    for (basis, reason) in cases {
        let error = read(basis).unwrap_err();
        assert!(error.contains(reason), "{basis}: {error}");
    }
}

#[test]
fn a_person_who_cannot_be_valued_is_an_error_and_never_left_out() {
    let old = "mortality.default.male.rates = { 60 = 0.5, 61 = 1 }\n";
    let short = "mortality.default.male.rates = { 60 = 0.01, 61 = 0.02 }";
    let working = format!(
        "{old}salary.increase = 0\nactive.retire_by_age = 55\n\
         benefit.pension = {{ on = 'retirement', share = 0.5 }}"
    );
    let man = pensioner(60, 1000);
    let cases = [
        (old, pensioner(59, 1000), "age 59 is below 60, the first age of mortality.default"),
        (old, pensioner(131, 1000), "not from 0 to 130"),
        (old, Person { age: None, ..man }, "neither birth_date nor age"),
        (old, Person { sex: None, ..man }, "no sex"),
        (old, Person { sex: Some(Sex::Female), ..man }, "mortality.service.female"),
        (old, person("deferred", Role::Deferred, 60, 1), "start_age"),
        (old, person("child", Role::Child, 60, 1), "end_age"),
        (old, active(40, 10, 1), "on their retirement"),
        (short, man, "short of the end of life"),
        (&working, active(40, 10, 1), "on leaving as service, age 55 is below 60"),
        (&working, active(40, 41, 1), "cannot be earned"),
        (&working, active(40, 10, 0), "depend on pay"),
    ];
    for (basis, person, reason) in cases {
        let error = try_value(basis, "0.05", &[person]).unwrap_err();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_value_past_all_reason_is_refused() {
    let basis = "mortality.default.male = { rates = { 0 = 0, 130 = 1 }, interpolate = 'step' }";
    assert!(try_value(basis, "-0.9", &[pensioner(0, 1)]).unwrap_err().contains("too large"));
}
