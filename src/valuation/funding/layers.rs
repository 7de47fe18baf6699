//! Layered amortization: each change in the unfunded liability is a base with a period of its own.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::annuity::{Payments, grown};
use crate::event::Kind;
use crate::figure::{Cell, Exhibit, Expr, Fig, FigureGraph, Style, Unit};
use crate::plan::keys::Amortization;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Id, Layer, Schedule, Scope, Table};
use crate::valuation::inputs::Input;
use crate::valuation::sheet::Sheet;

const BALANCE: &str = ": balance";

/// One base's figures in one year.
struct LayerFigures {
    /// Its row in the ids: `2021_experience`.
    id: String,
    name: String,
    balance: Fig,
    years: Fig,
    payment: Fig,
    /// The balance once the year's payment is made, still at the valuation date.
    after_payment: Fig,
}

fn layers_of(graph: &FigureGraph, year: i32) -> Vec<LayerFigures> {
    let layer = |(id, balance): (&str, Fig)| {
        let name = graph[balance].label.strip_suffix(BALANCE)?.to_owned();
        let [years, payment, after_payment] = [Layer::Years, Layer::Payment, Layer::AfterPayment]
            .map(|part| graph.find(year, part.at(id)));
        Some(LayerFigures { id: id.into(), name, balance, years, payment, after_payment })
    };
    Layer::Balance.rows(graph, year).filter_map(layer).collect()
}

/// A base that is yet to be defined.
struct Base {
    id: String,
    name: String,
    balance: Expr,
    years: Expr,
}

pub(in crate::valuation) fn derive_terms(sheet: &mut Sheet<'_>) {
    let sources = [
        (Id::BasisExperienceYears, Amortization::experience_years),
        (Id::BasisAssumptionYears, Amortization::assumption_years),
        (Id::BasisBenefitYears, Amortization::benefit_years),
    ];
    for (id, key) in sources {
        match sheet.basis.origin(key) {
            Some(_) => sheet.assumption(id, key),
            None => sheet.alias(id, key.label, sheet.get(Id::BasisAmortizationYears)),
        };
    }
}

/// The period of a new gain or loss.
pub(in crate::valuation) fn usual_period(sheet: &Sheet<'_>) -> Fig {
    sheet.shared(Id::BasisExperienceYears)
}

/// Defines every base, so that their balances add up to `unfunded`.
pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>, rate: Fig, unfunded: Fig) {
    let is_valued = sheet.value(unfunded).is_some();
    let mut bases = stated(sheet);
    let is_first = bases.is_empty() && sheet.value(sheet.last(Id::LayersBalance)).is_none();
    if bases.is_empty() && !is_first {
        bases = rolled(sheet);
        bases.extend(changes(sheet));
    }
    let mut layers: Vec<[Fig; 2]> =
        bases.into_iter().map(|base| define(sheet, rate, base)).collect();
    // In a year with no liability the old bases run on, and the next valuation finds the difference.
    if is_valued || is_first {
        let balance = unfunded - Expr::sum(layers.iter().map(|[balance, _]| *balance));
        let base = if is_first {
            new_base(sheet, ("initial", "Unfunded liability"), balance, Id::BasisAmortizationYears)
        } else {
            new_base(sheet, ("experience", "Loss (gain)"), balance, Id::BasisExperienceYears)
        };
        layers.push(define(sheet, rate, base));
    }
    sheet.money(
        Id::LayersBalance,
        "Balance of all bases",
        Expr::sum(layers.iter().map(|[balance, _]| *balance)),
    );
    sheet.money(
        Id::LayersPayment,
        "Payment on all bases",
        Expr::sum(layers.iter().map(|[_, payment]| *payment)),
    );
}

fn new_base(sheet: &Sheet<'_>, (source, words): (&str, &str), balance: Expr, period: Id) -> Base {
    let year = sheet.year;
    Base {
        id: format!("{year}_{source}"),
        name: format!("{words} of {year}"),
        balance,
        years: sheet.shared(period).into(),
    }
}

/// Bases that are stated replace those that would be rolled.
fn stated(sheet: &Sheet<'_>) -> Vec<Base> {
    let base = |input: &Input| {
        let (category, last) =
            (input.selection.category.replace('.', "__"), input.selection.fiscal_year);
        let name = if input.category.is_empty() { "Brought forward" } else { &input.category };
        Base {
            id: format!("{}_to_{last}", if category.is_empty() { "base" } else { &category }),
            name: format!("{name}, to {last}"),
            balance: input.fig.into(),
            years: Expr::from(last) - sheet.year,
        }
    };
    sheet.stated(Kind::AmortizationBase).into_iter().map(base).collect()
}

/// Last year's, as if their payments were made. What was not paid falls into this year's loss.
fn rolled(sheet: &Sheet<'_>) -> Vec<Base> {
    let running = layers_of(sheet.graph, sheet.year - 1)
        .into_iter()
        .filter(|layer| sheet.value(layer.years) > Some(Decimal::ONE));
    running
        .map(|LayerFigures { id, name, years, after_payment, .. }| {
            let balance = Expr::round(after_payment * Expr::one_plus(sheet.opening_rate()));
            Base { id, name, balance, years: years - 1 }
        })
        .collect()
}

