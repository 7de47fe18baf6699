//! Deferred recognition: each year's investment gain or loss enters the actuarial value in equal parts.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::event::Kind;
use crate::figure::{Exhibit, Expr, Fig, FigureGraph, FigureId, Style, Unit};
use crate::money::{self, amount};
use crate::plan::ExpectedOn;
use crate::plan::keys::Assets;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Deferral, Id, Table};
use crate::valuation::sheet::Sheet;

/// A year's figures of one column, by the year in which each gain arose.
fn column(graph: &FigureGraph, year: i32, column: Deferral) -> BTreeMap<i32, Fig> {
    column.rows(graph, year).filter_map(|(origin, fig)| Some((origin.parse().ok()?, fig))).collect()
}

/// Deferrals that are stated replace those that were rolled.
pub(in crate::valuation) fn bring_forward(sheet: &mut Sheet<'_>, market: Fig, actuarial: Fig) {
    let mut by_origin: BTreeMap<i32, Vec<Fig>> = BTreeMap::new();
    for input in sheet.stated(Kind::DeferredGain) {
        by_origin.entry(input.selection.fiscal_year).or_default().push(input.fig);
    }
    if by_origin.is_empty() {
        return;
    }
    let stated: Vec<Fig> = by_origin
        .into_iter()
        .map(|(origin, parts)| {
            let label = format!("Gain (loss) of fiscal {origin}: brought forward");
            sheet.money(Deferral::Stated.at(origin), label, Expr::sum(parts))
        })
        .collect();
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
    if (implied - actuarial).abs() >= Decimal::ONE {
        let message = format!(
            "at {} the deferred_gain rows come to {}, but market value less actuarial value is {}; give each year's \
             amount that is still unrecognised, with a loss as negative",
            sheet.date,
            amount(stated),
            amount(market - actuarial)
        );
        sheet.report_break(message, None);
    }
}

/// What last year left unrecognised; `None` if it kept no such account.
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

/// Rolls the deferrals through the year, and gives the total that is still unrecognised.
pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>, market: Fig, expected: Fig) -> Fig {
    let (key, years) = (Assets::years, Some(sheet.basis.recognition_years()));
    let years =
        sheet.assumption_as(Id::BasisRecognitionYears, key, (key.label, Unit::Count), years);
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
        let part = Expr::round(sheet.pro_rata(balance.clone()) / left);
        // The last part takes the cents too.
        let part = if sheet.is_interim() {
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
    total(Deferral::Opening, "Gains (losses) to recognise");
    total(Deferral::Recognised, "Gains (losses) recognised");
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
        return market - expected - Expr::sum(older);
    }
    let interest = sheet.held_since_opening(opening_market) * sheet.opening_rate();
    let interest = sheet.rounded(
        Id::DeferralInterestOnMarket,
        "Interest on the opening market value",
        interest,
    );
    let expected = opening_market
        + sheet.get(Id::SmoothingNetCashFlow)
        + interest
        + sheet.get(Id::SmoothingInterestOnCashFlow);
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
    const COLUMNS: [(Deferral, &str); 6] = [
        (Deferral::Opening, "Gain (loss)"),
        (Deferral::Offset, "Offset"),
        (Deferral::Years, "Years left"),
        (Deferral::Recognised, "Recognised"),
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
