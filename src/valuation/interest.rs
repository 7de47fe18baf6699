//! Interest for part of a year.
//!
//! An amount's *weight* is the share of a full year's interest that it earns: the part of the year
//! `t` under simple interest, and ((1 + i)^t − 1) ÷ i under compound. So weighted amounts can be
//! added up, and then multiplied by the rate, under either.

use rust_decimal::{Decimal, MathematicalOps};

use super::inputs::Input;
use super::sheet::{Sheet, total};
use crate::event::{Kind, Nature};
use crate::figure::{Absent, Derivation, Expr, Fig, Figure, FigureId, Unit};
use crate::money;
use crate::plan::{PartYear, PaymentTiming, Timing};
use crate::valuation::ids::Id;

pub(super) const HALF: Decimal = Decimal::from_parts(5, 0, 0, false, 1);

/// `amount` after whole years of growth at `rate`.
pub(super) fn compounded(amount: impl Into<Expr>, rate: Fig, years: i32) -> Expr {
    match years {
        0 => amount.into(),
        1 => amount.into() * Expr::one_plus(rate),
        _ => amount.into() * Expr::power(Expr::one_plus(rate), years),
    }
}

impl<'a> Sheet<'a> {
    /// The rate at which the year's flows compound, if they do.
    fn compounding(&self) -> Option<Decimal> {
        let rate = self.value(self.opening_rate()).filter(|rate| !rate.is_zero());
        rate.filter(|_| self.basis.interest.part_year == PartYear::Compound)
    }

    fn compound_weight(&self, part: impl Into<Expr>) -> Expr {
        let rate = self.opening_rate();
        (Expr::power(Expr::one_plus(rate), part) - 1) / rate
    }

    /// An amount that was in the fund when the year opened, weighted.
    pub fn held_since_opening(&self, amount: impl Into<Expr>) -> Expr {
        match self.compounding() {
            Some(_) if self.is_interim() => {
                amount.into() * self.compound_weight(self.get(Id::InterimElapsed))
            }
            _ => self.pro_rata(amount),
        }
    }

    /// An amount that came halfway through the time gone, weighted.
    pub fn held_from_midway(&self, amount: impl Into<Expr>) -> Expr {
        match self.compounding() {
            Some(_) => amount.into() * self.compound_weight(self.pro_rata(HALF)),
            None => self.pro_rata(amount) / 2,
        }
    }

    /// What 1 at the start of a year is worth in the middle of it.
    fn to_mid_year(&self, rate: Fig) -> Expr {
        match self.basis.interest.part_year {
            // Both must come to the same at the year's end.
            PartYear::Simple => Expr::one_plus(rate) / Expr::one_plus(rate / 2),
            PartYear::Mixed | PartYear::Compound => Expr::power(Expr::one_plus(rate), HALF),
        }
    }

    /// The payment at `timing` that is worth `amount` at the start of its year.
    pub fn payable_at(&self, timing: PaymentTiming, amount: impl Into<Expr>, rate: Fig) -> Expr {
        match timing {
            PaymentTiming::StartOfYear => amount.into(),
            PaymentTiming::MidYear => amount.into() * self.to_mid_year(rate),
        }
    }

    /// What a payment at `timing` is worth at the start of its year.
    pub fn value_at_start(
        &self,
        timing: PaymentTiming,
        payment: impl Into<Expr>,
        rate: Fig,
    ) -> Expr {
        match timing {
            PaymentTiming::StartOfYear => payment.into(),
            PaymentTiming::MidYear => payment.into() / self.to_mid_year(rate),
        }
    }

    /// The year's flows of a kind: those that smoothing counts as investment income, and the rest.
    fn split_flows(&self, kind: Kind) -> (Vec<&'a Input>, Vec<&'a Input>) {
        let assets = &self.basis.assets;
        self.flows(kind)
            .iter()
            .partition(|flow| assets.counts_as_investment(kind, &flow.selection.category))
    }

