//! Each year of a run. Its money is formulas over the year before, supplied where events would be.

use rust_decimal::Decimal;

use super::members::MembersYear;
use super::run::{Course, LOW_RATIO_PCT, Return, Run, Setting, Year};
use super::start::{found_under, is_too_large, require, too_large, unreplaced};
use crate::error::{Error, Result};
use crate::event::{Kind, Selection};
use crate::figure::{Derivation, Expr, Fig, Figure, FigureId, Unit};
use crate::money::{amount, round};
use crate::valuation::DerivedYears;
use crate::valuation::ids::{Id, Projected};

/// The category of what moves on a year's first day.
const EARLY: &str = "start_of_the_year";
const OUT: (&str, &str) = ("is_out_of_money", "1 once the money has run out");
const LOW: (&str, &str) = ("is_low", "1 once the funded ratio has been low");

/// What each projected valuation must give.
const NEEDED: [Id; 3] = [Id::MarketValue, Id::SmoothingValue, Id::FundingContribution];

impl Setting {
    fn begin<'a>(&'a self, course: Course<'a>) -> Result<Run<'a>> {
        let date = self.fund.calendar().end(self.first);
        let derived = DerivedYears::with_computed(&self.fund, date, &self.computations)?;
        let mut run = Run { setting: self, course, derived, years: Vec::new(), unset: Vec::new() };
        let start = run.close(self.first);
        run.years.push(start);
        Ok(run)
    }

    pub(super) fn run<'a>(&'a self, course: Course<'a>) -> Result<Run<'a>> {
        let mut run = self.begin(course)?;
        while run.goes_on()? {
            run.advance()?;
            for id in NEEDED {
                require(&run.derived.graph, run.year(), id)?;
            }
        }
        Ok(run)
    }

    /// Tries one year, to find the stated amounts without which the plan's formulas give no funding.
    pub(super) fn hold_stated_amounts(&mut self) -> Result<()> {
        if self.members.years.is_empty() || self.bases[1].formulas.is_empty() {
            return Ok(());
        }
        let mut run = self.begin(Course::AS_ASSUMED)?;
        run.advance()?;
        let graph = &run.derived.graph;
        let lacking = NEEDED.map(|id| run.find(run.year(), id)).into_iter();
        let lacking = lacking.filter(|&fig| graph.value(fig).is_none());
        let missing = found_under(graph, lacking, |it| it.year > self.first && it.value.is_err());
        let names = missing.into_iter().filter_map(|fig| graph[fig].id.strip_prefix("missing."));
        let mut held = Vec::new();
        for name in names {
            let id = FigureId::spelled("recorded.disclosure").child(name);
            if let Some(value) = run.figure(self.first, &id) {
                held.push((
                    id,
                    format!("The plan's formulas use {name}, which is held at {}.", amount(value)),
                ));
            }
        }
        let (ids, notes): (Vec<_>, Vec<_>) = held.into_iter().unzip();
        self.held_amounts = ids;
        self.members.notes.extend(notes);
        Ok(())
    }
}

