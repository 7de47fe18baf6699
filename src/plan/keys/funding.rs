//! The keys that turn recorded money into assets and a contribution.

use crate::event::{Kind, is_within};
use crate::plan::base_terms::BaseTerms;
use crate::plan::choices::{
    AmortizationCarry, AmortizationMethod, AssetMethod, AtFloor, Carry, Compounding,
    ContributionForm, DayCount, Deferrals, ExpectedOn, PartYear, Period, PeriodStart, Rounding,
};
use crate::plan::key::{Condition, assumption, method, section};
use crate::plan::setting::Fraction;
use crate::plan::timing::{Due, FlowTimings, InYear, NamedDates, Timing};
use crate::plan::value_type::{Corridor, Count, ForEachYear, OrNone, OtherFlows, Percentage, Rate};

pub(crate) const MAX_RECOGNITION_YEARS: i32 = 20;
pub(crate) const MAX_LAG: i32 = 3;

type AmortizationYears = Count<1, 100>;

const DEFERRED: Condition = Condition(Assets::method, &["deferred-recognition"]);
const SMOOTHED: Condition = Condition(
    Assets::method,
    &["expected-value", "deferred-recognition", "average-return", "share-of-fund"],
);
const LEVEL_PERCENT: Condition = Condition(Amortization::method, &["level-percent"]);
const CLOSED: Condition = Condition(Amortization::period, &["closed"]);
const LAYERED: Condition = Condition(Amortization::period, &["layered"]);
const RATE_OF_PAY: Condition = Condition(Contribution::form, &["rate-of-pay"]);
const AVERAGED: Condition = Condition(Assets::method, &["average-return"]);
const ROLLED: Condition = Condition(Amortization::over_lag, &["roll"]);
const COST_FOLLOWS_PAY: Condition = Condition(Contribution::normal_cost_over_lag, &["payroll"]);
const PAYMENT_FOLLOWS_PAY: Condition = Condition(Amortization::over_lag, &["payroll"]);

section!(Interest {
    /// The annual rate that assets are expected to earn, and at which benefits are discounted.
    rate: Rate => assumption("interest", "Interest rate").otherwise("Required");

    /// How interest is earned in part of a year.
    part_year: PartYear = "mixed" => method("part_year_interest", "Interest for part of a year");

    /// How the part of a year after a flow's date is measured: in days, or in months of 30 days.
    day_count: DayCount = "actual" => method("day_count", "Count of days");

    /// What a computed amount is rounded to, before later lines use it.
    rounding: Rounding = "dollars" => method("rounding", "Rounding");
});

section!(Assets {
    /// How the actuarial value follows market value.
    method: AssetMethod = "expected-value" => method("assets.method", "Asset valuation method");

    /// Under `expected-value`, the share of the gap to market value that is recognized each year.
    /// Set along with `deferred-recognition` and no `assets.years`, it gives 1 ÷ that many years.
    recognition: Percentage<0, 100> => method("assets.recognition", "Share recognized each year");

    /// The years over which each year's gain or loss is recognized, or returns are averaged.
    years: Count<1, MAX_RECOGNITION_YEARS> = "5"
        => method("assets.years", "Years of recognition").under(&[DEFERRED, AVERAGED]);

    /// Whether each year takes its part of what is left of a gain, or what is left is worked out
    /// from the original amount.
    deferrals: Deferrals = "run-off"
        => method("assets.deferrals", "Deferred amounts").under(&[DEFERRED]).idle_at("run-off");

    /// Whether the value is last year's before the corridor, plus cash flow, the expected return and
    /// the gains recognized. It then need not be market value less the deferrals.
    additive: bool = "false"
        => method("assets.additive", "Rolled by addition").under(&[DEFERRED]).idle_at("false");

    /// Market returns by fiscal year, in place of those worked out from the flows: `{ 2013 = "12.71%" }`.
    returns: ForEachYear<Percentage<-99, 200>>
        => assumption("assets.returns", "Return on market value").under(&[AVERAGED]);

    /// Whether a year's gain first cancels earlier losses, oldest first, and its loss earlier gains.
    offset: bool = "false"
        => method("assets.offset", "Offsetting").under(&[DEFERRED]).idle_at("false");

    /// The value on which the assumed return is expected.
    expected_on: ExpectedOn = "actuarial-value"
        => method("assets.expected_on", "Return expected on")
            .under(&[DEFERRED])
            .idle_at("actuarial-value");

    /// Flows that smoothing counts as investment income: `other_income`, `expense` or
    /// `other_deduction`, then a category with all below it.
    investment_categories: OtherFlows = "[]"
        => method("assets.investment_categories", "Other flows counted as investment income");

    /// The shares of market value between which the actuarial value is held, after smoothing.
    corridor: Corridor = "[]"
        => method("assets.corridor", "Corridor").under(&[SMOOTHED]).idle_at("[]");

    /// When flows are taken to happen, and so begin to earn interest.
    timing: Timing = "mid-year" => method("assets.timing", "Timing of cash flows");

    /// The same, for employer contributions alone.
    employer_timing: Timing
        => method("assets.employer_timing", "Timing of employer contributions")
            .otherwise("As `assets.timing`");

    /// The same, for any kind of flow or a category of one: `{ "benefit_payment:lump sums" = "dated" }`.
    timings: FlowTimings => method("assets.timings", "Timing of other flows");

    /// Whether next year's appropriation is booked at its value a year before it is paid.
    discount_receivable: bool = "false" => method("assets.discount_receivable", "Receivable");
});

