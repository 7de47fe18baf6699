//! Layered amortization: each change in the unfunded liability is a base with a period of its own.

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::annuity::Payments;
use super::bases::{self, BALANCE, Base, layers_of, new_base, stated_payment, terms_of};
use crate::figure::{Cell, Derivation, Exhibit, Expr, Fig, Style, Unit};
use crate::plan::DatedTerms;
use crate::plan::keys::Amortization;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Id, Layer, Scope, Table};
use crate::valuation::sheet::Sheet;

/// The payments of the years of the lag, when balances are rolled through them.
pub(super) const SET: [Layer; 3] = [Layer::Payment, Layer::SecondPayment, Layer::ThirdPayment];

/// How a base's payments run. Each is counted by the years from the first that is still to come.
pub(super) struct Shape<'a> {
    id: &'a str,
    pub terms: Option<&'a DatedTerms>,
    /// The fiscal year of that first payment.
    pub first_year: i32,
    /// The payments that earlier valuations have set, and that the balance is rolled through.
    pub set: i32,
    pub count: i32,
}

impl<'a> Shape<'a> {
    pub fn of(sheet: &Sheet<'a>, id: &'a str, years: Fig) -> Self {
        let set = if sheet.basis.rolls_over_lag() { sheet.basis.contribution.lag } else { 0 };
        Self {
            id,
            terms: terms_of(sheet.basis, sheet.calendar, id),
            first_year: sheet.contribution_year() - set,
            set,
            count: sheet.value(years).and_then(|years| years.ceil().to_i32()).unwrap_or(0).min(200),
        }
    }

    pub fn is_outside(&self) -> bool {
        self.terms.is_some_and(|set| set.terms.outside)
    }

    /// The ramp's length and the step that a payment is on, counted from 1, if it has a ramp.
    fn ramp(&self, sheet: &Sheet<'_>, ahead: i32) -> Option<(i32, Option<i32>)> {
        let terms = &self.terms?.terms;
        let arose =
            bases::origin_of(self.id).map(|(year, _)| sheet.basis.contribution.year_set_in(year));
        let step =
            terms.first_year.or(arose).map(|first| (self.first_year + ahead - first + 1).max(1));
        Some((terms.ramp?, step))
    }

    fn ramps_down(&self) -> bool {
        self.terms.is_some_and(|set| set.terms.ramp_down)
    }

    /// In steps of the ramp; 1 if there is none.
    pub fn level(&self, sheet: &Sheet<'_>, ahead: i32) -> i32 {
        let Some((length, Some(step))) = self.ramp(sheet, ahead) else { return 1 };
        step.min(length).min(if self.ramps_down() { self.count - ahead } else { length }).max(1)
    }

    pub fn payments(&self, sheet: &Sheet<'_>, rate: Fig) -> Payments {
        match sheet.get(Layer::Growth.at(self.id)) {
            Fig::NONE => Payments::on_the_basis(sheet, rate),
            growth => Payments { growth, ..Payments::on_the_basis(sheet, rate) },
        }
    }

