//! The kinds of money event.

use std::fmt;

/// How events of a kind combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nature {
    Inflow,
    Outflow,
    /// What the sponsor is to pay, or a cut in it: no money moves.
    Promise,
    /// Money moved between the fund's own accounts, which changes no total.
    Internal,
    /// A line of the statement of net assets at the end of its date.
    Statement,
    /// A value at a valuation date. Dated on a year's first day, it belongs to the close before.
    Certified,
}

macro_rules! kinds {
    ($($variant:ident $name:literal $nature:ident $label:literal,)*) => {
        /// A kind is stored as its position here, so new ones go at the end.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(bincode::Encode, bincode::Decode)]
        pub(crate) enum Kind { $($variant,)* }

        impl Kind {
            pub const ALL: &[Kind] = &[$(Kind::$variant,)*];

            /// As files and output spell it.
            pub fn name(self) -> &'static str {
                match self { $(Kind::$variant => $name,)* }
            }

            pub fn nature(self) -> Nature {
                match self { $(Kind::$variant => Nature::$nature,)* }
            }

            /// As a report's line names a sum of them.
            pub fn label(self) -> &'static str {
                match self { $(Kind::$variant => $label,)* }
            }
        }
    };
}

kinds! {
    MemberContribution "member_contribution" Inflow "Member contributions",
    EmployerContribution "employer_contribution" Inflow "Employer contributions",
    OtherIncome "other_income" Inflow "Other income",
    InvestmentIncome "investment_income" Inflow "Investment income",
    BenefitPayment "benefit_payment" Outflow "Benefit payments",
    Refund "refund" Outflow "Refunds",
    Expense "expense" Outflow "Expenses",
    OtherDeduction "other_deduction" Outflow "Other deductions",
    Appropriation "appropriation" Promise "Appropriation",
    AppropriationReduction "appropriation_reduction" Promise "Appropriation reductions",
    StatementAsset "statement_asset" Statement "Assets",
    StatementPayable "statement_payable" Statement "Payables",
    Liability "liability" Certified "Actuarial accrued liability",
    NormalCost "normal_cost" Certified "Normal cost",
    ExpectedMemberContribution "expected_member_contribution" Certified "Expected member contributions",
    CoveredPayroll "covered_payroll" Certified "Covered payroll",
    PriorBasisLiability "prior_basis_liability" Certified "Actuarial accrued liability on the prior basis",
    PriorBasisNormalCost "prior_basis_normal_cost" Certified "Normal cost on the prior basis",
    InsurancePremium "insurance_premium" Certified "Group insurance premium",
    RequiredContribution "required_contribution" Certified "Required contribution",
    BroughtForward "brought_forward" Certified "Brought forward",
    Disclosure "disclosure" Certified "Disclosure",
    DeferredGain "deferred_gain" Certified "Deferred investment gain (loss)",
    AmortizationBase "amortization_base" Certified "Amortization base",
    TotalPensionLiability "total_pension_liability" Certified "Total pension liability",
    PensionLiabilityChange "pension_liability_change" Certified "Change in the total pension liability",
    ProjectedCashFlow "projected_cash_flow" Certified "Projected cash flow",
    DeferredOutflow "deferred_outflow" Certified "Deferred outflow of resources",
    DeferredInflow "deferred_inflow" Certified "Deferred inflow of resources",
    Transfer "transfer" Internal "Transfers",
}

impl Kind {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name)
    }

    pub fn of_nature(nature: Nature) -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(move |kind| kind.nature() == nature)
    }

    /// Every kind that moves money, inflows first.
    pub fn flows() -> impl Iterator<Item = Self> {
        Self::of_nature(Nature::Inflow).chain(Self::of_nature(Nature::Outflow))
    }

    pub fn is_flow(self) -> bool {
        matches!(self.nature(), Nature::Inflow | Nature::Outflow)
    }

    /// Whether it states a value, which a second file may not add to.
    pub fn is_stated(self) -> bool {
        matches!(self.nature(), Nature::Statement | Nature::Certified)
    }

    /// Whether a row must say which fiscal year it is for.
    pub fn needs_fiscal_year(self) -> bool {
        self.nature() == Nature::Promise
            || self.is_for_a_later_year()
            || matches!(
                self,
                Self::InsurancePremium | Self::RequiredContribution | Self::DeferredGain
            )
    }

    /// Whether its fiscal year must follow that of its date.
    pub fn is_for_a_later_year(self) -> bool {
        matches!(
            self,
            Self::AmortizationBase
                | Self::ProjectedCashFlow
                | Self::DeferredOutflow
                | Self::DeferredInflow
        )
    }

    /// Whether only a year-end valuation reads it, whatever its category.
    pub fn is_read_at_year_ends(self) -> bool {
        self.is_for_a_later_year()
            || matches!(
                self,
                Self::DeferredGain | Self::TotalPensionLiability | Self::PensionLiabilityChange
            )
    }

    /// Whether format 1 has it.
    pub fn is_in_format_1(self) -> bool {
        self <= Self::DeferredInflow
    }

    /// Its place in a set of kinds held as bits.
    pub fn bit(self) -> u64 {
        1 << self as u32
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