section!(Amortization {
    /// Whether payments on the unfunded liability stay level, or grow with pay.
    method: AmortizationMethod = "level-dollar"
        => method("amortization.method", "Amortization method");

    /// The yearly growth of `level-percent` payments.
    growth: Rate
        => assumption("amortization.growth", "Growth of payments")
            .under(&[LEVEL_PERCENT, RATE_OF_PAY])
            .idle_at("0");

    /// Whether the period starts afresh each year, runs down, or is each base's own.
    period: Period = "open" => method("amortization.period", "Kind of amortization period");

    /// The length of the period.
    years: AmortizationYears => method("amortization.years", "Amortization period set");

    /// Where a closed period stops running down.
    floor_years: AmortizationYears = "1"
        => method("amortization.floor_years", "Shortest amortization period")
            .under(&[CLOSED])
            .idle_at("1");

    /// What stays the same once the floor is reached.
    at_floor: AtFloor = "hold-period"
        => method("amortization.at_floor", "At the shortest period")
            .under(&[CLOSED])
            .idle_at("hold-period");

    /// When in its year each payment is due.
    timing: InYear = "start-of-year"
        => method("amortization.timing", "Timing of amortization payments");

    /// What carries the payment over the lag: interest, the growth of payroll, nothing, or a roll of
    /// the balances through the payments already set.
    over_lag: AmortizationCarry = "interest"
        => method("amortization.over_lag", "Amortization over the lag");

    /// Whether the years of the lag are in addition to a period, or part of it.
    period_from: PeriodStart = "first-payment"
        => method("amortization.period_from", "Start of the period").under(&[ROLLED]);

    /// The period of a new base for a gain or loss.
    experience_years: AmortizationYears
        => method("amortization.experience_years", "Amortization period of a gain or loss")
            .under(&[LAYERED])
            .otherwise("As `amortization.years`");

    /// The period of a new base for a change of assumptions.
    assumption_years: AmortizationYears
        => method("amortization.assumption_years", "Amortization period of a change of assumptions")
            .under(&[LAYERED])
            .otherwise("As `amortization.years`");

    /// The period of a new base for a change of benefits.
    benefit_years: AmortizationYears
        => method("amortization.benefit_years", "Amortization period of a change of benefits")
            .under(&[LAYERED])
            .otherwise("As `amortization.years`");

    /// The terms of a base, of the bases under a category, or of new bases from one source.
    base: BaseTerms => method("base.NAME", "Terms of a base").under(&[LAYERED]);
});

