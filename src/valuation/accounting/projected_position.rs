//! The fiduciary net position of today's members, projected until it runs out.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use crate::actuarial::FutureYear;
use crate::event::Kind;
use crate::figure::{Absent, Expr, Fig, FigureId, Unit};
use crate::plan::Period;
use crate::plan::keys::Accounting;
use crate::valuation::computed::figures::from_census;
use crate::valuation::funding::{amortization, layer_schedule};
use crate::valuation::ids::{Depletion, Id, Table};
use crate::valuation::interest::{HALF, compounded};
use crate::valuation::sheet::Sheet;

/// A plan that is exactly funded can end this far below zero through a century of roundings.
const MOST_ROUNDING: Decimal = Decimal::from_parts(50, 0, 0, false, 0);

/// One year's benefits.
#[derive(Clone, Copy)]
pub(super) struct Payments {
    pub total: Fig,
    /// The part due at the year's start, the rest being due at its end; `None` if all is at mid-year.
    pub at_start: Option<Fig>,
}

impl Payments {
    /// Their value at the start of their year.
    pub fn value(self, rate: impl Into<Expr>) -> Expr {
        match self.at_start {
            Some(at_start) => at_start + (self.total - at_start) / Expr::one_plus(rate),
            None => self.total / Expr::power(Expr::one_plus(rate), HALF),
        }
    }
}

pub(super) struct Projection {
    pub payments: Vec<Payments>,
    /// Whether the position at each year's start is enough for its benefits.
    pub funded: Result<Vec<bool>, Absent>,
}

fn id(sheet: &Sheet<'_>, ahead: usize, column: Depletion) -> FigureId {
    column.at(sheet.year + 1 + ahead as i32)
}

fn label(sheet: &Sheet<'_>, ahead: usize, words: &str) -> String {
    format!("{words} projected for fiscal {}", sheet.year + 1 + ahead as i32)
}

fn define(
    sheet: &mut Sheet<'_>,
    ahead: usize,
    (column, words): (Depletion, &str),
    amount: impl Into<Expr>,
) -> Fig {
    sheet.money(id(sheet, ahead, column), label(sheet, ahead, words), amount)
}

/// A census figure of a future year.
fn expected(
    sheet: &mut Sheet<'_>,
    ahead: usize,
    (column, words): (Depletion, &str),
    value: Decimal,
) -> Fig {
    let (id, label) = (id(sheet, ahead, column), label(sheet, ahead, words));
    from_census(sheet, &id, &label, "What is expected of today's members", value)
}

const BENEFITS: (Depletion, &str) = (Depletion::Benefits, "Benefits");
const EXPENSES: (Depletion, &str) = (Depletion::Expenses, "Expenses");
const CONTRIBUTIONS: (Depletion, &str) = (Depletion::Contributions, "Contributions");

/// From the actuary's projected flows, or else from the census; `None` if there is neither.
pub(super) fn project(sheet: &mut Sheet<'_>) -> Option<Projection> {
    let mut certified: BTreeMap<(usize, &str), Vec<Fig>> = BTreeMap::new();
    for input in sheet.stated(Kind::ProjectedCashFlow) {
        let ahead = usize::try_from(input.selection.fiscal_year - sheet.year - 1).ok()?;
        certified.entry((ahead, &input.selection.category)).or_default().push(input.fig);
    }
    if let Some(&(last, _)) = certified.keys().last() {
        return Some(from_certified(sheet, &certified, last));
    }
    let years = &sheet.computed?.valued.years;
    sheet.assumption(Id::BasisContributionShare, Accounting::contribution_share);
    let payments = (0..).zip(years).map(|(ahead, year)| Payments {
        total: expected(sheet, ahead, BENEFITS, year.benefits),
        at_start: Some(expected(
            sheet,
            ahead,
            (Depletion::BenefitsAtStart, "Benefits due at the start"),
            year.benefits_at_start,
        )),
    });
    let payments: Vec<_> = payments.collect();
    let expense_rate = expense_rate(sheet, years);
    let funded = roll(sheet, &payments, |sheet, ahead, opening| {
        let year = &years[ahead];
        let expenses = expense_rate.map(|rate| {
            let expenses = liability(sheet, ahead, year) * rate;
            define(sheet, ahead, EXPENSES, sheet.round(expenses))
        });
        let contributions = by_policy(sheet, ahead, year, opening, expenses);
        let contributions = define(sheet, ahead, CONTRIBUTIONS, sheet.round(contributions));
        let net = contributions - Expr::sum(expenses);
        let earning = opening + net.clone() - Expr::sum(payments[ahead].at_start);
        (net, earning * sheet.rate())
    });
    Some(Projection { payments, funded })
}

