//! The actuarial value of assets, and the return on it.

use crate::event::{Kind, Nature};
use crate::figure::{Exhibit, Expr, Fig, Unit};
use crate::plan::keys::Assets;
use crate::plan::{AssetMethod, PaymentTiming, Timing};
use crate::valuation::assets::{deferrals, other_methods};
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Deferral, Id, Table};
use crate::valuation::sheet::Sheet;

const VALUE: Id = Id::SmoothingWithoutReceivable;
const VALUE_LABEL: &str = "Actuarial value without the receivable";

fn cash_in() -> impl Iterator<Item = Kind> {
    Kind::of_nature(Nature::Inflow).filter(|&kind| kind != Kind::InvestmentIncome)
}

fn cash_out() -> impl Iterator<Item = Kind> {
    Kind::of_nature(Nature::Outflow)
}

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    let label = format!("Actuarial value at {}, without the receivable", sheet.opening_date());
    let opening = sheet.alias(Id::SmoothingOpening, label, sheet.last(VALUE));
    let market = sheet.get(Id::MarketPreliminary);
    let value = if let Some(stated) = sheet.brought_forward("actuarial_value") {
        sheet.money(Id::SmoothingNotItemised, "Change not itemized", stated.clone() - opening);
        sheet.note("smoothing", "Actuarial value is brought forward as stated.");
        sheet.as_given(VALUE, VALUE_LABEL, Unit::Money, stated)
    } else if sheet.is_itemised() {
        roll_forward(sheet, opening, market)
    } else if sheet.basis.assets.method == AssetMethod::Market {
        sheet.money(VALUE, VALUE_LABEL, market)
    } else if sheet.basis.assets.method == AssetMethod::ShareOfFund && sheet.value(market).is_some()
    {
        let share = other_methods::share_of_fund(sheet, market);
        let value = within_corridor(sheet, share, market);
        sheet.money(VALUE, VALUE_LABEL, value)
    } else {
        sheet.absent(VALUE, VALUE_LABEL, sheet.not_brought_forward("actuarial_value"))
    };
    sheet.money(
        Id::SmoothingValue,
        "Actuarial value of assets",
        value + sheet.get(Id::MarketReceivable),
    );
    deferrals::bring_forward(sheet, market, value);
}

fn roll_forward(sheet: &mut Sheet<'_>, opening: Fig, market: Fig) -> Fig {
    sheet.derive_investment_categories();
    let net = sheet.cash_flow(cash_in()) - sheet.cash_flow(cash_out());
    let cash_flow =
        sheet.money(Id::SmoothingNetCashFlow, "Net cash flow, without investment income", net);
    let expected = expected_value(sheet, opening, cash_flow);
    let value = match sheet.basis.assets.method {
        AssetMethod::Market => {
            sheet.money(Id::SmoothingAdjustment, "Difference from market value", market - expected);
            market.into()
        }
        AssetMethod::ExpectedValue => {
            let share = sheet.assumption(Id::BasisRecognition, Assets::recognition);
            let recognised = sheet.pro_rata(share) * (market - expected);
            let adjustment = sheet.rounded(
                Id::SmoothingAdjustment,
                "Difference from market value recognized",
                recognised,
            );
            within_corridor(sheet, expected + adjustment, market)
        }
        AssetMethod::DeferredRecognition => {
            let deferred = deferrals::derive(sheet, market, expected);
            let value = match sheet.basis.assets.additive {
                true => other_methods::added_up(sheet, opening, cash_flow),
                false => market - deferred,
            };
            adjusted_to(sheet, value, expected, market)
        }
        AssetMethod::AverageReturn => {
            let weighted = weighted_cash_flow(sheet, cash_flow);
            let value = other_methods::at_average_return(sheet, opening, cash_flow, weighted);
            adjusted_to(sheet, value, expected, market)
        }
        AssetMethod::ShareOfFund => {
            let value = other_methods::share_of_fund(sheet, market);
            adjusted_to(sheet, value, expected, market)
        }
    };
    let value = sheet.money(VALUE, VALUE_LABEL, value);
    let label = if sheet.is_interim() {
        "Return on actuarial value, year to date"
    } else {
        "Return on actuarial value"
    };
    sheet.percent(
        Id::SmoothingReturnPct,
        label,
        value - opening - cash_flow,
        opening + cash_flow / 2,
    );
    value
}