    /// The value of the payments from the one `ahead` on, that one being 1. `years` are all that are left.
    fn annuity(&self, sheet: &Sheet<'_>, rate: Fig, years: Fig, ahead: i32) -> Expr {
        let stated = self.terms.and_then(|set| set.terms.factors.get(&(self.first_year + ahead)));
        let payments = self.payments(sheet, rate);
        let annuity = |fewer: i32| match ahead + fewer {
            0 => payments.annuity(sheet, years),
            fewer => payments.annuity(sheet, years - fewer),
        };
        match (stated, self.ramp(sheet, ahead)) {
            (Some(&factor), _) => factor.into(),
            (None, None) => annuity(0),
            (None, Some((_, None))) => Expr::NoValue(
                "a base that is brought forward on a ramp needs first_year among its terms",
            ),
            // Each step of the ramp is a level run of payments, which starts later and ends sooner.
            (None, Some((length, Some(step)))) => {
                let run = |height: i32| {
                    let (late, early) =
                        (height - step, if self.ramps_down() { height - 1 } else { 0 });
                    let skipped = (late > 0).then(|| payments.annuity(sheet, late));
                    (late.max(0) + early < self.count - ahead)
                        .then(|| annuity(early) - Expr::sum(skipped))
                };
                Expr::sum((1..=length).filter_map(run)) / self.level(sheet, ahead)
            }
        }
    }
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

/// Defines every base, so that the balances of those within `unfunded` add up to it. Gives the
/// payment that the valuation sets on those.
pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>, rate: Fig, unfunded: Fig) -> Fig {
    let is_valued = sheet.value(unfunded).is_some();
    let mut found = bases::stated(sheet);
    let is_first = found.is_empty() && sheet.value(sheet.last(Id::LayersBalance)).is_none();
    if found.is_empty() && !is_first {
        found = bases::rolled(sheet);
        found.extend(bases::changes(sheet));
    }
    let (mut within, mut outside) = (Vec::new(), Vec::new());
    for base in found {
        let is_outside = define(sheet, rate, &base);
        if is_outside { &mut outside } else { &mut within }.push(base.id);
    }
    let total = |sheet: &Sheet<'_>, ids: &[String], column: Layer| {
        Expr::sum(ids.iter().map(|id| sheet.get(column.at(id))))
    };
    // In a year with no liability the old bases run on, and the next valuation finds the difference.
    if is_valued || is_first {
        let balance = unfunded - total(sheet, &within, Layer::Balance);
        let base = if is_first {
            new_base(sheet, ("initial", "Unfunded liability"), balance, Id::BasisAmortizationYears)
        } else {
            new_base(sheet, ("experience", "Loss (gain)"), balance, Id::BasisExperienceYears)
        };
        define(sheet, rate, &base);
        within.push(base.id);
    }
    if is_valued && sheet.scope() == Scope::Own {
        bases::check_names(sheet, &[&within[..], &outside].concat());
    }
    sheet.money(Id::LayersBalance, "Balance of all bases", total(sheet, &within, Layer::Balance));
    let payment = total(sheet, &within, Layer::Payment);
    let payment = sheet.money(Id::LayersPayment, "Payment on all bases", payment);
    let is_rolled = sheet.basis.rolls_over_lag();
    if !outside.is_empty() {
        let paid = total(sheet, &outside, if is_rolled { Layer::Due } else { Layer::Payment });
        sheet.money(
            Id::LayersOutsidePayment,
            "Payment on bases outside the unfunded liability",
            paid,
        );
    }
    if !is_rolled {
        return payment;
    }
    let label = format!("Payment on all bases in fiscal {}", sheet.contribution_year());
    sheet.money(Id::LayersDue, label, total(sheet, &within, Layer::Due))
}

/// Gives whether it lies outside the unfunded liability.
fn define(sheet: &mut Sheet<'_>, rate: Fig, base: &Base) -> bool {
    let Base { id, name, .. } = base;
    let balance =
        sheet.money(Layer::Balance.at(id), format!("{name}{BALANCE}"), base.balance.clone());
    let label = format!("{name}: years left");
    let years = sheet.define(Layer::Years.at(id), label, Unit::Count, base.years.clone());
    let shape = Shape::of(sheet, id, years);
    if let Some((set, growth)) = shape.terms.and_then(|set| Some((set, set.terms.growth?))) {
        let derivation = Derivation::Assumption { key: set.key.clone(), event: set.event };
        let label = format!("{name}: growth of payments");
        sheet.leaf(Layer::Growth.at(id), label, Unit::Rate, Ok(growth), derivation);
    }
    let year = sheet.contribution_year();
    let owed =
        if shape.set > 0 { roll(sheet, rate, base, &shape, [balance, years]) } else { balance };
    let worked_out = if shape.count > shape.set || sheet.value(years).is_none() {
        let factor = shape.annuity(sheet, rate, years, shape.set);
        let label = format!("{name}: amortization factor");
        owed / sheet.define(Layer::Annuity.at(id), label, Unit::Factor, factor)
    } else {
        0.into()
    };
    let (stated, due) =
        (stated_payment(sheet, id, year), format!("{name}: payment in fiscal {year}"));
    if shape.set > 0 {
        sheet.money(Layer::Due.at(id), due, stated.unwrap_or(sheet.round(worked_out)));
    } else {
        let payment = stated.clone().map(|stated| stated / sheet.payment_due(1, rate));
        sheet.rounded(
            Layer::Payment.at(id),
            format!("{name}: payment"),
            payment.unwrap_or(worked_out.clone()),
        );
        if sheet.basis.contribution.lag > 0 || sheet.basis.contribution.timing.is_some() {
            let carried = sheet.payment_due(worked_out, rate);
            sheet.money(Layer::Due.at(id), due, stated.unwrap_or(sheet.round(carried)));
        }
    }
    let paid = sheet.value_at_start(
        sheet.basis.amortization.timing,
        sheet.get(Layer::Payment.at(id)),
        rate,
    );
    sheet.money(
        Layer::AfterPayment.at(id),
        format!("{name}: left after the payment"),
        balance - sheet.round(paid),
    );
    shape.is_outside()
}