fn liability(sheet: &mut Sheet<'_>, ahead: usize, year: &FutureYear) -> Fig {
    match sheet.get(id(sheet, ahead, Depletion::Liability)) {
        Fig::NONE => {
            expected(sheet, ahead, (Depletion::Liability, "Accrued liability"), year.liability)
        }
        known => known,
    }
}

/// Today's members bear the year's administrative expense in proportion to their liability, as it runs off.
fn expense_rate(sheet: &mut Sheet<'_>, years: &[FutureYear]) -> Option<Fig> {
    let spent = sheet.get(Id::Gasb67AdministrativeExpense);
    let first = years.first().filter(|year| year.liability > Decimal::ZERO)?;
    let rate = match sheet.value(spent) {
        Some(value) if value < Decimal::ZERO => -spent / liability(sheet, 0, first),
        _ if sheet.has_formula(Id::DepletionExpenseRate) => 0.into(),
        _ => return None,
    };
    let label = "Administrative expense as a share of the liability";
    Some(sheet.define(Id::DepletionExpenseRate, label, Unit::Rate, rate))
}

fn from_certified(
    sheet: &mut Sheet<'_>,
    flows: &BTreeMap<(usize, &str), Vec<Fig>>,
    last: usize,
) -> Projection {
    let flow =
        |ahead, category| Expr::sum(flows.get(&(ahead, category)).into_iter().flatten().copied());
    if let Some(ahead) = (0..=last).find(|&ahead| !flows.contains_key(&(ahead, "benefits"))) {
        let reason = format!(
            "the projected_cash_flow rows at {} give no benefits for fiscal {}; add that row (0 if there are none)",
            sheet.date,
            sheet.year + 1 + ahead as i32
        );
        return Projection { payments: Vec::new(), funded: Err(Absent::because(reason)) };
    }
    let has_expenses = sheet
        .value(sheet.get(Id::Gasb67AdministrativeExpense))
        .is_some_and(|spent| !spent.is_zero());
    if has_expenses && flows.keys().all(|(_, category)| *category != "expenses") {
        sheet.notice(
            "The fund has administrative expense, but the depletion test counts none. Append projected_cash_flow rows \
             for expenses (0 if the contributions are net of them).",
        );
    }
    let payments: Vec<_> = (0..=last)
        .map(|ahead| Payments {
            total: define(sheet, ahead, BENEFITS, flow(ahead, "benefits")),
            at_start: None,
        })
        .collect();
    let funded = roll(sheet, &payments, |sheet, ahead, opening| {
        let net = define(sheet, ahead, CONTRIBUTIONS, flow(ahead, "contributions"))
            - define(sheet, ahead, EXPENSES, flow(ahead, "expenses"));
        let half_year = Expr::power(Expr::one_plus(sheet.rate()), HALF) - 1;
        (net.clone(), opening * sheet.rate() + (net - payments[ahead].total) * half_year)
    });
    Projection { payments, funded }
}

