//! The schedule of changes in the net pension liability. Each line is the actuary's where one is
//! recorded, and is otherwise worked out.

use super::depletion::RATE;
use super::measure::{self, EXHIBIT, Measured};
use super::position;
use super::schedules::YEARS;
use crate::event::Kind;
use crate::figure::{Absent, Exhibit, Expr, Fig};
use crate::money::amount;
use crate::plan::Timing;
use crate::valuation::exhibits::{Column, ExhibitBuilder, without_formulas};
use crate::valuation::funding::liability::PAID_TO_MEMBERS;
use crate::valuation::ids::{Id, Scope};
use crate::valuation::sheet::{Sheet, some_total};

const TOTAL: (Id, &str) = (Id::Gasb67Liability, "Total pension liability, ending");

pub(super) fn derive(sheet: &mut Sheet<'_>) {
    let certified = some_total(sheet.stated(Kind::TotalPensionLiability));
    let is_rolled = stated(sheet, "experience").is_some();
    let measured = measure::measure(sheet).filter(|_| certified.is_none() && !is_rolled);
    let closing = certified.or(measured.as_ref().map(|measured| measured.liability.into()));
    let closing = match closing {
        Some(closing) => Some(sheet.money(TOTAL.0, TOTAL.1, closing)),
        None if is_rolled => None,
        None => Some(sheet.absent(TOTAL.0, TOTAL.1, not_measured(sheet))),
    };
    let (opening, change) = roll(sheet, closing, measured);
    let total = closing.unwrap_or_else(|| sheet.money(TOTAL.0, TOTAL.1, opening.clone() + change));
    if let Some(missed) =
        (total - opening - change).value(sheet.graph).ok().filter(|missed| !missed.is_zero())
    {
        let message = format!(
            "the changes in fiscal {}'s total pension liability miss the certified total by {}; correct the \
             pension_liability_change rows, or add those that are missing, such as interest",
            sheet.year,
            amount(missed)
        );
        sheet.report_lasting_break(message, 1);
    }
    derive_net(sheet, total);
}

fn not_measured(sheet: &Sheet<'_>) -> Absent {
    Absent::because(format!(
        "no total pension liability is certified at {} or can be computed; append a total_pension_liability row, or \
         the year's pension_liability_change rows",
        sheet.date
    ))
}

fn stated(sheet: &Sheet<'_>, category: &str) -> Option<Expr> {
    sheet.stated_as(Kind::PensionLiabilityChange, category)
}

/// A line as it is stated under the last part of its id, or else as `otherwise` gives it.
fn line(sheet: &mut Sheet<'_>, (id, label): (Id, &str), otherwise: Result<Expr, Absent>) -> Fig {
    let category = id.name().trim_start_matches("gasb67.");
    match stated(sheet, category).map_or(otherwise, Ok) {
        Ok(amount) => sheet.money(id, label, amount),
        Err(absent) => sheet.absent(id, label, absent),
    }
}

/// Last year's figure, or what to do about its lack.
fn last(sheet: &Sheet<'_>, id: Id, remedy: &str) -> Result<Expr, Absent> {
    match sheet.last(id) {
        Fig::NONE => Err(Absent::because(format!(
            "GASB 67 has no measure of this at {}; {remedy}",
            sheet.opening_date()
        ))),
        fig => Ok(fig.into()),
    }
}

/// A service cost that is not known is zero if the recorded changes reach `closing` without one. If
/// they do not, that is a break.
fn implied_cost(
    sheet: &mut Sheet<'_>,
    closing: Option<Fig>,
    without_cost: Option<Expr>,
) -> Option<Expr> {
    let missed = (closing? - without_cost?).value(sheet.graph).ok()?;
    if missed.is_zero() {
        return Some(0.into());
    }
    let message = format!(
        "the changes in fiscal {}'s total pension liability miss the certified total by {}, and give no service_cost; \
         add that pension_liability_change row (0 for a closed plan), or correct the others",
        sheet.year,
        amount(missed)
    );
    sheet.report_lasting_break(message, 1);
    None
}

