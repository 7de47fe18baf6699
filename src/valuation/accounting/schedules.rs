//! The ten-year schedules: funding progress, assets against liabilities, and contributions.

use std::ops::RangeInclusive;

use crate::calendar::Date;
use crate::event::Kind;
use crate::figure::{Absent, Cell, Exhibit, Expr, Fig, FigureId, Style, Unit};
use crate::plan::Period;
use crate::replay::Fund;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::funding::contribution_rate;
use crate::valuation::ids::{Contributions, History, Id, Progress, Table};
use crate::valuation::sheet::{Sheet, latest, some_total, total};

/// The years that the schedules show.
pub(super) const YEARS: i32 = 10;
const AVERAGED_YEARS: i32 = 5;

fn valuation_years(year: i32) -> RangeInclusive<i32> {
    year - YEARS + 1..=year
}

/// Ten years to the one under way, or under GASB 67 ten that are over; then those whose contribution is set.
fn contribution_years(exhibits: &ExhibitBuilder<'_>) -> RangeInclusive<i32> {
    let last = exhibits.year + i32::from(!exhibits.basis.accounting.standard.has_gasb67());
    last - YEARS + 1..=exhibits.basis.contribution.year_set_in(exhibits.year)
}

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>, first_year: i32) {
    for year in valuation_years(sheet.year) {
        valuation_row(sheet, year);
    }
    // The net pension obligation and the averages reach back before the rows that are shown.
    let recorded = sheet.inputs.dated_through(Kind::RequiredContribution, sheet.year);
    let first = recorded.map(|input| input.selection.fiscal_year).fold(first_year + 1, i32::min);
    for year in first..=sheet.contribution_year() {
        contribution_row(sheet, year, first_year);
    }
}

fn valuation_row(sheet: &mut Sheet<'_>, year: i32) {
    let sources = [Id::MarketValue, Id::SmoothingValue, Id::LiabilityTotal]
        .map(|id| sheet.graph.find(year, id));
    if sources.iter().all(|&fig| sheet.value(fig).is_none()) {
        return;
    }
    let has_progress = sheet.follows_gasb25();
    let mut copy = |copy: FigureId, id: Id| {
        let fig = sheet.graph.find(year, id);
        let label = format!("{}, {year}", sheet.graph[fig].label);
        sheet.alias(copy, label, fig)
    };
    copy(History::MarketValue.at(year), Id::MarketValue);
    copy(History::ActuarialValue.at(year), Id::SmoothingValue);
    copy(History::Liability.at(year), Id::LiabilityTotal);
    copy(History::MarketRatioPct.at(year), Id::FundingMarketRatioPct);
    copy(History::RatioPct.at(year), Id::FundingRatioPct);
    if !has_progress {
        return;
    }
    let assets = copy(Progress::Assets.at(year), Id::ArcAssets);
    let liability = copy(Progress::Liability.at(year), Id::LiabilityTotal);
    let unfunded = copy(Progress::Unfunded.at(year), Id::ArcUnfunded);
    let payroll = copy(Progress::Payroll.at(year), Id::PayrollCovered);
    sheet.percent(
        Progress::RatioPct.at(year),
        format!("Funded ratio without the receivable, {year}"),
        assets,
        liability,
    );
    if sheet.is_positive(payroll) {
        sheet.percent(
            Progress::PayrollPct.at(year),
            format!("Unfunded liability as a share of payroll, {year}"),
            unfunded,
            payroll,
        );
    }
}