/// `year` gives a year's contributions net of expenses, and its earnings, from its opening position.
fn roll(
    sheet: &mut Sheet<'_>,
    payments: &[Payments],
    year: impl Fn(&mut Sheet<'_>, usize, Fig) -> (Expr, Expr),
) -> Result<Vec<bool>, Absent> {
    let (mut position, slack) = (sheet.get(Id::Gasb67Position), MOST_ROUNDING * sheet.rounding());
    let mut funded = vec![false; payments.len()];
    let needed = needed_at_each_start(sheet, payments)?;
    for (ahead, paid) in payments.iter().enumerate() {
        let opening = define(sheet, ahead, (Depletion::Opening, "Opening position"), position);
        let (added, earnings) = year(sheet, ahead, opening);
        let earnings =
            define(sheet, ahead, (Depletion::Earnings, "Earnings"), sheet.round(earnings));
        let closing = opening + added - paid.total + earnings;
        position = define(sheet, ahead, (Depletion::Closing, "Closing position"), closing);
        funded[ahead] = sheet.graph[opening].value.clone()? + slack >= needed[ahead];
        if sheet.graph[position].value.clone()? < -slack {
            break;
        }
    }
    Ok(funded)
}

/// A year's benefits; or, in the last years, the present value of all that are left, which is less.
fn needed_at_each_start(sheet: &Sheet<'_>, payments: &[Payments]) -> Result<Vec<Decimal>, Absent> {
    let (mut needed, mut later) = (Vec::new(), Decimal::ZERO);
    for paid in payments.iter().rev() {
        let rate = sheet.rate();
        later = (paid.value(rate) + Expr::from(later) / Expr::one_plus(rate)).value(sheet.graph)?;
        needed.push(later.min(sheet.graph[paid.total].value.clone()?));
    }
    needed.reverse();
    Ok(needed)
}

/// What members and the employer pay for today's members, valued at the year's start.
fn by_policy(
    sheet: &mut Sheet<'_>,
    ahead: usize,
    year: &FutureYear,
    opening: Fig,
    expenses: Option<Fig>,
) -> Expr {
    let members = expected(
        sheet,
        ahead,
        (Depletion::MemberContributions, "Member contributions"),
        year.member_contributions,
    );
    let cost = expected(
        sheet,
        ahead,
        (Depletion::NormalCost, "Employer's normal cost"),
        year.normal_cost - year.offsetting_contributions,
    );
    let due = match sheet.get(Id::BasisFixedRate) {
        Fig::NONE => {
            let liability = liability(sheet, ahead, year);
            let unfunded = define(
                sheet,
                ahead,
                (Depletion::Unfunded, "Unfunded liability"),
                liability - opening,
            );
            let payment = amortization_payment(sheet, ahead, unfunded);
            let payment = sheet.round(payment);
            let payment = define(sheet, ahead, (Depletion::Amortization, "Amortization"), payment);
            // A contribution with a load for expenses pays for them.
            let load = expenses.filter(|_| sheet.get(Id::FundingExpenseLoad) != Fig::NONE);
            cost + Expr::sum(load) + amortization::net_of_credits(sheet, unfunded, payment.into())
        }
        fixed => at_fixed_rate(sheet, ahead, year, fixed),
    };
    members + Expr::not_below_zero(due) * sheet.get(Id::BasisContributionShare)
}

/// What the plan's policy would ask for at the start of a future year.
fn amortization_payment(sheet: &mut Sheet<'_>, ahead: usize, unfunded: Fig) -> Expr {
    let earlier = |sheet: &Sheet<'_>, back: usize, column| {
        ahead.checked_sub(back).map_or(Fig::NONE, |then| sheet.get(id(sheet, then, column)))
    };
    let last = earlier(sheet, 1, Depletion::Amortization);
    if sheet.basis.amortization.period != Period::Layered {
        return amortization::payment_ahead(sheet, unfunded.into(), ahead as i32, last);
    }
    // Today's bases run on, and each year's departure from them is a new one.
    let expected = match ahead {
        0 => sheet.get(Id::LayersBalance).into(),
        _ => compounded(earlier(sheet, 1, Depletion::Unfunded) - last, sheet.rate(), 1),
    };
    let payment = amortization::payment_ahead(sheet, unfunded - expected, ahead as i32, last);
    define(
        sheet,
        ahead,
        (Depletion::NewBasePayment, "Payment on a new base"),
        sheet.round(payment),
    );
    layer_schedule::payment_ahead(sheet, ahead as i32, |sheet, back| {
        earlier(sheet, back as usize, Depletion::NewBasePayment)
    })
}

/// The rate on the whole payroll, less the normal cost of those who are yet to be hired.
fn at_fixed_rate(sheet: &mut Sheet<'_>, ahead: usize, year: &FutureYear, fixed: Fig) -> Expr {
    let current =
        expected(sheet, ahead, (Depletion::Payroll, "Pay of today's members"), year.payroll);
    let (covered, growth) = (sheet.get(Id::PayrollCovered), sheet.get(Id::BasisPayrollGrowth));
    let all = if growth == Fig::NONE {
        covered.into()
    } else {
        compounded(covered, growth, ahead as i32)
    };
    let spare = Expr::not_below_zero(fixed - sheet.get(Id::FundingNetNormalCost) / covered);
    current * fixed + Expr::not_below_zero(all - current) * spare
}
