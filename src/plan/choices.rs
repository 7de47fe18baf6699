//! The named alternatives that keys choose among.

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
    }
    /// The value on which deferred recognition expects the assumed return.
    ExpectedOn {
        ActuarialValue "actuarial-value",
        MarketValue "market-value",
    }
    /// When in the year a flow is taken to happen.
    Timing {
        MidYear "mid-year",
        Dated "dated",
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
    PaymentTiming {
        StartOfYear "start-of-year",
        MidYear "mid-year",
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