section!(Contribution {
    /// The years from the valuation date to the start of the fiscal year whose contribution it sets.
    lag: Count<0, MAX_LAG> = "1" => method("contribution.lag", "Years until the contribution is due");

    /// When in that year the normal contribution is due.
    normal_cost_timing: InYear = "start-of-year"
        => method("contribution.normal_cost_timing", "Timing of the normal contribution");

    /// When the whole contribution is due, whatever the timing of its parts. A number may be above 1.
    timing: Due => method("contribution.timing", "Timing of the contribution")
        .otherwise("Each part at its own time");

    /// Whether interest to that time, and to those of `contribution.also_at`, is (1 + i)^t or 1 + i × t.
    interest: Compounding = "compound"
        => method("contribution.interest", "Interest to the contribution's date");

    /// Other times at which to show it, each with a name: `{ july_15 = "15/365" }`.
    also_at: NamedDates => method("contribution.also_at", "Other dates of the contribution");

    /// The time of year at which the normal cost and expected member contributions are recorded as valued.
    normal_cost_stated_at: InYear = "start-of-year"
        => method("contribution.normal_cost_stated_at", "Time at which the normal cost is stated");

    /// What carries the normal cost over the lag. Under `payroll` its rate of pay stays the same.
    normal_cost_over_lag: Carry = "interest"
        => method("contribution.normal_cost_over_lag", "Normal cost over the lag");

    /// What is added for expenses, as a share of the gross normal cost.
    expense_load: Percentage<0, 100> => assumption("contribution.expense_load", "Expense load");

    /// The same, as a share of covered payroll.
    expense_rate: Percentage<0, 100>
        => assumption("contribution.expense_rate", "Expenses as a rate of pay");

    /// Whether each category of normal cost, and what members pay, is carried and rounded on its own line.
    itemize: bool = "false" => method("contribution.itemize", "Parts of the normal contribution");

    /// The decimals of a percent to which each rate of pay is rounded before they are added.
    rate_places: Count<0, 6> => method("contribution.rate_places", "Decimals of each rate")
        .otherwise("Not rounded");

    /// Whether the contribution is set in dollars, or as a rate of pay.
    form: ContributionForm = "dollars" => method("contribution.form", "Form of the contribution");

    /// The yearly growth of payroll over the lag.
    payroll_growth: Rate
        => assumption("contribution.payroll_growth", "Growth of payroll")
            .under(&[RATE_OF_PAY, COST_FOLLOWS_PAY, PAYMENT_FOLLOWS_PAY])
            .otherwise("As `amortization.growth`");

    /// The employer's rate of pay, where statute fixes it.
    fixed_rate: OrNone<Percentage<0, 200>> = "none"
        => method("contribution.fixed_rate", "Rate fixed by statute")
            .under(&[RATE_OF_PAY])
            .idle_at("none");

    /// The gross normal cost as a rate of pay in coming fiscal years, each holding until the next.
    /// The fixed rate's funding period is then found year by year.
    normal_cost_rates: ForEachYear<Percentage<0, 200>>
        => assumption("contribution.normal_cost_rates", "Normal cost rate").under(&[RATE_OF_PAY]);

    /// The least share that the sponsor may pay, by fiscal year: `{ 2012 = "1/7", 2013 = "2/7" }`.
    minimum: ForEachYear<Fraction> => method("contribution.minimum", "Least share");

    /// Whether a surplus reduces the normal cost.
    surplus_offset: bool = "true" => method("contribution.surplus_offset", "Surplus offsets cost");

    /// The target funded ratio, by valuation year: `{ 2011 = 0.75714 }`.
    target_ratio: ForEachYear<Percentage<0, 200>> => method("target_ratio", "Target funded ratio");
});

impl Contribution {
    /// The fiscal year whose contribution is set by the valuation at the end of `year`.
    pub fn year_set_in(&self, year: i32) -> i32 {
        year + 1 + self.lag
    }
}

impl Assets {
    /// That of the narrowest category that has one, or else of the kind, or else of all flows.
    pub fn timing_of(&self, kind: Kind, category: &str) -> Timing {
        let listed = self.timings.iter().flatten();
        let own = listed.filter(|(listed, outer, _)| *listed == kind && is_within(category, outer));
        (own.max_by_key(|(_, outer, _)| outer.len()).map(|(.., timing)| *timing))
            .or(self.employer_timing.filter(|_| kind == Kind::EmployerContribution))
            .unwrap_or(self.timing)
    }

    /// Whether smoothing counts a flow of another kind as investment income.
    pub fn counts_as_investment(&self, kind: Kind, category: &str) -> bool {
        let mut listed = self.investment_categories.iter();
        listed.any(|(listed, outer)| *listed == kind && is_within(category, outer))
    }
}