/// The year's changes of benefits and of assumptions.
fn changes(sheet: &Sheet<'_>) -> Vec<Base> {
    let mut bases = Vec::new();
    let benefits = sheet.stated_as(Kind::PensionLiabilityChange, "benefit_changes");
    if let Some(change) = benefits.clone() {
        bases.push(new_base(
            sheet,
            ("benefits", "Change of benefits"),
            change,
            Id::BasisBenefitYears,
        ));
    }
    let (now, prior) =
        (sheet.get(Id::LiabilityTotal), sheet.shared(Scope::PriorBasis.of(Id::LiabilityTotal)));
    // On the prior basis itself the two are one figure, and there is no change.
    if now != prior && [now, prior].iter().all(|&fig| sheet.value(fig).is_some()) {
        // A computed prior basis has last year's benefit rules too.
        let included = benefits.filter(|_| sheet.computed.is_some());
        bases.push(new_base(
            sheet,
            ("assumptions", "Change of assumptions"),
            now - prior - Expr::sum(included),
            Id::BasisAssumptionYears,
        ));
    }
    bases
}

/// Gives its balance and payment.
fn define(sheet: &mut Sheet<'_>, rate: Fig, Base { id, name, balance, years }: Base) -> [Fig; 2] {
    let balance = sheet.money(Layer::Balance.at(&id), format!("{name}{BALANCE}"), balance);
    let years =
        sheet.define(Layer::Years.at(&id), format!("{name}: years left"), Unit::Count, years);
    let factor = sheet.define(
        Layer::Annuity.at(&id),
        format!("{name}: amortization factor"),
        Unit::Factor,
        Payments::on_the_basis(sheet, rate).annuity(sheet, years),
    );
    let payment =
        sheet.rounded(Layer::Payment.at(&id), format!("{name}: payment"), balance / factor);
    let paid = sheet.value_at_start(sheet.basis.amortization.timing, payment, rate);
    sheet.money(
        Layer::AfterPayment.at(&id),
        format!("{name}: left after the payment"),
        balance - Expr::round(paid),
    );
    [balance, payment]
}

/// Today's payments on the bases that will still be running `ahead` years from now.
fn payments_running(sheet: &Sheet<'_>, ahead: i32) -> Expr {
    let layers = layers_of(sheet.graph, sheet.year).into_iter();
    Expr::sum(
        layers
            .filter(|layer| sheet.value(layer.years) > Some(ahead.into()))
            .map(|layer| layer.payment),
    )
}

/// The payments to come and the balances they leave, if all goes as assumed.
pub(in crate::valuation) fn derive_schedule(sheet: &mut Sheet<'_>) {
    let mut layers = layers_of(sheet.graph, sheet.year);
    layers.retain(|layer| sheet.value(layer.balance).is_some_and(|balance| !balance.is_zero()));
    let longest = layers.iter().filter_map(|layer| sheet.value(layer.years)?.to_i32()).max();
    let (rate, timing) = (sheet.rate(), sheet.basis.amortization.timing);
    // From the end, where the balance is zero, so that roundings do not gather interest.
    let mut later = None;
    for ahead in (0..longest.unwrap_or(0)).rev() {
        let year = sheet.year + ahead;

        let payment = grown(sheet, payments_running(sheet, ahead), ahead);
        let payment = sheet.rounded(
            Schedule::Payment.at(year),
            format!("Payment scheduled at the {year} valuation"),
            payment,
        );
        let balance = match ahead {
            0 => sheet.get(Id::LayersBalance).into(),
            _ => Expr::round(
                sheet.value_at_start(timing, payment, rate)
                    + Expr::sum(later.map(|later: Fig| later / Expr::one_plus(rate))),
            ),
        };
        later = Some(sheet.money(
            Schedule::Balance.at(year),
            format!("Balance scheduled at the {year} valuation"),
            balance,
        ));
    }
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    const COLUMNS: [(Layer, &str); 4] = [
        (Layer::Balance, "Balance"),
        (Layer::Years, "Years left"),
        (Layer::Annuity, "Factor"),
        (Layer::Payment, "Payment"),
    ];
    let mut layout = exhibits.table("layers", "Amortization bases", COLUMNS.map(|(_, head)| head));
    let cells = |row: &str| exhibits.cells(COLUMNS.map(|(column, _)| column.at(row)));
    if exhibits.has(Id::LayersBalance) {
        for layer in layers_of(exhibits.graph, exhibits.year) {
            if exhibits.graph.value(layer.balance) != Some(Decimal::ZERO) {
                layout.row(layer.name, Style::Plain, cells(&layer.id));
            }
        }
        let [balance, payment] =
            [Id::LayersBalance, Id::LayersPayment].map(|id| exhibits.get(id).into());
        layout.row("Total", Style::Total, vec![balance, Cell::Blank, Cell::Blank, payment]);
    }
    layout.finish()
}

pub(in crate::valuation) fn schedule_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout =
        exhibits.table("amortization-schedule", "Amortization schedule", ["Balance", "Payment"]);
    for year in (exhibits.year..).take_while(|year| exhibits.has(Schedule::Payment.at(year))) {
        let cells =
            exhibits.cells([Schedule::Balance, Schedule::Payment].map(|column| column.at(year)));
        layout.row(exhibits.calendar.end(year).to_string(), Style::Plain, cells);
    }
    layout
        .note("Payments are before interest for the lag, and assume no further gain or loss.")
        .finish()
}

/// What is paid `ahead` years from now, valued at that year's start, on today's bases and on those
/// that have arisen since. `new` gives the first payment on the one that arose so many years before.
pub(in crate::valuation) fn payment_ahead(
    sheet: &Sheet<'_>,
    ahead: i32,
    new: impl Fn(i32) -> Fig,
) -> Expr {
    let years = sheet.value(sheet.get(Id::FundingYears));
    let running = (0..=ahead).take_while(|&back| years > Some(back.into()));
    let old = grown(sheet, payments_running(sheet, ahead), ahead);
    sheet.value_at_start(sheet.basis.amortization.timing, old, sheet.rate())
        + Expr::sum(running.map(|back| grown(sheet, new(back), back)))
}
