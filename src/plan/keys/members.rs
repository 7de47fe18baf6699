//! The keys by which a liability is computed from the census.

use crate::calendar::Date;
use crate::plan::choices::{AgeRule, AllowanceTiming, CensusPay, CostMethod, ExitTiming, Sex};
use crate::plan::key::{assumption, benefit_term, method, section};
use crate::plan::mortality::Mortality;
use crate::plan::number::{
    Age, ByAge, BySex, ByYear, Dollars, Growth, List, Multiple, Share, Whole, Years,
};
use crate::plan::rules::{
    Band, Benefit, Codes, Elections, Form, IncreaseKind, Merit, PayTiming, StartAge, Timings,
};
use crate::plan::value_type::FigureName;

section!(Conventions {
    /// How the cost of an active member's benefits is spread over a career.
    method: CostMethod = "projected-unit-credit"
        => method("liability.method", "Actuarial cost method");

    /// Which birthday gives a person's whole age.
    age: AgeRule = "nearest-birthday" => method("liability.age", "Ages");

    /// When in the year active members leave.
    decrements: ExitTiming = "start-of-year"
        => assumption("liability.decrements", "Timing of decrements");

    /// The timing of single decrements, such as `{ termination = "start-of-year" }`.
    timing: Timings
        => assumption("liability.timing", "Timing of each decrement").otherwise("`liability.decrements`");

    /// The sex to take for a census row that has none.
    unknown_sex: Sex
        => assumption("liability.unknown_sex", "Sex where it is not known")
            .otherwise("The row is refused");

    /// How many payments of an allowance there are in a year.
    payments_per_year: Whole<1, 52> = "12" => benefit_term("payments.per_year", "Payments a year");

    /// Whether each payment is at the start of its period, or at the end.
    payment_timing: AllowanceTiming = "advance"
        => benefit_term("payments.timing", "Timing of payments");

    /// The share of members assumed married.
    married: BySex<Share> => assumption("marriage.married", "Share married");

    /// By how many years a husband is assumed older than his wife.
    husband_older: Whole<-30, 30> = "0"
        => assumption("marriage.husband_older", "Years by which husbands are older");
});

section!(MortalityBySex {
    /// The rates of death of men.
    male: Mortality => assumption("mortality.WHO.male", "Mortality of men");

    /// The rates of death of women.
    female: Mortality => assumption("mortality.WHO.female", "Mortality of women");

    /// The rates of a sex that has none of its own.
    unisex: Mortality => assumption("mortality.WHO.unisex", "Mortality");
});

section!(layered
/// What goes with an allowance, for one status or a group of them.
Allowance {
    /// The cost-of-living increase, given on each anniversary of the valuation once payment has
    /// started.
    increase: Growth => benefit_term("allowance.WHO.increase", "Cost-of-living increases");

    /// Whether the increase is on the current allowance, or on the original one.
    increase_kind: IncreaseKind
        => benefit_term("allowance.WHO.increase_kind", "Kind of increase").otherwise("`compound`");

    /// The increase is on no more than this many dollars a year.
    increase_on_first: Dollars
        => benefit_term("allowance.WHO.increase_on_first", "Amount that is increased").otherwise("All of it");

    /// The years in payment at the first increase.
    increase_after: Whole<0, 50>
        => benefit_term("allowance.WHO.increase_after", "Years to the first increase").otherwise("`1`");

    /// The least age at the first increase.
    increase_from_age: Age
        => benefit_term("allowance.WHO.increase_from_age", "Age at the first increase");

    /// When a deferred allowance starts; required for `deferred`.
    start_age: StartAge => benefit_term("allowance.WHO.start_age", "Age at which it starts");

    /// The name of the `mortality.*` table that applies until a deferred allowance starts.
    mortality_before_start: String
        => assumption("allowance.WHO.mortality_before_start", "Mortality before it starts")
            .otherwise("The same as after");

    /// The age at which an allowance in payment started, where the census has no `retirement_date`.
    assumed_start_age: Age => assumption("allowance.WHO.assumed_start_age", "Assumed age at the start");

    /// When it stops; required for `child`.
    end_age: Age => benefit_term("allowance.WHO.end_age", "Age at which it stops");

    /// The surviving spouse's allowance, as a share of the member's.
    spouse_share: Multiple => benefit_term("allowance.WHO.spouse_share", "Spouse's share");

    /// The surviving spouse's allowance, as a share of final pay.
    spouse_share_of_pay: Multiple
        => benefit_term("allowance.WHO.spouse_share_of_pay", "Spouse's share of pay");

    /// Replaces both shares for grouped rows, which have no spouse records.
    grouped_spouse_share: Multiple
        => benefit_term("allowance.WHO.grouped_spouse_share", "Spouse's share in grouped rows");

    /// Multiplies a `spouse_amount` in the census, which wins over any share.
    spouse_recorded_multiple: Multiple
        => benefit_term("allowance.WHO.spouse_recorded_multiple", "Multiple of the spouse's amount");

    /// The least yearly allowance of a spouse.
    spouse_minimum: Dollars => benefit_term("allowance.WHO.spouse_minimum", "Spouse's minimum");

    /// Dollars paid on death, by age at death.
    death_lump_sum: ByAge<Dollars>
        => benefit_term("allowance.WHO.death_lump_sum", "Lump sum on death");

    /// The same, as a multiple of final pay.
    death_lump_sum_of_pay: ByAge<Multiple>
        => benefit_term("allowance.WHO.death_lump_sum_of_pay", "Multiple of pay on death");

    /// Final pay as a multiple of the allowance, where the census has no `final_pay`.
    assumed_pay: Multiple => assumption("allowance.WHO.assumed_pay", "Assumed final pay");

    /// Whether a death before `start_age` brings the spouse's allowance and the lump sum.
    covered_while_deferred: bool
        => benefit_term("allowance.WHO.covered_while_deferred", "Covered while deferred");

    /// The shares who take each form of payment when their allowance starts.
    elections: Elections => assumption("allowance.WHO.elections", "Forms of payment elected");

    /// The same for retirees in payment who have no `payment_form` in the census.
    assumed_forms: Elections => assumption("allowance.WHO.assumed_forms", "Forms assumed in payment");

    /// The share added to every payment of the allowance, and of what goes with it.
    load: Growth => assumption("allowance.WHO.load", "Load");

    /// The name under `in_payment:` (or `deferred:`), to match the actuary's groups.
    category: FigureName => method("allowance.WHO.category", "Group in the report");
});