/// Defines the payments of the lag, and gives the balance that they leave.
fn roll(
    sheet: &mut Sheet<'_>,
    rate: Fig,
    base: &Base,
    shape: &Shape<'_>,
    [balance, years]: [Fig; 2],
) -> Fig {
    let Base { id, name, .. } = base;
    let opened_alike =
        sheet.opening_basis.rolls_over_lag() && sheet.opening_basis.contribution.lag == shape.set;
    let mut left = Expr::from(balance);
    for (ahead, column) in (0..shape.set).zip(SET) {
        let year = shape.first_year + ahead;
        let before = if ahead + 1 < shape.set { SET[ahead as usize + 1] } else { Layer::Due };
        let before = Some(sheet.last(before.at(id)))
            .filter(|&fig| opened_alike && sheet.value(fig).is_some());
        let payment = match stated_payment(sheet, id, year).or(before.map(Expr::from)) {
            Some(set) => set,
            None if base.is_new || ahead >= shape.count => 0.into(),
            None => {
                sheet.note("layers", "Where no payment is recorded for a year of the lag, it is worked out at last year's interest rate. To give it, append a base_payment disclosure.");
                let then = Some(sheet.opening_rate()).filter(|&then| sheet.value(then).is_some());
                sheet.round(left.clone() / shape.annuity(sheet, then.unwrap_or(rate), years, ahead))
            }
        };
        let payment =
            sheet.money(column.at(id), format!("{name}: payment in fiscal {year}"), payment);
        let paid = sheet.value_at_start(sheet.basis.amortization.timing, payment, rate);
        left = sheet.round((left - paid) * Expr::one_plus(rate));
    }
    let date = sheet.calendar.end(sheet.year + shape.set);
    sheet.money(Layer::Projected.at(id), format!("{name}: projected to {date}"), left)
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let (basis, year) = (exhibits.basis, exhibits.year);
    let due = (Layer::Due, format!("Due in fiscal {}", basis.contribution.year_set_in(year)));
    let mut columns =
        vec![(Layer::Balance, "Balance".to_owned()), (Layer::Years, "Years left".into())];
    if basis.rolls_over_lag() {
        columns.extend(
            SET.into_iter()
                .zip(year + 1..)
                .map(|(it, year)| (it, format!("Set for fiscal {year}"))),
        );
        columns.extend([
            (Layer::Projected, "Projected".into()),
            (Layer::Annuity, "Factor".into()),
            due,
        ]);
    } else {
        columns.extend([
            (Layer::Annuity, "Factor".into()),
            (Layer::Payment, "Payment".into()),
            due,
        ]);
    }
    let heads = columns.iter().map(|(_, head)| head.clone());
    let mut layout = exhibits.table("layers", "Amortization bases", heads);
    let cells = |row: &str| exhibits.cells(columns.iter().map(|(column, _)| column.at(row)));
    if exhibits.has(Id::LayersBalance) {
        let mut layers = layers_of(exhibits.graph, year);
        layers.retain(|layer| exhibits.graph.value(layer.balance) != Some(Decimal::ZERO));
        let (outside, within): (Vec<_>, Vec<_>) = layers.into_iter().partition(|layer| {
            terms_of(basis, exhibits.calendar, &layer.id).is_some_and(|set| set.terms.outside)
        });
        for layer in within {
            layout.row(layer.name, Style::Plain, cells(&layer.id));
        }
        let totals = columns.iter().map(|(column, _)| match column {
            Layer::Balance => exhibits.get(Id::LayersBalance).into(),
            Layer::Payment => exhibits.get(Id::LayersPayment).into(),
            Layer::Due => exhibits.get(Id::LayersDue).into(),
            _ => Cell::Blank,
        });
        layout.row("Total", Style::Total, totals.collect());
        layout.section("Outside the unfunded liability", |layout| {
            for layer in outside {
                layout.row(layer.name, Style::Plain, cells(&layer.id));
            }
        });
    }
    layout.finish()
}