fn adjusted_to(sheet: &mut Sheet<'_>, value: Expr, expected: Fig, market: Fig) -> Expr {
    let label = "Difference from market value recognized";
    let adjustment = sheet.money(Id::SmoothingAdjustment, label, value - expected);
    within_corridor(sheet, expected + adjustment, market)
}

fn weighted_cash_flow(sheet: &mut Sheet<'_>, cash_flow: Fig) -> Expr {
    let assets = &sheet.basis.assets;
    let is_all_mid_year = assets.timing == Timing::MID_YEAR
        && assets.employer_timing.is_none_or(|timing| timing == Timing::MID_YEAR)
        && assets.timings.is_none();
    match sheet.get(Id::SmoothingWeightedCashFlow) {
        _ if is_all_mid_year && !sheet.is_projected() => {
            sheet.held_from(PaymentTiming::MidYear, cash_flow, sheet.funding_earning())
        }
        Fig::NONE => {
            let weighted = sheet.weighted_flow(cash_in()) - sheet.weighted_flow(cash_out());
            let label = "Net cash flow, weighted by time in the fund";
            sheet.money(Id::SmoothingWeightedCashFlow, label, weighted).into()
        }
        known => known.into(),
    }
}

fn expected_value(sheet: &mut Sheet<'_>, opening: Fig, cash_flow: Fig) -> Fig {
    let rate = sheet.opening_rate();
    let on_assets = sheet.rounded(
        Id::SmoothingInterestOnAssets,
        "Interest on the opening value",
        sheet.held_since_opening(opening) * rate,
    );
    let weighted = weighted_cash_flow(sheet, cash_flow);
    let on_cash_flow = sheet.rounded(
        Id::SmoothingInterestOnCashFlow,
        "Interest on net cash flow",
        weighted * rate,
    );
    let income = sheet.money(
        Id::SmoothingExpectedIncome,
        "Expected investment income",
        on_assets + on_cash_flow,
    );
    sheet.money(Id::SmoothingExpected, "Expected actuarial value", opening + cash_flow + income)
}

fn within_corridor(sheet: &mut Sheet<'_>, value: Expr, market: Fig) -> Expr {
    let Some((low, high)) = sheet.basis.assets.corridor else { return value };
    let [floor, ceiling] = [
        ("floor", low, Id::BasisCorridorFloor, Id::SmoothingCorridorFloor),
        ("ceiling", high, Id::BasisCorridorCeiling, Id::SmoothingCorridorCeiling),
    ]
    .map(|(bound, share, share_id, id)| {
        let label = format!("{} {bound}", Assets::corridor.label);
        let share =
            sheet.assumption_as(share_id, Assets::corridor, (&label, Unit::Rate), Some(share));
        sheet.rounded(id, label, market * share)
    });
    let unbounded = sheet.money(Id::SmoothingBeforeCorridor, "Value before the corridor", value);
    let held = Expr::min(Expr::max(unbounded, floor), ceiling);
    unbounded
        + sheet.money(Id::SmoothingCorridorAdjustment, "Held to the corridor", held - unbounded)
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout =
        exhibits.exhibit("smoothing", "Actuarial value of assets", vec![exhibits.now()]);
    layout.lines([
        Id::SmoothingOpening,
        Id::SmoothingNotItemised,
        Id::SmoothingAsInvestmentIncome,
        Id::SmoothingNetCashFlow,
        Id::SmoothingInterestOnAssets,
        Id::SmoothingInterestOnCashFlow,
        Id::SmoothingExpectedIncome,
    ]);
    if exhibits.has(Id::SmoothingExpected) {
        layout
            .total(Id::SmoothingExpected)
            .lines([Id::MarketPreliminary])
            .lines([Deferral::Remaining.whole()]);
    }
    layout
        .lines([
            Id::SmoothingAverageReturn,
            Id::SmoothingWholeFundRatio,
            Id::SmoothingAdjustment,
            Id::SmoothingBeforeCorridor,
            Id::SmoothingCorridorFloor,
            Id::SmoothingCorridorCeiling,
            Id::SmoothingCorridorAdjustment,
            VALUE,
            Id::MarketReceivable,
        ])
        .total(Id::SmoothingValue)
        .lines([Id::SmoothingReturnPct])
        .finish()
}
