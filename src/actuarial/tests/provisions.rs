use super::*;

/// Reduced from 55 with 5 years, and unreduced at 60 or on the Rule of 80.
const EARLY: &str = "
    salary.increase = 0
    active.retire_by_age = 60
    benefit.pension = [
        { on = 'retirement', when = { min_age = 60, min_service = 5 }, accrual = 0.02 },
        { on = 'retirement', when.min_points = 80, accrual = 0.02 },
        { on = 'retirement', when = { min_age = 55, min_service = 5 }, accrual = 0.02, reduction.by_age = { 55 = 0.5, 58 = 0.8 } },
    ]
";

fn early(rest: &str, interest: &str, people: &[Person]) -> Liabilities {
    value(&format!("{FIVE_PAYMENTS}{EARLY}{rest}"), interest, people)
}

fn career(rest: &str, interest: &str, person: Person) -> Liabilities {
    value(&format!("{FIVE_PAYMENTS}{CAREER}{rest}"), interest, &[person])
}

/// The chance of working each year, for pay of a million.
#[track_caller]
fn assert_working(valued: &Liabilities, chances: &[f64]) {
    for (year, chance) in chances.iter().enumerate() {
        assert_dollars(valued.year(year).payroll, chance * 1e6);
    }
}

#[test]
fn the_accumulated_benefit_is_the_formula_on_service_to_date() {
    let accumulated = |rule: &str, person| {
        let basis = format!(
            "{FIVE_PAYMENTS}salary.increase = 0.1\nactive = {{ retire_by_age = 60, contribution_rate = 0.1, refund_interest = 0.1 }}\nbenefit.pension = {{ on = 'retirement', {rule} }}"
        );
        value(&basis, "0", &[person]).accumulated.values().sum()
    };
    let member = active(40, 10, 110_000);
    assert_dollars(accumulated("accrual = 0.05, max_share = 0.5", member), 5.0 * 55_000.0);
    assert_dollars(accumulated("accrual = { 0 = 0.01, 15 = 0.03 }", member), 5.0 * 11_000.0);
    assert_dollars(accumulated("accrual = 0.01, final_years = 2", member), 5.0 * 10_500.0);
    assert_dollars(accumulated("when.min_service = 20, share = 0.5", member), 5.0 * 27_500.0);
    let saver = Person { contributions: Some(100_000), ..active(58, 10, 110_000) };
    assert_dollars(accumulated("pays = 'refund'", saver), 1_210.0);
}

#[test]
fn entry_age_normal_counts_part_of_a_year() {
    // With level pay and no interest, the cost is spread evenly over the months.
    for months in [1, 5, 6, 7, 126] {
        let member = Person { service_months: Some(months), ..active(50, 0, 100_000) };
        let valued = career("liability.method = 'entry-age-normal'", "0", member);
        assert_dollars(valued.total(), 5.0 * 2_000.0 * f64::from(months) / 12.0);
        assert_dollars(valued.total_normal_cost(), 5.0 * 2_000.0);
    }
}