impl Run<'_> {
    fn advance(&mut self) -> Result<()> {
        let (setting, gone, year) = (self.setting, self.years.len() - 1, self.year() + 1);
        let MembersYear { during, coming, prior_liability } = setting.members.years[gone];
        let (opening, assumed) =
            (self.find(year - 1, Id::MarketPreliminary), self.find(year - 1, Id::BasisInterest));
        let returns = self.course.returns;
        let earned = match returns.get(gone).or(returns.last()).unwrap_or(&Return::Assumed) {
            Return::Assumed => assumed.into(),
            Return::Below(margin) => assumed - *margin,
            Return::Given(rate) => Expr::from(*rate),
        };
        let earned = self.define(year, ("return", "Return on investments"), Unit::Rate, earned);
        let payroll =
            self.define(year, ("payroll", "Payroll of the year"), Unit::Money, during.payroll);

        let paid = self.payment(payroll).unwrap_or_else(|| {
            self.unset.push(year);
            0.into()
        });
        // A discounted receivable is one that the valuation expects at the year's end.
        let is_late = setting.bases[gone].assets.discount_receivable;
        let (early, late) = if is_late { (None, Some(paid)) } else { (Some(paid), None) };
        let split = |early: Decimal, all: Decimal| [Some(early.into()), Some((all - early).into())];
        let flows = [
            (Kind::EmployerContribution, [early, late]),
            (
                Kind::MemberContribution,
                [Some(self.member_contributions(during.member_contributions)), None],
            ),
            (Kind::BenefitPayment, split(during.benefits_at_start, during.benefits)),
            (Kind::Expense, split(round(setting.expenses / Decimal::TWO, 0), setting.expenses)),
        ];
        let (mut invested, mut later) = (Expr::from(opening), Expr::sum::<Fig>([]));
        for (kind, amounts) in flows {
            let sums = [(EARLY, &mut invested), ("", &mut later)];
            for ((category, sum), amount) in sums.into_iter().zip(amounts) {
                let Some(amount) = amount else { continue };
                let fig = self.supply(kind, category, amount)?;
                let is_outflow = matches!(kind, Kind::BenefitPayment | Kind::Expense);
                *sum = if is_outflow { sum.clone() - fig } else { sum.clone() + fig };
            }
        }
        let invested =
            self.define(year, ("invested", "Invested through the year"), Unit::Money, invested);
        let income = Expr::round(Expr::not_below_zero(invested) * earned);
        let income = self.supply(Kind::InvestmentIncome, "", income)?;
        if self.course.runs_on {
            // Benefits are then met as they fall due, so the policy sees an empty fund and no debt.
            let balance = Expr::if_positive(self.last().is_out, -(invested + later + income), 0);
            self.supply(Kind::OtherIncome, "pay_as_you_go", balance)?;
        }
        let promised = self.promise().map(|next| self.supply(Kind::Appropriation, "", next));
        let promised = promised.transpose()?.unwrap_or(Fig::NONE);

        let certified = [
            (Kind::Liability, coming.liability),
            (Kind::NormalCost, coming.normal_cost),
            (Kind::ExpectedMemberContribution, coming.offsetting_contributions),
            (Kind::CoveredPayroll, coming.payroll),
        ];
        let prior = prior_liability.map(|liability| (Kind::PriorBasisLiability, liability));
        for (kind, amount) in certified.into_iter().chain(prior) {
            self.supply(kind, "", amount.into())?;
        }
        for id in &setting.held_amounts {
            let graph = &mut self.derived.graph;
            let stated = graph.find(setting.first, id);
            let derivation = Derivation::Formula(stated.into());
            graph.add(Figure { year, derivation, ..graph[stated].clone() });
        }
        let is_last = !self.course.runs_on && gone + 1 == setting.members.years.len();
        let year_end = setting.fund.calendar().end(year);
        self.derived.derive_next(&setting.fund, year_end, &setting.computations, is_last)?;

        let mut figures = Year { earned, promised, ..self.close(year) };
        figures.columns.extend(self.flows(year, payroll));
        self.years.push(figures);
        Ok(())
    }

    /// With whatever a plan's formula adds to what members are expected to pay, as in sharing risk.
    fn member_contributions(&self, usual: Decimal) -> Expr {
        let (year, id) = (self.year(), Id::FundingExpectedMemberContributions);
        let (expected, built_in) = (self.find(year, id), unreplaced(&self.derived.graph, year, id));
        if expected == built_in { usual.into() } else { Expr::from(usual) + expected - built_in }
    }

    /// Where the fund stands at the end of the year just valued.
    fn close(&mut self, year: i32) -> Year {
        let before = self.years.last().map(|last| [last.is_out, last.is_low].map(Expr::from));
        let [was_out, was_low] = before.unwrap_or([0.into(), 0.into()]);
        let is_out = Expr::if_positive(self.shortfall(year), 1, was_out);
        // The starting year's figures are listed in reports, and these are only workings.
        let kept_in = year.max(self.setting.first + 1);
        let is_out = self.define(kept_in, OUT, Unit::Count, is_out);
        let columns = self.position(year, is_out);
        let mut figures =
            Year { earned: Fig::NONE, promised: Fig::NONE, is_out, is_low: Fig::NONE, columns };
        let [market, liability] =
            [Projected::MarketValue, Projected::Liability].map(|column| figures.get(column));
        let is_low =
            Expr::if_positive(market - liability * LOW_RATIO_PCT / 100, was_low.clone(), 1);
        figures.is_low =
            self.define(kept_in, LOW, Unit::Count, Expr::if_positive(liability, is_low, was_low));
        figures
    }

    /// An amount of the coming year: on its first day if it is [`EARLY`], and otherwise on its last.
    fn supply(&mut self, kind: Kind, category: &str, amount: Expr) -> Result<Fig> {
        let (calendar, year) = (self.setting.fund.calendar(), self.year() + 1);
        let (first_day, last_day) = (calendar.start(year), calendar.end(year));
        let (date, when) = match category {
            EARLY => (first_day, "first"),
            _ => (last_day, "last"),
        };
        let name = format!("{kind}.{when}_day");
        let label = format!("{}, projected for the year's {when} day", kind.label());
        let fig = self.define(year, (&name, &label), Unit::Money, amount);
        if self.value(fig).is_none_or(is_too_large) {
            return Err(Error::refused(too_large(year)));
        }
        let selection = Selection {
            kind,
            from: if kind.is_stated() { last_day } else { first_day },
            to: last_day,
            category: category.into(),
            fiscal_year: year + i32::from(kind == Kind::Appropriation),
        };
        self.derived.inputs.supply(year, fig, selection, date);
        Ok(fig)
    }
}