fn contribution_row(sheet: &mut Sheet<'_>, year: i32, first_year: i32) {
    let label = |text: &str| format!("{text}, fiscal {year}");
    let premium = total(sheet.for_year(Kind::InsurancePremium, year));
    let recorded = latest(sheet.for_year(Kind::RequiredContribution, year));
    let determined = sheet.set_for(year, Id::FundingContribution);
    let has_payments = !sheet.for_year(Kind::EmployerContribution, year).is_empty();
    if recorded.is_none() && sheet.value(determined).is_none() && !has_payments {
        return;
    }
    let pension = match pension_contributed(sheet, year, first_year) {
        Ok(paid) => {
            sheet.money(Contributions::Pension.at(year), label("Pension contribution"), paid)
        }
        Err(absent) => {
            sheet.absent(Contributions::Pension.at(year), label("Pension contribution"), absent)
        }
    };
    let mut determined =
        contribution_rate::on_actual_payroll(sheet, year).unwrap_or(determined.into());
    if sheet.follows_gasb25() {
        let contributed = sheet.money(
            Contributions::Contributed.at(year),
            label("Employer contribution"),
            pension + premium.clone(),
        );
        let derived = || {
            sheet.set_for(year, Id::ArcAtValuation) + sheet.set_for(year, Id::ArcInterest) + premium
        };
        let required = recorded.unwrap_or_else(derived);
        let required = sheet.money(
            Contributions::Required.at(year),
            label("Annual required contribution"),
            required,
        );
        sheet.define(
            Contributions::RequiredPct.at(year),
            label("Share of the required contribution made"),
            Unit::Percent,
            share_made(contributed, required),
        );
    } else {
        determined = recorded.unwrap_or(determined);
        let payroll = sheet.alias(
            Contributions::Payroll.at(year),
            label("Covered payroll"),
            sheet.graph.find(year, Id::Gasb67Payroll),
        );
        if sheet.is_positive(payroll) {
            sheet.percent(
                Contributions::PayrollPct.at(year),
                label("Contribution as a share of payroll"),
                pension,
                payroll,
            );
        }
    }
    let determined = sheet.money(
        Contributions::Determined.at(year),
        label("Actuarially determined contribution"),
        determined,
    );
    sheet.money(
        Contributions::Deficiency.at(year),
        label("Contribution deficiency (excess)"),
        determined - pension,
    );
    sheet.define(
        Contributions::DeterminedPct.at(year),
        label("Share of the determined contribution made"),
        Unit::Percent,
        share_made(pension, determined),
    );
    let shares: Vec<Fig> = (year - AVERAGED_YEARS + 1..=year)
        .map(|year| sheet.get(Contributions::DeterminedPct.at(year)))
        .collect();
    if shares.iter().all(|&share| sheet.value(share).is_some()) {
        sheet.define(
            Contributions::AveragePct.at(year),
            label("Five-year average share made"),
            Unit::Percent,
            Expr::sum(shares) / AVERAGED_YEARS,
        );
    }
}

/// A year with nothing due counts as paid in full.
fn share_made(paid: Fig, due: Fig) -> Expr {
    Expr::if_positive(due, paid / due * 100, 100)
}

/// What was paid for a year that is over; for a later one, the best that is known of it.
fn pension_contributed(sheet: &Sheet<'_>, year: i32, first_year: i32) -> Result<Expr, Absent> {
    if year <= sheet.year {
        let has_assets = |year| {
            [Id::MarketValue, Id::SmoothingValue]
                .iter()
                .any(|&id| sheet.value(sheet.graph.find(year, id)).is_some())
        };
        // The year that ends on the opening balances is before the ledger's records, unless it has flows.
        let has_flows = Kind::flows().any(|kind| !sheet.inputs.dated_in(kind, year).is_empty());
        let is_recorded =
            year > first_year && has_assets(year) && (has_assets(year - 1) || has_flows);
        let paid = some_total(sheet.for_year(Kind::EmployerContribution, year));
        return paid.or(is_recorded.then(|| 0.into())).ok_or_else(|| {
            Absent::because(format!("the ledger holds no record of fiscal {year}"))
        });
    }
    if let Some(appropriated) = some_total(sheet.for_year(Kind::Appropriation, year)) {
        return Ok(Expr::not_below_zero(
            appropriated - total(sheet.for_year(Kind::AppropriationReduction, year)),
        ));
    }
    let minimum = sheet.set_for(year, Id::FundingMinimum);
    Ok(if minimum == Fig::NONE { sheet.set_for(year, Id::FundingContribution) } else { minimum }
        .into())
}

