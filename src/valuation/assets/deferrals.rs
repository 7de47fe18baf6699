//! Deferred recognition: each year's investment gain or loss enters the actuarial value in equal parts.

use std::collections::BTreeMap;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use crate::event::Kind;
use crate::figure::{Exhibit, Expr, Fig, FigureGraph, FigureId, Style, Unit};
use crate::money::{self, amount};
use crate::plan::keys::Assets;
use crate::plan::{Deferrals, ExpectedOn};
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Deferral, Id, Table};
use crate::valuation::sheet::Sheet;

/// A year's figures of one column, by the year in which each gain arose.
fn column(graph: &FigureGraph, year: i32, column: Deferral) -> BTreeMap<i32, Fig> {
    column.rows(graph, year).filter_map(|(origin, fig)| Some((origin.parse().ok()?, fig))).collect()
}

/// Deferrals that are stated replace those that were rolled.
pub(in crate::valuation) fn bring_forward(sheet: &mut Sheet<'_>, market: Fig, actuarial: Fig) {
    let from_original = sheet.basis.assets.deferrals == Deferrals::FromOriginal;
    let mut by_origin: BTreeMap<i32, [Vec<Fig>; 2]> = BTreeMap::new();
    for input in sheet.stated(Kind::DeferredGain) {
        let is_original = from_original && input.selection.category == "original";
        by_origin.entry(input.selection.fiscal_year).or_default()[usize::from(is_original)]
            .push(input.fig);
    }
    if by_origin.is_empty() {
        return;
    }
    sheet.remarks.restates_deferrals = true;
    let mut stated = Vec::new();
    for (origin, [remaining, originals]) in by_origin {
        let mut left = Expr::sum(remaining);
        if !originals.is_empty() {
            let original = (Deferral::StatedOriginal, "original amount, brought forward");
            let original = define(sheet, origin, original, Expr::sum(originals));
            left = left + still_deferred(sheet, original, origin);
        }
        stated.push(define(sheet, origin, (Deferral::Stated, "brought forward"), left));
    }
    let stated = sheet.money(
        Deferral::Stated.whole(),
        "Deferred gains (losses) brought forward",
        Expr::sum(stated),
    );
    let [Some(market), Some(actuarial), Some(stated)] =
        [market, actuarial, stated].map(|fig| sheet.value(fig))
    else {
        return;
    };
    let implied = match sheet.basis.assets.corridor {
        Some((low, high)) => {
            (market - stated).max(money::round(market * low, 0)).min(money::round(market * high, 0))
        }
        None => market - stated,
    };
    // Each amount that is worked out from its original is rounded apart.
    let roundings = if from_original { sheet.basis.recognition_years() } else { Decimal::ONE };
    if (implied - actuarial).abs() >= sheet.rounding() * roundings && !sheet.basis.assets.additive {
        let message = format!(
            "at {} the deferred_gain rows come to {}, but market value less actuarial value is {}; give each year's \
             amount that is still unrecognized, with a loss as negative",
            sheet.date,
            amount(stated),
            amount(market - actuarial)
        );
        let years = sheet.basis.recognition_years().to_i32().unwrap_or(1);
        sheet.report_lasting_break(message, years);
    }
}

fn recognition_years(sheet: &mut Sheet<'_>) -> Fig {
    let (key, years) = (Assets::years, Some(sheet.basis.recognition_years()));
    sheet.assumption_as(Id::BasisRecognitionYears, key, (key.label, Unit::Count), years)
}

/// The original amount, times the years that are left of its period after today, over all of them.
fn still_deferred(sheet: &mut Sheet<'_>, original: Fig, origin: i32) -> Expr {
    let years = recognition_years(sheet);
    let left = Expr::not_below_zero(years - (sheet.year - origin) - sheet.pro_rata(1));
    sheet.round(original * left / years)
}

/// A gain's original amount, if the basis works from that and it is known.
fn original(sheet: &mut Sheet<'_>, origin: i32, gain: Fig) -> Option<Fig> {
    let was_stated = sheet.last(Deferral::Stated.whole()) != Fig::NONE;
    let column = if was_stated { Deferral::StatedOriginal } else { Deferral::Original };
    let amount = if origin == sheet.year { gain } else { sheet.last(column.at(origin)) };
    (sheet.basis.assets.deferrals == Deferrals::FromOriginal && amount != Fig::NONE)
        .then(|| define(sheet, origin, (Deferral::Original, "original amount"), amount))
}

/// What last year left unrecognized; `None` if it kept no such account.
fn carried(sheet: &Sheet<'_>) -> Option<BTreeMap<i32, Fig>> {
    if sheet.last(Deferral::Stated.whole()) != Fig::NONE {
        return Some(column(sheet.graph, sheet.year - 1, Deferral::Stated));
    }
    let mut rolled = column(sheet.graph, sheet.year - 1, Deferral::Remaining);
    rolled.retain(|origin, _| {
        sheet.value(sheet.last(Deferral::Years.at(origin))) > Some(Decimal::ONE)
    });
    (sheet.last(Deferral::Remaining.whole()) != Fig::NONE).then_some(rolled)
}

