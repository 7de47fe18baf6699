//! Interest for part of a year: when a flow happens, and what it earns.
//!
//! An amount's *weight* is the share of a full year's interest that it earns: the part of the year
//! `t` under simple interest, and ((1 + i)^t − 1) ÷ i under compound. So weighted amounts can be
//! added up, and then multiplied by the rate, under either.

use rust_decimal::{Decimal, MathematicalOps};

use super::inputs::Input;
use super::sheet::{Sheet, total};
use crate::calendar::Date;
use crate::event::{Kind, Nature};
use crate::figure::{Absent, Derivation, Expr, Fig, Figure, FigureId, Unit};
use crate::money;
use crate::plan::setting::Fraction;
use crate::plan::{Compounding, DayCount, PartYear, PaymentTiming, Timing};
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

/// `amount` times a fraction, written as briefly as it can be.
pub(super) fn share_of(amount: impl Into<Expr>, Fraction(above, below): Fraction) -> Expr {
    let amount = if above == Decimal::ONE { amount.into() } else { amount.into() * above };
    if below == Decimal::ONE { amount } else { amount / below }
}

fn as_expr(Fraction(above, below): Fraction) -> Expr {
    match above / below {
        quotient if quotient.scale() <= 4 => quotient.into(),
        _ => Expr::from(above) / below,
    }
}

/// The payments at `timing`, in all, that are worth 1 at the year's start under compound interest.
pub(super) fn compounded_to(timing: PaymentTiming, rate: Fig) -> Expr {
    let grown = |years: Expr| Expr::power(Expr::one_plus(rate), years);
    match timing {
        PaymentTiming::StartOfYear => 1.into(),
        PaymentTiming::EndOfYear => Expr::one_plus(rate),
        PaymentTiming::Instalments { count, in_advance } => {
            let period = grown(Expr::from(1) / count);
            let in_all = Expr::from(count) / Expr::annuity_due(period.clone() - 1, count);
            if in_advance { in_all } else { in_all * period }
        }
        PaymentTiming::MidYear | PaymentTiming::After(_) => grown(as_expr(timing.mean_time())),
    }
}

/// The part of the year that is left after a payment, or after the mean of several.
fn time_left(timing: PaymentTiming) -> Fraction {
    let Fraction(above, below) = timing.mean_time();
    Fraction(below - above, below)
}

/// The rate that flows earn, and whether it compounds within the year.
#[derive(Clone, Copy)]
pub(super) struct Earning {
    rate: Fig,
    /// The rate's value, if it does.
    compounding: Option<Decimal>,
}

impl Earning {
    fn compound_weight(self, part: impl Into<Expr>) -> Expr {
        (Expr::power(Expr::one_plus(self.rate), part) - 1) / self.rate
    }
}

impl<'a> Sheet<'a> {
    fn earning_at(&self, rate: Fig, compounds: bool) -> Earning {
        let compounding = self.value(rate).filter(|rate| compounds && !rate.is_zero());
        Earning { rate, compounding }
    }

    /// As smoothing, and gain and loss, expect.
    pub fn funding_earning(&self) -> Earning {
        self.earning_at(self.opening_rate(), self.basis.interest.part_year == PartYear::Compound)
    }

    pub fn accounting_earning(&self, rate: Fig) -> Earning {
        self.earning_at(rate, self.basis.accounting.part_year == Compounding::Compound)
    }

    /// An amount that was in the fund when the year opened, weighted.
    pub fn held_since_opening(&self, amount: impl Into<Expr>) -> Expr {
        self.held_from(PaymentTiming::StartOfYear, amount, self.funding_earning())
    }

    /// An amount that came at `timing` in the time gone, weighted.
    pub fn held_from(
        &self,
        timing: PaymentTiming,
        amount: impl Into<Expr>,
        earning: Earning,
    ) -> Expr {
        let compounds = earning.compounding.is_some();
        match timing {
            PaymentTiming::EndOfYear => Expr::sum::<Fig>([]),
            PaymentTiming::StartOfYear if compounds && self.is_interim() => {
                amount.into() * earning.compound_weight(self.get(Id::InterimElapsed))
            }
            PaymentTiming::StartOfYear => self.pro_rata(amount),
            PaymentTiming::Instalments { .. } if compounds && !self.is_interim() => {
                let grown = Expr::one_plus(earning.rate) / compounded_to(timing, earning.rate);
                amount.into() * ((grown - 1) / earning.rate)
            }
            _ if compounds => {
                amount.into() * earning.compound_weight(self.pro_rata(as_expr(time_left(timing))))
            }
            _ => share_of(self.pro_rata(amount), time_left(timing)),
        }
    }

    /// What 1 at the start of a year is worth at `timing`.
    fn grown_to(&self, timing: PaymentTiming, rate: Fig) -> Expr {
        match self.basis.interest.part_year {
            // Both must come to the same at the year's end.
            PartYear::Simple => {
                Expr::one_plus(rate) / Expr::one_plus(share_of(rate, time_left(timing)))
            }
            PartYear::Mixed | PartYear::Compound => compounded_to(timing, rate),
        }
    }

