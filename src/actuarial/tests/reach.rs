use super::*;

#[test]
fn a_key_or_a_rule_that_applies_to_nobody_is_named() {
    let basis = format!(
        "{FIVE_PAYMENTS}{CAREER}
        allowance.child.end_age = 18
        allowance.pensioner.increase = 0.01
        allowance.service = {{ increase = 0, increase_after = 2, category = 'retired' }}
        mortality.spouse.female.rates = {{ 60 = 1 }}
        active.refund_interest = 0.02
        tier.old = {{ status = 'safety', final_years = 3 }}
        form.joint.survivor = 0.5
        decrement.termination = [{{ rate = 0.1 }}, {{ when.min_age = 50, rate = 0.2 }}]"
    );
    let idle = [
        "active.refund_interest",
        "allowance.child.end_age",
        "allowance.pensioner.increase",
        "allowance.service.category",
        "allowance.service.increase_after",
        "item 2 of decrement.termination",
        "form.joint",
        "mortality.spouse.female",
        "tier.old.final_years",
        "tier.old.status",
    ];
    assert_eq!(value(&basis, "0", &[active(40, 10, 1_000)]).unreached, idle);
}

/// Taking a key away is the independent test of whether it does anything.
#[test]
fn a_key_is_named_exactly_when_withdrawing_it_changes_nothing() {
    let lines = [
        "marriage.married = 0.8",
        "marriage.husband_older = 3",
        "liability.unknown_sex = 'female'",
        "liability.timing = { termination = 'end-of-year' }",
        "liability.decrements = 'mid-year'",
        "active.final_pay_load = 0.1",
        "salary.merit_by_age = 0.01",
        "active.final_years = 3",
        "active.contribution_rate = 0.05",
        "active.refund_interest = 0.03",
        "active.pay_cap_increase = 0.03",
        "active.load = 0.01",
        "allowance.pensioner.spouse_share = 0.5",
        "allowance.pensioner.increase = 0.02",
        "allowance.pensioner.increase_on_first = 5000",
        "allowance.pensioner.assumed_pay = 2",
        "allowance.pensioner.grouped_spouse_share = 0.3",
        "allowance.beneficiary.increase = 0.03",
        "allowance.disability.load = 0.1",
        "allowance.safety.death_lump_sum = 900",
        "allowance.service.covered_while_deferred = true",
        "allowance.deferred.covered_while_deferred = true",
        "mortality.safety.male = { rates = { 0 = 0.01, 90 = 1 }, interpolate = 'step' }",
        "mortality.spouse.male = { rates = { 0 = 0.02, 90 = 1 }, interpolate = 'step' }",
        "decrement.termination = { rate = 0.1 }",
        "benefit.leaving = [{ on = 'termination', when.min_service = 12, accrual = 0.01, start_age = 60 }, { on = 'termination', pays = 'refund' }]",
        "benefit.disabled = { on = 'ordinary_disability', share = 0.4 }",
    ];
    let fixed = format!(
        "{CAREER}mortality.default.unisex = {{ rates = {{ 0 = 0.03, 90 = 1 }}, interpolate = 'step' }}\n"
    );
    let safety = Person { status: "safety", ..active(40, 10, 80_000) };
    let unknown = Person { sex: None, ..pensioner(70, 20_000) };
    for people in [
        &[active(40, 10, 80_000)][..],
        &[safety],
        &[unknown],
        &[person("child", Role::Beneficiary, 70, 900)],
    ] {
        let results = |without: &str| {
            let kept: Vec<_> = lines.into_iter().filter(|line| *line != without).collect();
            try_value(&(fixed.clone() + &kept.join("\n")), "0.05", people)
        };
        let whole = results("").unwrap();
        for line in lines {
            let key = line.split(' ').next().unwrap();
            let is_idle = results(line).is_ok_and(|less| less.years == whole.years);
            assert_eq!(
                whole.unreached.iter().any(|named| named == key),
                is_idle,
                "{key} for {}",
                people[0].status
            );
        }
    }
}
