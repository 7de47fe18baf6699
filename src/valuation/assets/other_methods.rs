//! Actuarial values that are not market value less what is deferred, nor a step toward it.

use crate::event::Kind;
use crate::figure::{Absent, Expr, Fig, Unit};
use crate::plan::keys::Assets;
use crate::valuation::ids::{Deferral, Id, MarketReturn, Table};
use crate::valuation::sheet::Sheet;

/// Last year's value before the corridor, with the year's cash flow, expected return and gains recognized.
pub(super) fn added_up(sheet: &Sheet<'_>, opening: Fig, cash_flow: Fig) -> Expr {
    let or = |fig: Fig, other: Fig| if fig == Fig::NONE { other } else { fig };
    or(sheet.last(Id::SmoothingBeforeCorridor), opening)
        + cash_flow
        + or(sheet.get(Id::DeferralExpectedIncome), sheet.get(Id::SmoothingExpectedIncome))
        + sheet.get(Deferral::Recognised.whole())
}

/// The opening value and the cash flow, earning the geometric mean of the last years' market returns.
pub(super) fn at_average_return(
    sheet: &mut Sheet<'_>,
    opening: Fig,
    cash_flow: Fig,
    weighted: Expr,
) -> Expr {
    // An interim valuation has no return for its own year yet.
    let (years, last) = (sheet.basis.assets.years, sheet.year - i32::from(sheet.is_interim()));
    let growth = (last - years + 1..=last)
        .map(|year| Expr::one_plus(market_return(sheet, year, cash_flow, &weighted)));
    let growth = growth.reduce(|product, year| product * year).unwrap_or(1.into());
    let mean = Expr::power(growth, Expr::from(1) / years) - 1;
    let label = format!("Geometric mean of {years} years' returns");
    let mean = sheet.define(Id::SmoothingAverageReturn, label, Unit::Rate, mean);
    opening + cash_flow + sheet.round((sheet.held_since_opening(opening) + weighted) * mean)
}

/// As the basis gives it, or else as the flows of its year do.
fn market_return(sheet: &mut Sheet<'_>, year: i32, cash_flow: Fig, weighted: &Expr) -> Fig {
    let (id, label) =
        (MarketReturn::Rate.at(year), format!("Return on market value in fiscal {year}"));
    let stated =
        sheet.basis.assets.returns.as_ref().and_then(|returns| returns.get(&year).copied());
    match (stated, sheet.graph.find(year, &id)) {
        (Some(_), _) => sheet.assumption_as(id, Assets::returns, (&label, Unit::Rate), stated),
        (None, _) if year == sheet.year => {
            let opening = sheet.get(Id::MarketOpening);
            let earned = sheet.get(Id::MarketPreliminary) - opening - cash_flow;
            let invested = opening + weighted.clone();
            sheet.define(
                id,
                label,
                Unit::Rate,
                Expr::if_positive(invested.clone(), earned / invested, 0),
            )
        }
        (None, Fig::NONE) => {
            let reason =
                format!("the average return needs that of fiscal {year}; add it to assets.returns");
            sheet.absent(id, label, Absent::because(reason))
        }
        (None, earlier) => earlier,
    }
}

/// Market value, in the ratio of a larger fund's actuarial value to that fund's market value.
pub(super) fn share_of_fund(sheet: &mut Sheet<'_>, market: Fig) -> Expr {
    const RATIO: (Id, &str) =
        (Id::SmoothingWholeFundRatio, "The whole fund's actuarial value ÷ its market value");
    let whole = ["whole_fund.actuarial_value", "whole_fund.market_value"]
        .map(|category| sheet.stated_as(Kind::Disclosure, category));
    let ratio = match whole {
        [Some(actuarial), Some(market)] => {
            sheet.define(RATIO.0, RATIO.1, Unit::Factor, actuarial / market)
        }
        _ if sheet.is_interim() || sheet.is_projected() => {
            sheet.note("smoothing", "The ratio to market value is held at the last one recorded.");
            let held = match sheet.last(RATIO.0) {
                // Values that are brought forward show it too.
                Fig::NONE => {
                    sheet.last(Id::SmoothingWithoutReceivable) / sheet.last(Id::MarketPreliminary)
                }
                last => last.into(),
            };
            sheet.define(RATIO.0, RATIO.1, Unit::Factor, held)
        }
        _ => {
            let reason = format!(
                "the actuarial value is a share of a larger fund's; append disclosure rows for whole_fund:market_value \
                 and whole_fund:actuarial_value dated {}",
                sheet.date
            );
            sheet.absent(RATIO.0, RATIO.1, Absent::because(reason))
        }
    };
    sheet.round(market * ratio)
}
