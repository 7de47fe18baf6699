//! The keys that account for a year gone by: its gain or loss, and the GASB schedules.

use crate::plan::choices::{
    Compounding, ContributionsCounted, Overpayment, Payers, Remainder, Shares, Standard,
};
use crate::plan::key::{Condition, assumption, method, section};
use crate::plan::setting::Fraction;
use crate::plan::timing::{InYear, OrAsAssets};
use crate::plan::value_type::{OrNone, Rate, YearsUpTo};

const GASB_67: Condition = Condition(Accounting::standard, &["gasb-67", "gasb-67-68"]);
const GASB_68: Condition = Condition(Accounting::standard, &["gasb-67-68"]);

section!(Experience {
    /// Whose normal cost and contributions roll the unfunded liability forward.
    payers: Payers = "all" => method("experience.payers", "Costs and contributions in gain and loss");

    /// Whether the contributions are those paid, or those that the valuations set.
    contributions: ContributionsCounted = "actual"
        => method("experience.contributions", "Contributions counted in gain and loss");

    /// When they are taken to be paid. Expected ones are otherwise paid when due.
    contribution_timing: OrAsAssets = "as-assets"
        => method("experience.contribution_timing", "Timing of contributions in gain and loss");

    /// When in the year the normal cost begins to earn interest.
    normal_cost_timing: InYear
        => method("experience.normal_cost_timing", "Timing of normal cost in gain and loss")
            .otherwise("As `contribution.normal_cost_stated_at`");

    /// The same, for the normal cost under the category `expenses`.
    expense_timing: InYear
        => method("experience.expense_timing", "Timing of expenses in gain and loss")
            .otherwise("As the rest of the normal cost");

    /// When a change of benefits joins the expected unfunded liability, and begins to earn interest.
    benefit_change_timing: InYear
        => method("experience.benefit_change_timing", "Timing of a change of benefits")
            .otherwise("It is shown after that");

    /// Where gain and loss shows a payment above a booked receivable.
    overpayment: Overpayment = "contribution"
        => method("experience.overpayment", "Payment above the receivable");
});

section!(Accounting {
    /// The standards that the report follows: `gasb-67` is the plan's, and `gasb-67-68` adds the
    /// employers'.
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

    /// When in the year service cost arises, and begins to earn interest.
    service_cost_timing: InYear = "start-of-year"
        => method("accounting.service_cost_timing", "Timing of service cost").under(&[GASB_67]);

    /// When benefits are taken to be paid, for the interest on the total pension liability.
    benefit_timing: OrAsAssets = "mid-year"
        => method("accounting.benefit_timing", "Timing of benefits in the liability's interest")
            .under(&[GASB_67]);

    /// When flows are taken to happen, for projected earnings.
    flow_timing: OrAsAssets = "as-assets"
        => method("accounting.flow_timing", "Timing of flows in projected earnings").under(&[GASB_68]);

    /// How that interest and those earnings accrue in part of a year.
    part_year: Compounding = "simple"
        => method("accounting.part_year_interest", "GASB's interest for part of a year")
            .under(&[GASB_67]);

    /// Whether what a deferral's equal parts leave over goes to its last year, or is spread a
    /// dollar at a time from its first; or each balance is rounded from the original amount.
    remainder: Remainder = "last-year"
        => method("accounting.remainder", "Rounding remainder of a deferral").under(&[GASB_68]);

    /// What each employer's share is in proportion to: the year's contributions by `employer`, or
    /// the `allocation` disclosures.
    shares: Shares = "none"
        => method("accounting.shares", "Employers' shares").under(&[GASB_68]).idle_at("none");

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
