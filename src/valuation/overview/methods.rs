//! The table of methods and assumptions.

use crate::figure::{Exhibit, Style, Unit};
use crate::plan::keys::{
    Accounting, Allowance, Amortization, Assets, Contribution, Conventions, Experience, Interest,
    Salary,
};
use crate::plan::{
    AmortizationMethod, AssetMethod, AtFloor, Basis, Key, PartYear, PaymentTiming, Period, Timing,
};
use crate::valuation::categories::readable;
use crate::valuation::computed::figures::method_name;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::Id;

/// Listed if the plan file sets them.
const CONVENTIONS: [&Key; 16] = [
    Interest::day_count,
    Interest::rounding,
    Assets::deferrals,
    Assets::additive,
    Amortization::over_lag,
    Amortization::period_from,
    Contribution::timing,
    Contribution::interest,
    Contribution::normal_cost_stated_at,
    Contribution::normal_cost_over_lag,
    Experience::payers,
    Experience::contributions,
    Experience::contribution_timing,
    Experience::normal_cost_timing,
    Experience::benefit_change_timing,
    Accounting::shares,
];

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let basis = exhibits.basis;
    let mut layout = exhibits.table("methods", "Methods and assumptions", [""]);
    let terms = basis.terms();
    let stated = |key: &'static Key| terms.iter().filter(move |term| term.key.name == key.name);
    layout.text("Valuation date", exhibits.date.long());
    for term in stated(Conventions::method) {
        layout.text(&term.label, term.text());
    }
    layout
        .text("Liability and normal cost", liability_method(exhibits))
        .text(Amortization::method.label, amortization_method(basis))
        .row(
            if basis.amortization.period == Period::Layered {
                "Amortization period of a new gain or loss, in years"
            } else {
                "Remaining amortization period, in years"
            },
            Style::Plain,
            vec![exhibits.get(Id::FundingYears).into()],
        );
    layout.text(Assets::method.label, asset_method(basis)).row(
        "Investment rate of return",
        Style::Plain,
        vec![exhibits.get(Id::BasisInterest).into()],
    );
    for term in stated(Salary::increase).chain(stated(Allowance::increase)) {
        layout.text(&term.title(), term.text());
    }
    if basis.has_mortality() && stated(Allowance::increase).next().is_none() {
        layout.text(Allowance::increase.label, "None valued");
    }
    layout.text(Assets::timing.label, flow_timing(basis)).text(
        Assets::discount_receivable.label,
        if basis.assets.discount_receivable { "Discounted one year" } else { "At face value" },
    );
    match basis.interest.part_year {
        PartYear::Mixed => &mut layout,
        PartYear::Simple => layout.text(Interest::part_year.label, "Simple"),
        PartYear::Compound => layout.text(Interest::part_year.label, "Compound"),
    };
    for term in CONVENTIONS.into_iter().flat_map(stated) {
        layout.text(&term.label, term.text());
    }
    layout.finish()
}

fn liability_method(exhibits: &ExhibitBuilder<'_>) -> String {
    match exhibits.has(Id::BenefitsValueTotal).then(|| exhibits.basis.assumptions()) {
        Some(Ok(assumptions)) => {
            format!("Computed by {}", method_name(assumptions.conventions.method))
        }
        _ if exhibits.has(Id::InterimElapsed) && exhibits.has(Id::RollOpening) => {
            "Rolled forward".into()
        }
        _ => "As certified by the actuary".into(),
    }
}

fn asset_method(basis: &Basis) -> String {
    let percent = |share| Unit::Rate.shown(share);
    let method = match (basis.assets.method, basis.assets.recognition) {
        (AssetMethod::Market, _) => return "Market value".into(),
        (AssetMethod::ExpectedValue, Some(share)) => {
            format!("Expected value plus {} of the gap to market", percent(share))
        }
        (AssetMethod::ExpectedValue, None) => "Expected value".into(),
        (AssetMethod::AverageReturn, _) => {
            format!("Earning the mean return of {} years", basis.assets.years)
        }
        (AssetMethod::ShareOfFund, _) => "A share of a larger fund's value".into(),
        (AssetMethod::DeferredRecognition, _) => format!(
            "Gains and losses recognized over {} years{}",
            Unit::Count.shown(basis.recognition_years()),
            if basis.assets.offset { ", with offsetting" } else { "" }
        ),
    };
    let corridor = basis
        .assets
        .corridor
        .map(|(low, high)| format!(", within {} to {} of market", percent(low), percent(high)));
    method + &corridor.unwrap_or_default()
}

fn flow_timing(basis: &Basis) -> String {
    let assets = &basis.assets;
    let employer =
        assets.employer_timing.filter(|own| *own != assets.timing).map(|own| match own {
            Timing::MID_YEAR => "; employer's at mid-year".into(),
            own => format!("; employer's {}", own.words()),
        });
    let others = if assets.timings.is_some() { "; some others apart" } else { "" };
    format!("{}{}{others}", readable(&assets.timing.words()), employer.unwrap_or_default())
}

fn amortization_method(basis: &Basis) -> String {
    let rule = &basis.amortization;
    let method = match (rule.method, rule.growth) {
        (AmortizationMethod::LevelPercent, Some(growth)) => {
            format!("Level percent of pay growing {}", Unit::Rate.shown(growth))
        }
        _ => "Level dollar".into(),
    };
    let period = match rule.period {
        Period::Open => "open",
        Period::Closed if rule.at_floor == AtFloor::HoldPayment => {
            "closed, then holding the payment"
        }
        Period::Closed => "closed",
        Period::Layered => "layered",
    };
    let timing = match rule.timing {
        PaymentTiming::StartOfYear => String::new(),
        timing => format!(", paid {}", timing.words()),
    };
    format!("{method}, {period}{timing}")
}