    /// The payment at `timing` that is worth `amount` at the start of its year.
    pub fn payable_at(&self, timing: PaymentTiming, amount: impl Into<Expr>, rate: Fig) -> Expr {
        match timing {
            PaymentTiming::StartOfYear => amount.into(),
            _ => amount.into() * self.grown_to(timing, rate),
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
            _ => payment.into() / self.grown_to(timing, rate),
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
            .map(|kind| self.weighted(&self.split_flows(kind).1, self.cash_flow([kind])));
        Expr::sum(weighted.collect::<Vec<_>>())
    }

    /// These flows, weighted as smoothing weights them. `total` is their sum.
    pub fn weighted(&mut self, flows: &[&Input], total: impl Into<Expr>) -> Expr {
        self.weighted_at(None, flows, total, self.funding_earning())
    }

    /// The same at `timing`, or else each at the timing that it has in smoothing.
    pub fn weighted_at(
        &mut self,
        timing: Option<Timing>,
        flows: &[&Input],
        total: impl Into<Expr>,
        earning: Earning,
    ) -> Expr {
        let assets = &self.basis.assets;
        let timing_of = |flow: &Input| {
            timing
                .unwrap_or_else(|| assets.timing_of(flow.selection.kind, &flow.selection.category))
        };
        let Some(first) = flows.first().map(|flow| timing_of(flow)) else {
            return Expr::sum::<Fig>([]);
        };
        match first {
            // A projection puts each flow at the very start or the very end of its year.
            _ if self.is_projected() && timing.is_none_or(|timing| timing == Timing::Dated) => {
                let start = Some(self.calendar.start(self.year));
                super::sheet::total(flows.iter().copied().filter(|flow| flow.only_date == start))
            }
            Timing::Assumed(assumed) if flows.iter().all(|flow| timing_of(flow) == first) => {
                self.held_from(assumed, total, earning)
            }
            _ => {
                let weighted = flows.iter().map(|flow| match timing_of(flow) {
                    Timing::Assumed(assumed) => self.held_from(assumed, flow.fig, earning),
                    Timing::Dated => self.dated_weight(flow, earning),
                });
                Expr::sum(weighted.collect::<Vec<_>>())
            }
        }
    }

    /// The days from `date` to the valuation, by the basis's count.
    fn days_after(&self, date: Date) -> i32 {
        let in_months = |date: Date| {
            let day = if date.plus_days(1).day() == 1 { 30 } else { date.day() };
            date.year() * 360 + (date.month() * 30 + day) as i32
        };
        match self.basis.interest.day_count {
            DayCount::Actual => self.date.days_since(date),
            DayCount::Months => in_months(self.date) - in_months(date),
        }
    }

    fn days_in_year(&self) -> i32 {
        match self.basis.interest.day_count {
            DayCount::Actual => self.calendar.days_in(self.year),
            DayCount::Months => 360,
        }
    }

    fn dated_weight(&mut self, flow: &Input, earning: Earning) -> Expr {
        let days_in_year = self.days_in_year();
        if let Some(date) = flow.only_date {
            let days = self.days_after(date);
            return match earning.compounding {
                Some(_) => flow.fig * earning.compound_weight(Expr::from(days) / days_in_year),
                None => flow.fig * days / days_in_year,
            };
        }
        let Figure { id, label, .. } = &self.graph[flow.fig];
        let (id, label) =
            (FigureId::spelled(format!("{id}.weighted")), format!("{label}, weighted by date"));
        let cent_days = match self.basis.interest.day_count {
            DayCount::Actual => flow.cent_days,
            DayCount::Months => (self.fund.select(&flow.selection))
                .map(|posted| {
                    posted.total.cents * i128::from(self.days_after(posted.total.key.date))
                })
                .sum(),
        };
        let simple = money::dollars(cent_days) / Decimal::from(days_in_year);
        if self.get(&id) == Fig::NONE {
            let derivation = Derivation::WeightedEvents(flow.selection.clone());
            self.leaf(&id, &label, Unit::Money, Ok(simple), derivation);
        }
        let Some(rate) = earning.compounding else { return Expr::sum([self.get(&id)]) };
        let at = if earning.rate == self.opening_rate() { "" } else { "_at_discount_rate" };
        let correction_id = FigureId::spelled(format!("{id}_for_compounding{at}"));
        if self.get(&correction_id) == Fig::NONE {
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
        self.get(&id) + self.get(&correction_id)
    }

    fn compound_weighted(&self, flow: &Input, rate: Decimal) -> Option<Decimal> {
        let days_in_year = Decimal::from(self.days_in_year());
        let daily = ((Decimal::ONE + rate).checked_ln()? / days_in_year).checked_exp()?;
        self.fund.select(&flow.selection).try_fold(Decimal::ZERO, |sum, posted| {
            let growth = daily.checked_powi(self.days_after(posted.total.key.date).into())?;
            sum.checked_add(
                money::dollars(posted.total.cents)
                    .checked_mul((growth - Decimal::ONE).checked_div(rate)?)?,
            )
        })
    }
}