#[test]
fn an_entry_just_below_a_tables_first_age_takes_its_first_rate() {
    let from = |age: i32| {
        let deaths = format!("liability.method = 'entry-age-normal'\ndecrement.ordinary_death.mortality = 'staff'
            mortality.staff.unisex = {{ rates = {{ {age} = 0.01, 70 = 0.02 }}, interpolate = 'step' }}");
        try_value(&format!("{FIVE_PAYMENTS}{CAREER}{deaths}"), "0.05", &[active(47, 31, 100_000)])
    };
    assert_eq!(from(18).unwrap(), from(0).unwrap());
    assert!(from(40).unwrap_err().contains("age 16 is below 40"));
}

#[test]
fn a_reduction_comes_from_a_table_or_from_the_years_early() {
    let pension = |reduction: &str, service| {
        let basis = format!(
            "{FIVE_PAYMENTS}{}",
            CAREER.replace(
                "accrual = 0.02",
                &format!("dollars = 9000, reduction = {{ {reduction} }}")
            )
        );
        value(&basis, "0", &[active(60, service, 1)]).year(0).benefits
    };
    assert_dollars(pension("by_age = { 55 = 0.4, 60 = 0.7, 65 = 1 }", 10), 6_300.0);
    assert_dollars(pension("before_age = 67, per_year = { 0 = '1/15', 5 = '1/30' }", 10), 5_400.0);
    assert_dollars(pension("before_age = 67, before_service = 30, per_year = 0.05", 28), 8_100.0);
    let table = "table = { file = 'f', rates = { 55 = 0.1, 60 = { 0 = 0.5, 20 = 0.9 } } }";
    assert_dollars(pension(table, 19), 4_500.0);
    assert_dollars(pension(table, 20), 8_100.0);
}

#[test]
fn rates_can_count_the_years_to_and_from_eligibility() {
    // At 50 with 26 years, the Rule of 80 is two years off.
    let rates = "decrement.termination.by_years_to_eligibility = { 1 = 0.1, 2 = 0.2, 3 = 0.3 }
        decrement.retirement.by_years_eligible = { 0 = 0.5, 1 = 0.25 }";
    assert_working(&early(rates, "0", &[active(50, 26, 1_000_000)]), &[0.8, 0.72, 0.36, 0.27]);
    assert_working(&early(rates, "0", &[active(54, 30, 1_000_000)]), &[0.75]);
}

#[test]
fn the_first_year_of_eligibility_has_its_load() {
    let load = |terms| {
        early(
            &format!("decrement.retirement = {{ rate = 0.1, {terms} }}"),
            "0",
            &[active(54, 10, 1_000_000)],
        )
    };
    let earliest = "eligibility = 'earliest', first_year";
    assert_working(
        &load(format!("{earliest} = {{ multiplier = 2, plus = 0.3 }}")),
        &[1.0, 0.5, 0.45],
    );
    assert_working(
        &load(format!("{earliest}.multiplier_by_points = {{ 60 = 1, 70 = 6 }}")),
        &[1.0, 0.6, 0.54],
    );
    assert_working(&load("first_year.plus = 0.3".into()), &[1.0, 0.9, 0.81]);
    assert_working(&load("when.eligible_for = 'unreduced'".into()), &[1.0, 1.0, 1.0]);
}

#[test]
fn a_deferred_pension_starts_when_it_is_first_unreduced_or_first_payable() {
    let first_payment = |start: &str, service| {
        let rules = format!(
            "decrement.termination.rate = 1\nbenefit.deferred = {{ on = 'termination', same_as = 'pension', start_age = '{start}' }}"
        );
        let years = early(&rules, "0", &[active(45, service, 100_000)]).years;
        (45..)
            .zip(years)
            .find(|(_, year)| !year.benefits.is_zero())
            .map(|(age, year)| (age, year.benefits))
    };
    assert_eq!(first_payment("unreduced", 10), Some((60, 20_000.into())));
    assert_eq!(first_payment("unreduced", 23), Some((57, 46_000.into())));
    assert_eq!(first_payment("earliest", 10), Some((55, 10_000.into())));
    let deferred =
        Person { service_months: Some(17 * 12), ..person("deferred", Role::Deferred, 58, 100) };
    assert_paid(
        &early("allowance.deferred.start_age = 'unreduced'", "0", &[deferred]),
        &[0.0, 0.0, 100.0, 100.0, 100.0, 100.0, 100.0],
    );
}

#[test]
fn each_leaver_takes_the_refund_or_the_pension_whichever_is_worth_more_at_the_rate() {
    let rules = "decrement.termination.rate = 1\nactive.leavers_retire = false
        benefit.deferred = { on = 'termination', accrual = 0.02, start_age = 60, at_least_refund = true }";
    let saver =
        |dollars: i64| Person { contributions: Some(dollars * 100), ..active(59, 10, 5_000) };
    // Five payments of 1,000 from next year are worth 5,000, and 2,689.28 at 25%.
    let both = [saver(2_000), saver(4_000)];
    assert_paid(&early(rules, "0", &both), &[0.0, 2e3, 2e3, 2e3, 2e3, 2e3]);
    assert_paid(&early(rules, "0.25", &both), &[4e3, 1e3, 1e3, 1e3, 1e3, 1e3]);
    assert_dollars(early(rules, "0.25", &both).total(), 6_689.28);
}

#[test]
fn an_account_earns_interest_from_the_stated_point_and_may_be_multiplied() {
    let paid = |from: &str, rule: &str| {
        let rules = format!("active.contribution_rate = 0.1\nactive.refund_interest = 0.21\nactive.interest_from = '{from}'
            decrement.ordinary_death.rate = 1\nbenefit.death = {{ on = 'ordinary_death', {rule} }}");
        career(&rules, "0", active(50, 1, 100_000)).year(0).benefits
    };
    assert_dollars(paid("end-of-year", "pays = 'refund'"), 10_000.0);
    assert_dollars(paid("mid-year", "pays = 'refund'"), 11_000.0);
    assert_dollars(
        paid("start-of-year", "pays = 'refund', account = { 0 = 1.5, 5 = 2 }"),
        18_150.0,
    );
    let capped = "pays = 'lump-sum', share = 2, maximum = 15000, at_least_refund";
    assert_dollars(paid("end-of-year", &format!("{capped} = 2")), 20_000.0);
    assert_dollars(paid("end-of-year", &format!("{capped} = true")), 15_000.0);
}

#[test]
fn each_decrement_has_its_own_timing() {
    let rules = "liability = { decrements = 'mid-year', timing = { termination = 'start-of-year', retirement = 'next-age' } }
        decrement = { termination = { rate = 0.1, until_retirement = true }, ordinary_death.rate = 0.2, retirement.by_age = { 55 = 0.5, 56 = 0 } }";
    // Of the 70% who reach 55, half retire on that day, on 11 years and half the pension.
    let valued = early(rules, "0", &[active(54, 10, 1_000_000)]);
    assert_working(&valued, &[0.8, 0.35 * 0.9]);
    assert_dollars(valued.year(1).benefits, 0.35 * 110_000.0);
    let mid_year = career("salary.timing = 'mid-year'", "0.21", active(59, 1, 110_000));
    assert_dollars(mid_year.future_pay, 100_000.0);
}

#[test]
fn a_floor_holds_after_every_other_adjustment() {
    let basis = FIVE_PAYMENTS.replace(
        "'step'",
        "'step', multiplier = 0.5, floor = 0.5, improvement = { rate = 0.1, from = 2000 }",
    );
    assert_paid(&value(&basis, "0", &[pensioner(62, 1_000)]), &[1_000.0, 500.0, 250.0]);
    let rates = "decrement.termination = { by_age = { 50 = 0.1, 51 = 0.6 }, multiplier = 0.5, plus = 0.1, floor = 0.2 }";
    assert_working(&career(rates, "0", active(50, 1, 1_000_000)), &[0.8, 0.48]);
}

#[test]
fn loads_multiply_the_payments_and_the_costs() {
    let loads = "active.load = 0.1\nactive.final_pay_load = 0.2\nallowance.service.load = 0.5\nbenefit.extra = { on = 'retirement', dollars = 1000, load = 1 }";
    let (valued, yearly) =
        (career(loads, "0", active(59, 9, 50_000)), 1.1 * 1.5 * (12_000.0 + 2_000.0));
    assert_dollars(valued.year(1).benefits, yearly);
    assert_dollars(valued.total_normal_cost(), 5.0 * yearly / 10.0);
    assert_dollars(career(loads, "0", pensioner(64, 1_000)).total(), 1_500.0);
}

#[test]
fn a_deferred_member_has_one_table_until_the_pension_starts_and_another_after() {
    let tables = "mortality.employee.unisex.rates = { 58 = 0.5, 59 = 0.2, 60 = 0.9 }
        allowance.deferred = { start_age = 60, mortality_before_start = 'employee' }";
    let deferred = |age| {
        try_value(
            &format!("{FIVE_PAYMENTS}{tables}"),
            "0",
            &[person("deferred", Role::Deferred, age, 1_000)],
        )
    };
    assert_paid(&deferred(58).unwrap(), &[0.0, 0.0, 400.0, 400.0, 400.0, 400.0, 400.0]);
    assert_eq!(deferred(58).unwrap().expected_deaths["deferred"], 0.5);
    assert!(deferred(57).unwrap_err().contains("below 58"));
}

#[test]
fn merit_increases_may_differ_by_tier() {
    let merit = "tier.new.hired_from = 2019-01-01
        salary.merit = [{ when.tier = 'new', by_service = { 0 = 0.5, 1 = 0.2 } }, { rate = 0.1 }]";
    assert_working(&career(merit, "0", active(50, 0, 1_000_000)), &[1.5, 1.8]);
    assert_working(&career(merit, "0", active(50, 9, 1_000_000)), &[1.1, 1.21]);
}

#[test]
fn a_survivors_allowance_stops_at_the_same_age_whether_or_not_it_has_started() {
    let rules = "marriage = { married = 1, husband_older = 2 }\nallowance.beneficiary.end_age = 50
        decrement.ordinary_death.rate = 1
        benefit.widow = { on = 'ordinary_death', pays = 'spouse', dollars = 100 }";
    for person in [active(50, 9, 1), person("beneficiary_of_active", Role::Beneficiary, 48, 100)] {
        assert_paid(&career(rules, "0", person), &[100.0; 2]);
    }
}
