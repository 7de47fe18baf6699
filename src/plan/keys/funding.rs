//! The keys that turn recorded money into assets, a contribution and the accounting schedules.

use crate::event::{Kind, is_within};
use crate::plan::choices::{
    AmortizationMethod, AssetMethod, AtFloor, ContributionForm, ExpectedOn, Overpayment, PartYear,
    PaymentTiming, Period, Standard, Timing,
};
use crate::plan::key::{Condition, assumption, method, section};
use crate::plan::setting::Fraction;
use crate::plan::value_type::{
    Corridor, Count, ForEachYear, OrNone, OtherFlows, Percentage, Rate, YearsUpTo,
};

pub(crate) const MAX_RECOGNITION_YEARS: i32 = 20;
pub(crate) const MAX_LAG: i32 = 3;

type AmortizationYears = Count<1, 100>;

const DEFERRED: Condition = Condition(Assets::method, &["deferred-recognition"]);
const SMOOTHED: Condition = Condition(Assets::method, &["expected-value", "deferred-recognition"]);
const LEVEL_PERCENT: Condition = Condition(Amortization::method, &["level-percent"]);
const CLOSED: Condition = Condition(Amortization::period, &["closed"]);
const LAYERED: Condition = Condition(Amortization::period, &["layered"]);
const RATE_OF_PAY: Condition = Condition(Contribution::form, &["rate-of-pay"]);
const GASB_67: Condition = Condition(Accounting::standard, &["gasb-67", "gasb-67-68"]);
const GASB_68: Condition = Condition(Accounting::standard, &["gasb-67-68"]);

section!(Interest {
    /// The annual rate that assets are expected to earn, and at which benefits are discounted.
    rate: Rate => assumption("interest", "Interest rate").otherwise("Required");

    /// How interest is earned in part of a year.
    part_year: PartYear = "mixed" => method("part_year_interest", "Interest for part of a year");
});

section!(Assets {
    /// How the actuarial value follows market value.
    method: AssetMethod = "expected-value" => method("assets.method", "Asset valuation method");

    /// Under `expected-value`, the share of the gap to market value that is recognised each year.
    /// Set along with `deferred-recognition` and no `assets.years`, it gives 1 ÷ that many years.
    recognition: Percentage<0, 100> => method("assets.recognition", "Share recognised each year");

    /// The years over which each year's gain or loss is recognised.
    years: Count<1, MAX_RECOGNITION_YEARS> = "5"
        => method("assets.years", "Years of recognition").under(&[DEFERRED]);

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

    /// Whether flows earn interest from the middle of the year, or each from its date.
    timing: Timing = "mid-year" => method("assets.timing", "Timing of cash flows");

    /// The same, for employer contributions alone.
    employer_timing: Timing
        => method("assets.employer_timing", "Timing of employer contributions")
            .otherwise("As `assets.timing`");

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
    timing: PaymentTiming = "start-of-year"
        => method("amortization.timing", "Timing of amortization payments");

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
});

section!(Contribution {
    /// The years from the valuation date to the start of the fiscal year whose contribution it sets.
    lag: Count<0, MAX_LAG> = "1" => method("contribution.lag", "Years until the contribution is due");

    /// When in that year the normal contribution is due.
    normal_cost_timing: PaymentTiming = "start-of-year"
        => method("contribution.normal_cost_timing", "Timing of the normal contribution");

    /// Whether the contribution is set in dollars, or as a rate of pay.
    form: ContributionForm = "dollars" => method("contribution.form", "Form of the contribution");

    /// The yearly growth of payroll over the lag.
    payroll_growth: Rate
        => assumption("contribution.payroll_growth", "Growth of payroll")
            .under(&[RATE_OF_PAY])
            .otherwise("As `amortization.growth`");

    /// The employer's rate of pay, where statute fixes it.
    fixed_rate: OrNone<Percentage<0, 200>> = "none"
        => method("contribution.fixed_rate", "Rate fixed by statute")
            .under(&[RATE_OF_PAY])
            .idle_at("none");

    /// The least share that the sponsor may pay, by fiscal year: `{ 2012 = "1/7", 2013 = "2/7" }`.
    minimum: ForEachYear<Fraction> => method("contribution.minimum", "Least share");

    /// Whether a surplus reduces the normal cost.
    surplus_offset: bool = "true" => method("contribution.surplus_offset", "Surplus offsets cost");

    /// The target funded ratio, by valuation year: `{ 2011 = 0.75714 }`.
    target_ratio: ForEachYear<Percentage<0, 200>> => method("target_ratio", "Target funded ratio");

    /// Where gain and loss shows a payment above a booked receivable.
    overpayment: Overpayment = "contribution"
        => method("experience.overpayment", "Payment above the receivable");
});

section!(Accounting {
    /// The standards that the report follows: `gasb-67` is the plan's, and `gasb-67-68` adds a
    /// single employer's.
    standard: Standard = "gasb-25-27" => method("accounting.standard", "Accounting standard");

    /// The actuary's single rate, which then stands whatever the depletion test gives.
    discount_rate: OrNone<Rate> = "none"
        => assumption("accounting.discount_rate", "Discount rate").under(&[GASB_67]).idle_at("none");

    /// The 20-year municipal bond rate; needed if the test finds a depletion date.
    municipal_rate: Rate
        => assumption("accounting.municipal_rate", "Municipal bond rate").under(&[GASB_67]);

    /// How much of its contribution the depletion test expects the employer to pay.
    contribution_share: Fraction = "1"
        => assumption(
            "accounting.contribution_share",
            "Share of its contribution that the employer is expected to pay",
        )
        .under(&[GASB_67]);

    /// Whether service cost earns a year's interest or half.
    service_cost_timing: PaymentTiming = "start-of-year"
        => method("accounting.service_cost_timing", "Timing of service cost").under(&[GASB_67]);

    /// The average remaining service of all members; required for GASB 68.
    service_life: YearsUpTo<50>
        => assumption("accounting.service_life", "Average remaining service, in years")
            .under(&[GASB_68]);

    /// The rate for ASOP 4's low-default-risk obligation.
    low_default_rate: OrNone<Rate> = "none"
        => assumption("risk.low_default_rate", "Low-default-risk rate");

    /// Whether to give ASOP 51's measures of maturity.
    maturity: bool = "false" => method("risk.maturity", "Measures of maturity");
});

impl Contribution {
    /// The fiscal year whose contribution is set by the valuation at the end of `year`.
    pub fn year_set_in(&self, year: i32) -> i32 {
        year + 1 + self.lag
    }
}

impl Assets {
    pub fn timing_of(&self, kind: Kind) -> Timing {
        self.employer_timing.filter(|_| kind == Kind::EmployerContribution).unwrap_or(self.timing)
    }

    /// Whether smoothing counts a flow of another kind as investment income.
    pub fn counts_as_investment(&self, kind: Kind, category: &str) -> bool {
        let mut listed = self.investment_categories.iter();
        listed.any(|(listed, outer)| *listed == kind && is_within(category, outer))
    }
}
