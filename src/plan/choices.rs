//! The named alternatives that keys choose among.

use rust_decimal::Decimal;
use serde::Deserialize;

use super::value_type::choices;

choices! {
    /// How interest is earned in part of a year.
    PartYear {
        /// Simple on cash flows, and compound on a contribution that is due at mid-year.
        Mixed "mixed",
        Simple "simple",
        Compound "compound",
    }
    AssetMethod {
        ExpectedValue "expected-value",
        Market "market",
        DeferredRecognition "deferred-recognition",
        AverageReturn "average-return",
        ShareOfFund "share-of-fund",
    }
    /// The value on which deferred recognition expects the assumed return.
    ExpectedOn {
        ActuarialValue "actuarial-value",
        MarketValue "market-value",
    }
    /// How the part of a year after a date is measured.
    DayCount {
        Actual "actual",
        /// Twelve months of thirty days.
        Months "months",
    }
    /// What a computed amount is rounded to.
    Rounding {
        Cents "cents",
        Dollars "dollars",
        Thousands "thousands",
        Millions "millions",
    }
    /// What a file's amounts count.
    #[derive(Default)]
    Denomination {
        #[default]
        Dollars "dollars",
        Thousands "thousands",
        Millions "millions",
    }
    /// How what is still deferred of a gain is worked out.
    Deferrals {
        RunOff "run-off",
        FromOriginal "from-original",
    }
    /// What carries the normal cost from the valuation date to the year in which it is paid.
    Carry {
        Interest "interest",
        Payroll "payroll",
        None "none",
    }
    /// The same for amortization, whose balances may be rolled instead.
    AmortizationCarry {
        Interest "interest",
        Payroll "payroll",
        None "none",
        Roll "roll",
    }
    PeriodStart {
        FirstPayment "first-payment",
        Valuation "valuation",
    }
    Compounding {
        Simple "simple",
        Compound "compound",
    }
    /// Whose normal cost and contributions gain and loss rolls forward.
    Payers {
        All "all",
        Employer "employer",
    }
    ContributionsCounted {
        Actual "actual",
        Expected "expected",
    }
    /// Where GASB 68 puts what equal rounded parts leave over.
    Remainder {
        LastYear "last-year",
        Spread "spread",
        FromOriginal "from-original",
    }
    /// What each employer's share of a plan is in proportion to.
    Shares {
        None "none",
        Contributions "contributions",
        Stated "stated",
    }
    AmortizationMethod {
        LevelDollar "level-dollar",
        LevelPercent "level-percent",
    }
    Period {
        Open "open",
        Closed "closed",
        Layered "layered",
    }
    /// What gains and losses change once a closed period has run down to its floor.
    AtFloor {
        HoldPeriod "hold-period",
        HoldPayment "hold-payment",
    }
    ContributionForm {
        Dollars "dollars",
        RateOfPay "rate-of-pay",
    }
    /// Where gain and loss shows a payment above a booked receivable.
    Overpayment {
        Contribution "contribution",
        Other "other",
    }
    /// The accounting standards that a plan reports under.
    Standard {
        Gasb25And27 "gasb-25-27",
        Gasb67 "gasb-67",
        Gasb67And68 "gasb-67-68",
        None "none",
    }
    /// How the cost of an active member's benefits is spread over a career.
    #[derive(Default)]
    CostMethod {
        #[default]
        ProjectedUnitCredit "projected-unit-credit",
        EntryAgeNormal "entry-age-normal",
    }
    /// Which birthday gives a person's whole age.
    AgeRule {
        Nearest "nearest-birthday",
        Last "last-birthday",
    }
    ExitTiming {
        Start "start-of-year",
        Middle "mid-year",
        End "end-of-year",
    }
    /// When in its period an allowance is paid.
    AllowanceTiming {
        Advance "advance",
        Arrears "arrears",
    }
    /// The year whose pay the census gives.
    CensusPay {
        YearEnded "year-ended",
        YearAhead "year-ahead",
    }
    #[derive(PartialOrd, Ord, Hash, Deserialize)]
    #[serde(rename_all = "lowercase")]
    Sex {
        Male "male",
        Female "female",
    }
}

impl Rounding {
    /// In dollars.
    pub fn step(self) -> Decimal {
        match self {
            Self::Cents => Decimal::new(1, 2),
            Self::Dollars => Decimal::ONE,
            Self::Thousands => Decimal::ONE_THOUSAND,
            Self::Millions => 1_000_000.into(),
        }
    }
}

impl Denomination {
    /// The power of ten by which an amount becomes dollars.
    pub fn zeros(self) -> i16 {
        3 * self as i16
    }

    /// As a cell or a mapping names it.
    pub fn named(text: &str) -> Option<Self> {
        let name = text.trim().to_lowercase();
        let name = name.trim_start_matches("in ").trim_end_matches(" of dollars");
        match name.strip_suffix('s').unwrap_or(name) {
            "dollar" | "$" | "usd" => Some(Self::Dollars),
            "thousand" | "$000" | "000" | "$k" => Some(Self::Thousands),
            "million" | "$m" | "$mm" => Some(Self::Millions),
            _ => None,
        }
    }
}

impl Standard {
    pub fn has_gasb67(self) -> bool {
        matches!(self, Self::Gasb67 | Self::Gasb67And68)
    }
}

impl ExitTiming {
    /// The share of a year's exits placed at its start; the rest fall at its end.
    pub fn at_start(self) -> f64 {
        match self {
            Self::Start => 1.0,
            Self::Middle => 0.5,
            Self::End => 0.0,
        }
    }
}

impl Sex {
    pub const BOTH: [Self; 2] = [Self::Male, Self::Female];

    pub fn other(self) -> Self {
        Self::BOTH[1 - self as usize]
    }

    pub fn name(self) -> &'static str {
        <Self as super::value_type::ValueType>::CHOICES[self as usize]
    }
}