    /// [`Self::flow`], without what smoothing counts as investment income.
    pub fn cash_flow(&self, kinds: impl IntoIterator<Item = Kind>) -> Expr {
        Expr::sum(kinds.into_iter().map(|kind| self.flow([kind]) - total(self.split_flows(kind).0)))
    }

    pub fn derive_investment_categories(&mut self) {
        if self.basis.assets.investment_categories.is_empty() {
            return;
        }
        let [added, deducted] = [Nature::Inflow, Nature::Outflow]
            .map(|nature| total(Kind::of_nature(nature).flat_map(|kind| self.split_flows(kind).0)));
        self.money(
            Id::SmoothingAsInvestmentIncome,
            "Other flows counted as investment income",
            added - deducted,
        );
    }

    /// [`Self::cash_flow`], weighted.
    pub fn weighted_flow(&mut self, kinds: impl IntoIterator<Item = Kind>) -> Expr {
        let weighted = kinds
            .into_iter()
            .map(|kind| self.weighted(kind, &self.split_flows(kind).1, self.cash_flow([kind])));
        Expr::sum(weighted.collect::<Vec<_>>())
    }

    /// These flows, weighted. `total` is their sum.
    pub fn weighted(&mut self, kind: Kind, flows: &[&Input], total: impl Into<Expr>) -> Expr {
        match self.basis.assets.timing_of(kind) {
            _ if flows.is_empty() => Expr::sum::<Fig>([]),
            // A projection puts each flow at the very start or the very end of its year.
            _ if self.is_projected() => {
                let start = Some(self.calendar.start(self.year));
                super::sheet::total(flows.iter().copied().filter(|flow| flow.only_date == start))
            }
            Timing::MidYear => self.held_from_midway(total),
            Timing::Dated => {
                Expr::sum(flows.iter().map(|flow| self.dated_weight(flow)).collect::<Vec<_>>())
            }
        }
    }

    fn dated_weight(&mut self, flow: &Input) -> Expr {
        let days_in_year = self.calendar.days_in(self.year);
        if let Some(date) = flow.only_date {
            let days = self.date.days_since(date);
            return match self.compounding() {
                Some(_) => flow.fig * self.compound_weight(Expr::from(days) / days_in_year),
                None => flow.fig * days / days_in_year,
            };
        }
        let Figure { id, label, .. } = &self.graph[flow.fig];
        let (id, label) =
            (FigureId::spelled(format!("{id}.weighted")), format!("{label}, weighted by date"));
        let correction_id = FigureId::spelled(format!("{id}_for_compounding"));
        if self.get(&id) == Fig::NONE {
            let simple = money::dollars(flow.cent_days) / Decimal::from(days_in_year);
            self.leaf(
                &id,
                &label,
                Unit::Money,
                Ok(simple),
                Derivation::WeightedEvents(flow.selection.clone()),
            );
            if let Some(rate) = self.compounding() {
                let correction = self
                    .compound_weighted(flow, rate)
                    .and_then(|weighted| weighted.checked_sub(simple));
                self.leaf(
                    &correction_id,
                    format!("{label}: correction for compounding"),
                    Unit::Money,
                    correction.ok_or_else(|| Absent::because("it is too large to work out")),
                    Derivation::Described(
                        "Each of these flows × [((1 + i)^t − 1) ÷ i − t], where t is the part of the year left at its date."
                            .into(),
                    ),
                );
            }
        }
        Expr::sum(
            [self.get(&id), self.get(&correction_id)].into_iter().filter(|&fig| fig != Fig::NONE),
        )
    }

    fn compound_weighted(&self, flow: &Input, rate: Decimal) -> Option<Decimal> {
        let days_in_year = Decimal::from(self.calendar.days_in(self.year));
        let daily = ((Decimal::ONE + rate).checked_ln()? / days_in_year).checked_exp()?;
        self.fund.select(&flow.selection).try_fold(Decimal::ZERO, |sum, posted| {
            let growth = daily.checked_powi(self.date.days_since(posted.total.key.date).into())?;
            sum.checked_add(
                money::dollars(posted.total.cents)
                    .checked_mul((growth - Decimal::ONE).checked_div(rate)?)?,
            )
        })
    }
}