/// A row for each year that has a value under `key`.
fn schedule<T: Table>(
    exhibits: &ExhibitBuilder<'_>,
    (id, title): (&'static str, &str),
    key: T,
    columns: &[(T, &str)],
) -> Exhibit {
    let mut layout = exhibits.table(id, title, columns.iter().map(|(_, head)| *head));
    let by_fiscal_year = T::NAME == Contributions::NAME;
    let years =
        if by_fiscal_year { contribution_years(exhibits) } else { valuation_years(exhibits.year) };
    for year in years.filter(|year| exhibits.has(key.at(year))) {
        let cells = columns.iter().map(|(column, _)| Cell::from(exhibits.get(column.at(year))));
        let label = if by_fiscal_year {
            format!("Fiscal {year}")
        } else {
            exhibits.calendar.end(year).to_string()
        };
        layout.row(label, Style::Plain, cells.collect());
    }
    if by_fiscal_year {
        layout.note(format!(
            "Contributions after fiscal {} are expected: the appropriation net of reductions, else the statutory \
             minimum, else the full contribution.",
            exhibits.year
        ));
    }
    layout.finish()
}

pub(in crate::valuation) fn progress_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let columns = [
        (Progress::Assets, "Assets without receivable"),
        (Progress::Liability, "Actuarial accrued liability"),
        (Progress::Unfunded, "UAAL"),
        (Progress::RatioPct, "Funded ratio"),
        (Progress::Payroll, "Covered payroll"),
        (Progress::PayrollPct, "Unfunded to payroll"),
    ];
    schedule(
        exhibits,
        ("progress", "Schedule of funding progress (GASB 25)"),
        Progress::Unfunded,
        &columns,
    )
}

pub(in crate::valuation) fn history_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let columns = [
        (History::MarketValue, "Market value"),
        (History::ActuarialValue, "Actuarial value"),
        (History::Liability, "Actuarial accrued liability"),
        (History::MarketRatioPct, "Funded on market"),
        (History::RatioPct, "Funded on actuarial"),
    ];
    schedule(
        exhibits,
        ("history", "Schedule of assets and liabilities, with receivables"),
        History::RatioPct,
        &columns,
    )
}

pub(in crate::valuation) fn required_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let columns = [
        (Contributions::Required, "Required contribution"),
        (Contributions::Contributed, "Employer contribution"),
        (Contributions::RequiredPct, "Share made"),
    ];
    schedule(
        exhibits,
        ("required", "Schedule of employer contributions (GASB 25)"),
        Contributions::Required,
        &columns,
    )
}

pub(in crate::valuation) fn determined_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let columns = [
        (Contributions::Determined, "Actuarially determined contribution"),
        (Contributions::Pension, "Pension contribution"),
        (Contributions::Deficiency, "Deficiency (excess)"),
        (Contributions::DeterminedPct, "Share made"),
        (Contributions::AveragePct, "Five-year average"),
        (Contributions::Payroll, "Covered payroll"),
        (Contributions::PayrollPct, "Share of payroll"),
    ];
    let name = ("determined", "Schedule of pension contributions");
    let mut exhibit = schedule(exhibits, name, Contributions::Determined, &columns);
    if let Some(year) = last_year_before_bases(exhibits.fund, exhibits.date)
        && exhibits.has(Contributions::Determined.at(year))
    {
        exhibit.notes.push(format!(
            "The ledger's amortization bases start at {}. A contribution set before then is worked out \
             without them, so it may be far from the one that the actuary certified, and so may its deficiency.",
            exhibits.calendar.end(year)
        ));
    }
    exhibit
}

/// The last fiscal year whose contribution was set in layers, but before the ledger has the actuary's.
pub(in crate::valuation) fn last_year_before_bases(fund: &Fund, through: Date) -> Option<i32> {
    let calendar = fund.calendar();
    let first = fund.totals(Kind::AmortizationBase, Date::MIN, through).next()?;
    let year = calendar.year_of(calendar.close_of(first.total.key.date));
    let earlier = fund.basis_at(calendar.end(year - 1)).ok()?;
    (earlier.amortization.period == Period::Layered).then_some(year)
}