/// Rolls the deferrals through the year, and gives the total that is still unrecognized.
pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>, market: Fig, expected: Fig) -> Fig {
    let years = recognition_years(sheet);
    let older = carried(sheet);
    let mut balances = BTreeMap::new();
    for (&origin, &balance) in older.iter().flatten() {
        balances
            .insert(origin, define(sheet, origin, (Deferral::Opening, "at the start"), balance));
    }
    let gain = own_gain(
        sheet,
        market,
        expected,
        older.is_some().then(|| Expr::sum(balances.values().copied())),
    );
    let gain = define(sheet, sheet.year, (Deferral::Opening, "arising"), gain);
    let mut balances: BTreeMap<i32, Expr> = if sheet.basis.assets.offset && !balances.is_empty() {
        offset(sheet, &balances, gain)
    } else {
        balances
            .into_iter()
            .chain([(sheet.year, gain)])
            .map(|(origin, fig)| (origin, fig.into()))
            .collect()
    };
    for (&origin, balance) in &mut balances {
        let left = Expr::max(years - (sheet.year - origin), 1);
        let label = format!("Gain (loss) of fiscal {origin}: years left");
        let left = sheet.define(Deferral::Years.at(origin), label, Unit::Count, left);
        let part = sheet.round(sheet.pro_rata(balance.clone()) / left);
        // The last part takes the cents too.
        let part = if let Some(original) = original(sheet, origin, gain) {
            balance.clone() - still_deferred(sheet, original, origin)
        } else if sheet.is_interim() {
            part
        } else {
            Expr::if_positive(left - 1, part, balance.clone())
        };
        let recognised = define(sheet, origin, (Deferral::Recognised, "recognised"), part);
        define(
            sheet,
            origin,
            (Deferral::Remaining, "still deferred"),
            balance.clone() - recognised,
        );
    }
    let mut total = |name: Deferral, label: &str| {
        let sum = Expr::sum(column(sheet.graph, sheet.year, name).into_values());
        sheet.money(name.whole(), label, sum)
    };
    total(Deferral::Opening, "Gains (losses) to recognize");
    total(Deferral::Recognised, "Gains (losses) recognized");
    total(Deferral::Remaining, "Gains (losses) still deferred")
}

fn define(
    sheet: &mut Sheet<'_>,
    origin: i32,
    (name, words): (Deferral, &str),
    formula: impl Into<Expr>,
) -> Fig {
    sheet.money(name.at(origin), format!("Gain (loss) of fiscal {origin}: {words}"), formula)
}

/// `older` is the sum of the earlier years' deferrals, if they are known.
fn own_gain(sheet: &mut Sheet<'_>, market: Fig, expected: Fig, older: Option<Expr>) -> Expr {
    let opening_market = sheet.get(Id::MarketOpening);
    let gap = opening_market - sheet.get(Id::SmoothingOpening);
    let is_additive = sheet.basis.assets.additive;
    if let (None, Ok(gap)) = (&older, gap.value(sheet.graph))
        && !gap.is_zero()
    {
        let note = format!(
            "No deferred_gain is brought forward at {}, so the {} by which market value then differed from actuarial \
             value is treated as part of this year's gain or loss.",
            sheet.opening_date(),
            amount(gap.abs())
        );
        sheet.note("deferrals", note);
    }
    if sheet.basis.assets.expected_on == ExpectedOn::ActuarialValue {
        // Under an additive roll the older deferrals are not all of the opening gap.
        return market
            - expected
            - Expr::sum(older.map(|older| if is_additive { gap } else { older }));
    }
    let interest = sheet.held_since_opening(opening_market) * sheet.opening_rate();
    let interest = sheet.rounded(
        Id::DeferralInterestOnMarket,
        "Interest on the opening market value",
        interest,
    );
    let income = interest + sheet.get(Id::SmoothingInterestOnCashFlow);
    let income = sheet.money(Id::DeferralExpectedIncome, "Expected return on market value", income);
    let expected = opening_market + sheet.get(Id::SmoothingNetCashFlow) + income;
    let expected = sheet.money(Id::DeferralExpectedMarket, "Expected market value", expected);
    market - expected + Expr::sum(older.is_none().then_some(gap))
}

/// The year's gain cancels earlier losses, oldest first, and its loss earlier gains.
fn offset(sheet: &mut Sheet<'_>, older: &BTreeMap<i32, Fig>, gain: Fig) -> BTreeMap<i32, Expr> {
    const OFFSET: (Deferral, &str) = (Deferral::Offset, "offset");
    let (mut balances, mut used) = (BTreeMap::new(), Expr::sum::<Fig>([]));
    for (&origin, &balance) in older {
        let left = gain - used.clone();
        let against_gain = Expr::max(Expr::min(left.clone(), 0), -balance);
        let against_loss = Expr::min(Expr::max(left, 0), -balance);
        let taken =
            define(sheet, origin, OFFSET, Expr::if_positive(balance, against_gain, against_loss));
        used = used + taken;
        balances.insert(origin, balance + taken);
    }
    balances.insert(sheet.year, gain + define(sheet, sheet.year, OFFSET, -used));
    balances
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    const COLUMNS: [(Deferral, &str); 7] = [
        (Deferral::Original, "Original"),
        (Deferral::Opening, "Gain (loss)"),
        (Deferral::Offset, "Offset"),
        (Deferral::Years, "Years left"),
        (Deferral::Recognised, "Recognized"),
        (Deferral::Remaining, "Still deferred"),
        (Deferral::Stated, "Brought forward"),
    ];
    let mut layout = exhibits.table(
        "deferrals",
        "Deferred investment gains and losses",
        COLUMNS.map(|(_, head)| head),
    );
    let cells =
        |id: &dyn Fn(Deferral) -> FigureId| exhibits.cells(COLUMNS.map(|(column, _)| id(column)));
    let mut origins = column(exhibits.graph, exhibits.year, Deferral::Opening);
    origins.extend(column(exhibits.graph, exhibits.year, Deferral::Stated));
    for origin in origins.keys() {
        layout.row(format!("Fiscal {origin}"), Style::Plain, cells(&|column| column.at(origin)));
    }
    layout.row("Total", Style::Total, cells(&Deferral::whole)).finish()
}
