//! The ids of figures that come in rows: `deferral.2021.remaining`.

use std::fmt::Display;

use crate::figure::{Fig, FigureGraph, FigureId};

/// Rows that several files name.
pub(crate) const TOTAL: &str = "total";
pub(crate) const EMPLOYED: &str = "employed";
pub(crate) const IN_PAYMENT: &str = "in_payment";
pub(crate) const LOWER: &str = "lower";
pub(crate) const HIGHER: &str = "higher";

/// The columns of a table of figures.
pub(crate) trait Table: Copy {
    const NAME: &str;

    fn column(self) -> &'static str;

    fn at(self, row: impl Display) -> FigureId {
        FigureId::spelled(format!("{}.{row}.{}", Self::NAME, self.column()))
    }

    /// The figure that is of no row: the total, or the valuation's own.
    fn whole(self) -> FigureId {
        FigureId::spelled(Self::NAME).child(self.column())
    }

    /// A year's rows that have this column, in the order of derivation.
    fn rows(self, graph: &FigureGraph, year: i32) -> impl Iterator<Item = (&str, Fig)> {
        let found = graph.under(year, FigureId::spelled(Self::NAME)).into_iter();
        found.filter_map(move |(fig, rest)| {
            Some((rest.strip_suffix(self.column())?.strip_suffix('.')?, fig))
        })
    }
}

macro_rules! tables {
    ($($(#[$doc:meta])* $table:ident $name:literal { $($variant:ident $column:literal,)+ })+) => {
        /// Each table's name, with its columns.
        pub(super) const TABLES: &[(&str, &[&str])] = &[$(($name, &[$($column),+]),)+];
    $(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $table { $($variant,)+ }

        impl Table for $table {
            const NAME: &str = $name;

            fn column(self) -> &'static str {
                match self { $(Self::$variant => $column,)+ }
            }
        }
    )+};
}

tables! {
    /// Figures by the fiscal year in which a gain or loss arose.
    Deferral "deferral" {
        Opening "opening",
        Offset "offset",
        Years "years",
        Recognised "recognised",
        Remaining "remaining",
        Stated "stated",
        Original "original",
        StatedOriginal "stated_original",
    }
    /// Figures by amortization base.
    Layer "layer" {
        Balance "balance",
        Years "years",
        Annuity "annuity",
        Payment "payment",
        AfterPayment "after_payment",
        Growth "growth",
        SecondPayment "second_payment",
        ThirdPayment "third_payment",
        Projected "projected",
        Due "due",
    }
    /// Figures by fiscal year, of a fixed rate's paying off the unfunded liability.
    Payoff "payoff" {
        NormalCostRate "normal_cost_rate",
        Unfunded "unfunded",
    }
    /// Figures by fiscal year.
    MarketReturn "market_return" {
        Rate "rate",
    }
    /// Figures by employer.
    Employer "employer" {
        Contributions "contributions",
        Allocation "allocation",
        Share "share",
        NetLiability "net_liability",
        Outflow "outflow",
        Inflow "inflow",
        ShareOfExpense "share_of_expense",
        ProportionChange "proportion_change",
        ContributionDifference "contribution_difference",
        Deferred "deferred",
        Recognised "recognised",
        Expense "expense",
        OwnOutflow "own_outflow",
        OwnInflow "own_inflow",
    }
    /// The columns of the changes in the net pension liability, by line.
    NetChange "gasb67.net" {
        Amount "amount",
    }
    /// Figures of amortization, by valuation year.
    Schedule "schedule" {
        Balance "balance",
        Payment "payment",
    }
    /// Figures by valuation year.
    History "history" {
        MarketValue "market_value",
        ActuarialValue "actuarial_value",
        Liability "liability",
        MarketRatioPct "market_ratio_pct",
        RatioPct "ratio_pct",
    }
    /// Figures of funding, by valuation year.
    Progress "progress" {
        Assets "assets",
        Liability "liability",
        Unfunded "unfunded",
        Payroll "payroll",
        RatioPct "ratio_pct",
        PayrollPct "payroll_pct",
    }
    /// Figures by fiscal year.
    Appropriations "appropriations" {
        Recommended "recommended",
        Appropriated "appropriated",
        Cut "cut",
        Paid "paid",
        Premium "premium",
        Shortfall "shortfall",
        Accumulated "accumulated",
    }
    Contributions "contributions" {
        Pension "pension",
        Contributed "contributed",
        Required "required",
        RequiredPct "required_pct",
        Payroll "payroll",
        PayrollPct "payroll_pct",
        Determined "determined",
        Deficiency "deficiency",
        DeterminedPct "determined_pct",
        AveragePct "average_pct",
    }
    /// Figures of the net pension obligation; earlier years are rows.
    Npo "npo" {
        Opening "opening",
        Required "required",
        Interest "interest",
        Adjustment "adjustment",
        PensionCost "pension_cost",
        Contribution "contribution",
        Increase "increase",
        Closing "closing",
    }
    /// Figures of the depletion test, by fiscal year.
    Depletion "depletion" {
        Opening "opening",
        Contributions "contributions",
        Benefits "benefits",
        BenefitsAtStart "benefits_at_start",
        Expenses "expenses",
        Earnings "earnings",
        Closing "closing",
        MemberContributions "member_contributions",
        NormalCost "normal_cost",
        Liability "liability",
        Unfunded "unfunded",
        Amortization "amortization",
        NewBasePayment "new_base_payment",
        Payroll "payroll",
    }
    /// Figures by the side of the discount rate.
    Sensitivity "gasb67" {
        DiscountRate "discount_rate",
        Liability "liability",
        NetLiability "net_liability",
    }
    /// Figures of what GASB 68 newly defers, by source.
    NewDeferral "gasb68.new" {
        Yearly "yearly",
        Last "last",
        Remainder "remainder",
    }
    /// Figures by fiscal year.
    Expected "expected" {
        Benefits "benefits",
    }
    /// Figures by status or group of statuses.
    Headcount "census" {
        Count "count",
        AnnualAmount "annual_amount",
        Average "average",
    }
    /// Figures by class of asset.
    AssetClass "asset_class" {
        Amount "amount",
        SharePct "share_pct",
        Outside "outside",
    }
    /// Figures by status.
    Deaths "deaths" {
        Actual "actual",
        Expected "expected",
        RatioPct "ratio_pct",
    }
    /// Figures by fiscal year.
    Projected "projection" {
        MarketValue "market_value",
        ActuarialValue "actuarial_value",
        Liability "liability",
        Unfunded "unfunded",
        RatioPct "ratio_pct",
        MarketRatioPct "market_ratio_pct",
        Contribution "contribution",
        Paid "paid",
        MemberContributions "member_contributions",
        InvestmentIncome "investment_income",
        Benefits "benefits",
        Loss "loss",
        Payroll "payroll",
        NormalCost "normal_cost",
        ContributionPct "contribution_pct",
        PaidPct "paid_pct",
        NetAmortization "net_amortization",
    }
}