section!(Salary {
    /// The yearly rise in pay, by year; required for active members.
    increase: ByYear<Growth> => assumption("salary.increase", "Projected salary increases");

    /// Added to it, by service.
    merit_by_service: ByAge<Growth>
        => assumption("salary.merit_by_service", "Merit increases by service");

    /// Added to it, by age, and interpolated.
    merit_by_age: ByAge<Growth> => assumption("salary.merit_by_age", "Merit increases by age");

    /// Added to it: bands like a decrement's, which may come from files and differ by tier or sex.
    merit: List<Merit> => assumption("salary.merit", "Merit increases");

    /// When in the year pay is taken to fall, for the present value of future pay.
    timing: PayTiming = "start-of-year" => method("salary.timing", "Timing of pay");

    /// The year whose pay the census gives.
    census: CensusPay = "year-ended" => method("salary.census", "Year of the census's pay");
});

section!(layered
/// The terms of membership, for all active members or for one tier.
Terms {
    /// Everyone has left at this age; required.
    retire_by_age: Age => assumption("active.retire_by_age", "Age by which all have left");

    /// The years in the average of final pay.
    final_years: Whole<1, 50>
        => benefit_term("active.final_years", "Years of final pay").otherwise("The last year's pay");

    /// The most pay that counts, by year.
    pay_cap: ByYear<Dollars> => benefit_term("active.pay_cap", "Limit on pay");

    /// The growth of that limit after the last year given.
    pay_cap_increase: Growth => assumption("active.pay_cap_increase", "Growth of the limit on pay");

    /// Members' share of pay, by year.
    contribution_rate: ByYear<Share>
        => benefit_term("active.contribution_rate", "Members' contribution rate");

    /// The part of that rate which reduces the employer's cost, by year.
    offset_rate: ByYear<Share>
        => benefit_term("active.offset_rate", "Rate that offsets cost").otherwise("All of it");

    /// The interest credited on members' contributions.
    refund_interest: Share => benefit_term("active.refund_interest", "Interest on contributions");

    /// When a year's contributions start to earn that interest.
    interest_from: ExitTiming
        => benefit_term("active.interest_from", "Contributions earn interest from").otherwise("`end-of-year`");

    /// The service that vests.
    vesting_years: Years => benefit_term("active.vesting_years", "Years to vest");

    /// Whether a member who terminates when they could retire takes the retirement benefit.
    leavers_retire: bool
        => assumption("active.leavers_retire", "Leavers retire if they may").otherwise("`true`");

    /// The share added to final pay, as for unused leave or overtime.
    final_pay_load: Growth => assumption("active.final_pay_load", "Load on final pay");

    /// The share added to every benefit of these members.
    load: Growth => assumption("active.load", "Load on benefits");
});

section!(
/// Who is in a tier.
TierMembers {
    /// The tier is for those hired on or after this day.
    hired_from: Date => benefit_term("tier.NAME.hired_from", "Hired from");

    /// The tier is for those of this declared status.
    status: String => benefit_term("tier.NAME.status", "Status");

    /// What the census's `tier` column may write for it, besides its name.
    codes: Codes => benefit_term("tier.NAME.codes", "Codes in the census");
});

section!(
/// The rules under one name.
Rules {
    /// The yearly rates at which active members leave in one way.
    decrement: List<Band> => assumption("decrement.NAME", "Decrement");

    /// What active members get on leaving.
    benefit: List<Benefit> => benefit_term("benefit.NAME", "Benefit");

    /// A form of payment, for the census and for elections.
    form: Form => benefit_term("form.NAME", "Form of payment");
});

impl Conventions {
    /// The share of a year's payments that the two-term approximation places at its end.
    pub fn paid_at_end(&self) -> f64 {
        let per_year = f64::from(self.payments_per_year.0);
        let offset = if self.payment_timing == AllowanceTiming::Advance { -1.0 } else { 1.0 };
        (per_year + offset) / (2.0 * per_year)
    }
}

impl MortalityBySex {
    pub fn of(&self, sex: Sex) -> Option<&Mortality> {
        let own = if sex == Sex::Male { &self.male } else { &self.female };
        own.as_ref().or(self.unisex.as_ref())
    }
}

impl Allowance {
    /// Whether the spouse of a member with no recorded survivor's amount gets anything.
    pub fn covers_spouse(&self) -> bool {
        let shares = [self.spouse_share, self.spouse_share_of_pay, self.grouped_spouse_share];
        shares.iter().flatten().any(|share| share.float > 0.0)
            || self.spouse_minimum.is_some_and(|minimum| minimum.float > 0.0)
    }
}