/// Gives the opening liability, as restated, and the net change.
fn roll(sheet: &mut Sheet<'_>, closing: Option<Fig>, measured: Option<Measured>) -> (Expr, Fig) {
    let opening = last(
        sheet,
        TOTAL.0,
        "make accounting.standard effective at that date, and append the liability then",
    );
    let opening =
        line(sheet, (Id::Gasb67OpeningLiability, "Total pension liability, beginning"), opening);
    let is_open = sheet.graph[opening].value.clone();
    let restatement = stated(sheet, "restatement").map(|restatement| {
        sheet.money(Id::Gasb67Restatement, "Restatement of the beginning liability", restatement)
    });
    let opening = opening + Expr::sum(restatement);
    const PAID: (Id, &str) = (Id::Gasb67Paid, "Benefit payments and refunds");
    let paid = if sheet.is_itemised() {
        sheet.money(PAID.0, PAID.1, -sheet.flow(PAID_TO_MEMBERS))
    } else {
        let reason = format!("the flows of fiscal {} are not itemized", sheet.year);
        sheet.absent(PAID.0, PAID.1, Absent::because(reason))
    };
    let (rule, rate) = (&sheet.basis.accounting, sheet.last(RATE));
    let earning = sheet.accounting_earning(rate);
    let paid_weighted = match rule.benefit_timing {
        Some(Timing::Assumed(timing)) => sheet.held_from(timing, paid, earning),
        _ if sheet.value(paid).is_none() => paid.into(),
        timing => {
            let flows: Vec<_> =
                PAID_TO_MEMBERS.iter().flat_map(|&kind| sheet.flows(kind)).collect();
            -sheet.weighted_at(timing, &flows, -paid, earning)
        }
    };
    let interest_with = |sheet: &Sheet<'_>, cost: Expr| {
        let cost = sheet.held_from(rule.service_cost_timing, cost, earning);
        sheet.round((opening.clone() + cost + paid_weighted.clone()) * rate)
    };
    let remedy = "append a pension_liability_change row for service_cost (0 for a closed plan)";
    let mut cost = last(sheet, Id::Gasb67NextServiceCost, remedy);
    if cost.is_err() && stated(sheet, "service_cost").is_none() {
        let others = ["benefit_changes", "assumption_changes"]
            .into_iter()
            .filter_map(|line| stated(sheet, line));
        let interest = stated(sheet, "interest").unwrap_or_else(|| interest_with(sheet, 0.into()));
        let without_cost = stated(sheet, "experience")
            .map(|experience| opening.clone() + interest + experience + Expr::sum(others) + paid);
        cost = implied_cost(sheet, closing, without_cost).map_or(cost, Ok);
    }
    let cost = line(sheet, (Id::Gasb67ServiceCost, "Service cost"), cost);
    let interest =
        line(sheet, (Id::Gasb67Interest, "Interest"), Ok(interest_with(sheet, cost.into())));
    let (benefits, assumptions) =
        measured.map_or((None, None), |found| (found.benefit_changes, found.assumption_changes));
    let rates = [sheet.last(RATE), sheet.get(RATE)].map(|rate| sheet.value(rate));
    if assumptions.is_none()
        && stated(sheet, "assumption_changes").is_none()
        && matches!(rates, [Some(old), Some(new)] if old != new)
    {
        sheet.note(
            EXHIBIT,
            "The discount rate changed and no assumption_changes row is recorded, so experience includes its effect.",
        );
    }
    // With no opening liability, it is not known that nothing changed.
    let or_none = |change: Option<Expr>| is_open.clone().map(|_| Expr::sum(change));
    let benefits =
        line(sheet, (Id::Gasb67BenefitChanges, "Changes of benefit terms"), or_none(benefits));
    let assumptions =
        line(sheet, (Id::Gasb67AssumptionChanges, "Changes of assumptions"), or_none(assumptions));
    let known = cost + interest + benefits + assumptions + paid;
    let rest = closing.unwrap_or(Fig::NONE) - opening.clone() - known.clone();
    let experience = line(
        sheet,
        (Id::Gasb67Experience, "Differences between expected and actual experience"),
        Ok(rest),
    );
    (
        opening,
        sheet.money(
            Id::Gasb67LiabilityChange,
            "Net change in total pension liability",
            known + experience,
        ),
    )
}

fn derive_net(sheet: &mut Sheet<'_>, total: Fig) {
    let position = sheet.get(Id::Gasb67Position);
    let net =
        sheet.money(Id::Gasb67NetLiability, "Net pension liability (asset)", total - position);
    sheet.percent(
        Id::Gasb67RatioPct,
        "Net position as a share of the total liability",
        position,
        total,
    );
    let payroll = [Id::PayrollPaid, Id::PayrollCovered]
        .map(|id| sheet.get(id))
        .into_iter()
        .find(|&fig| sheet.is_positive(fig));
    if let Some(payroll) = payroll {
        let payroll = sheet.money(Id::Gasb67Payroll, "Covered payroll", payroll);
        sheet.percent(
            Id::Gasb67PayrollPct,
            "Net pension liability as a share of payroll",
            net,
            payroll,
        );
    }
}

/// Five years, the first of them `back` years ago, so that the schedule fits a page.
fn five_years(
    exhibits: &ExhibitBuilder<'_>,
    (id, title): (&'static str, &str),
    back: i32,
) -> Exhibit {
    let years = (back..back + YEARS / 2).map(|back| exhibits.year - back);
    let has = |year, id| exhibits.graph.value(exhibits.graph.find(year, id)).is_some();
    let years = years.filter(|&year| {
        exhibits.get(TOTAL.0) != Fig::NONE
            && (year == exhibits.year || has(year, Id::Gasb67LiabilityChange))
    });
    let columns =
        years.map(|year| Column { title: format!("Fiscal {year}"), year, scope: Scope::Own });
    exhibits
        .exhibit(id, title, columns.collect())
        .section("Total pension liability", |layout| {
            layout
                .lines([
                    Id::Gasb67ServiceCost,
                    Id::Gasb67Interest,
                    Id::Gasb67BenefitChanges,
                    Id::Gasb67Experience,
                    Id::Gasb67AssumptionChanges,
                    Id::Gasb67Paid,
                ])
                .total(Id::Gasb67LiabilityChange)
                .lines([Id::Gasb67OpeningLiability, Id::Gasb67Restatement])
                .total(TOTAL.0);
        })
        .section("Fiduciary net position", |layout| {
            layout
                .lines(position::CHANGES)
                .total(Id::Gasb67PositionChange)
                .lines([Id::Gasb67OpeningPosition])
                .total(Id::Gasb67Position);
        })
        .total(Id::Gasb67NetLiability)
        .lines([Id::Gasb67RatioPct, Id::Gasb67Payroll, Id::Gasb67PayrollPct, RATE])
        .finish()
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    five_years(exhibits, (EXHIBIT, "Changes in the net pension liability (GASB 67)"), 0)
}

pub(in crate::valuation) fn earlier_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let name =
        ("net-pension-liability-earlier", "Changes in the net pension liability, earlier years");
    without_formulas(five_years(exhibits, name, YEARS / 2))
}
