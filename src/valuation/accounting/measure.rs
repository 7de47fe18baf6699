//! The total pension liability from the census: entry age normal at the discount rate.

use rust_decimal::Decimal;

use super::depletion::RATE;
use crate::actuarial::Liabilities;
use crate::event::Kind;
use crate::figure::{Absent, Exhibit, Expr, Fig, FigureId, Style, Unit};
use crate::plan::{Basis, CostMethod};
use crate::valuation::computed::Variant;
use crate::valuation::computed::figures::from_census;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{HIGHER, Id, LOWER, Scope, Sensitivity, Table};
use crate::valuation::sheet::Sheet;

pub(in crate::valuation) const ONE_POINT: Decimal = Decimal::from_parts(1, 0, 0, false, 2);

/// The schedule of changes, which shows what is measured here.
pub(super) const EXHIBIT: &str = "net-pension-liability";

impl Sheet<'_> {
    /// The year's census on `basis`; `None` if the liability is not computed.
    pub fn revalued(
        &self,
        basis: &Basis,
        rate: Expr,
        method: Option<CostMethod>,
    ) -> Option<Result<Liabilities, Absent>> {
        let computed = self.computed?;
        let interest = match rate.value(self.graph) {
            Ok(rate) => Some(rate),
            Err(absent) => return Some(Err(absent)),
        };
        let valued = computed.revalue(basis, &[Variant { interest, method }])?;
        Some(
            valued
                .map(|mut runs| runs.pop().unwrap_or_default())
                .map_err(|error| Absent::because(error.to_string())),
        )
    }

    /// A liability that the actuary discloses under `category`, or else the census valued at `rate`.
    pub fn liability_at(
        &mut self,
        (id, label): (impl Into<FigureId>, &str),
        category: &str,
        rate: Expr,
        method: Option<CostMethod>,
    ) -> Fig {
        if let Some(stated) = self.stated_as(Kind::Disclosure, category) {
            return self.money(id, label, stated);
        }
        let valued = self.revalued(self.basis, rate, method).unwrap_or_else(|| {
            Err(Absent::because(format!(
                "a certified liability cannot be valued at another rate; append a disclosure row with category {category}"
            )))
        });
        self.census_total(id, label, valued)
    }

    /// The total of a valuation of the census, as a figure.
    pub fn census_total(
        &mut self,
        id: impl Into<FigureId>,
        label: &str,
        valued: Result<Liabilities, Absent>,
    ) -> Fig {
        match valued {
            Ok(valued) => from_census(self, id, label, label, valued.total()),
            Err(absent) => self.absent(id, label, absent),
        }
    }
}

fn entry_age(sheet: &Sheet<'_>, basis: &Basis, rate: Fig) -> Option<Result<Liabilities, Absent>> {
    sheet.revalued(basis, rate.into(), Some(CostMethod::EntryAgeNormal))
}

/// The liability as the ledger can measure it, and what it knows of the year's changes.
pub(super) struct Measured {
    pub liability: Fig,
    pub benefit_changes: Option<Expr>,
    pub assumption_changes: Option<Expr>,
}

const NEXT_COST: (Id, &str) = (Id::Gasb67NextServiceCost, "Service cost of the coming year");

pub(super) fn measure(sheet: &mut Sheet<'_>) -> Option<Measured> {
    let Some(valued) = entry_age(sheet, sheet.basis, sheet.get(RATE)) else {
        return from_funding(sheet);
    };
    if let Ok(valued) = &valued {
        let how = "The entry age normal cost at the discount rate";
        from_census(sheet, NEXT_COST.0, NEXT_COST.1, how, valued.total_normal_cost());
    }
    let liability = sheet.census_total(
        Id::Gasb67Measured,
        "Entry age normal liability at the discount rate",
        valued,
    );
    let mut measured = Measured { liability, benefit_changes: None, assumption_changes: None };
    if sheet.value(sheet.last(RATE)).is_some() {
        split_changes(sheet, &mut measured);
    }
    Some(measured)
}

/// Last year's terms and assumptions, then the new terms, then the new assumptions and rate.
fn split_changes(sheet: &mut Sheet<'_>, measured: &mut Measured) {
    let (old, old_rate) = (sheet.opening_basis, sheet.last(RATE));
    let (before, now) = (old.assumptions().ok(), sheet.basis.assumptions().ok());
    // Assumptions that are stated for the first time are no change.
    let is_changed = before.as_ref().is_some_and(|before| before.can_value()) && before != now;
    if !is_changed && sheet.value(old_rate) == sheet.value(sheet.get(RATE)) {
        return;
    }
    let Some(valued) = entry_age(sheet, if is_changed { old } else { sheet.basis }, old_rate)
    else {
        return;
    };
    let mut prior = sheet.census_total(
        Id::Gasb67OnPriorBasis,
        "Entry age normal liability on last year's basis",
        valued,
    );
    let amended = old.with_benefit_terms_of(sheet.basis);
    if is_changed && amended.assumptions().ok() != before {
        match entry_age(sheet, &amended, old_rate) {
            Some(Ok(valued)) => {
                let label = "Entry age normal liability on the new terms and last year's assumptions";
                let on_new_terms = sheet.census_total(Id::Gasb67OnNewTerms, label, Ok(valued));
                measured.benefit_changes = Some(on_new_terms - prior);
                prior = on_new_terms;
            }
            _ => sheet.note(
                EXHIBIT,
                "The new benefit terms cannot be valued on last year's assumptions, so their effect is among the changes of assumptions.",
            ),
        }
    }
    measured.assumption_changes = Some(measured.liability - prior);
}

/// A certified funding liability serves if it is at the discount rate, and by entry age normal or
/// for a fund in which nobody accrues.
fn from_funding(sheet: &mut Sheet<'_>) -> Option<Measured> {
    let (liability, cost) = (sheet.get(Id::LiabilityTotal), sheet.get(Id::NormalCostTotal));
    sheet.value(liability)?;
    let is_entry_age = sheet
        .basis
        .assumptions()
        .is_ok_and(|assumed| assumed.conventions.method == CostMethod::EntryAgeNormal);
    let is_closed = sheet.value(cost) == Some(Decimal::ZERO);
    if !(is_entry_age || is_closed) || sheet.value(sheet.get(RATE)) != sheet.basis.interest.rate {
        return None;
    }
    sheet.money(NEXT_COST.0, NEXT_COST.1, cost);
    let prior = sheet.get(Scope::PriorBasis.of(Id::LiabilityTotal));
    let is_comparable =
        prior != Fig::NONE && sheet.value(sheet.last(RATE)) == sheet.opening_basis.interest.rate;
    Some(Measured {
        liability,
        benefit_changes: None,
        assumption_changes: is_comparable.then(|| liability - prior),
    })
}

pub(super) fn derive_sensitivity(sheet: &mut Sheet<'_>) {
    // The census would give figures that do not surround the actuary's.
    let is_certified = sheet.get(Id::Gasb67Measured) == Fig::NONE
        || !sheet.stated(Kind::TotalPensionLiability).is_empty();
    let computed = sheet.computed.take_if(|_| is_certified);
    for (side, rate) in
        [(LOWER, sheet.get(RATE) - ONE_POINT), (HIGHER, sheet.get(RATE) + ONE_POINT)]
    {
        let rate = sheet.define(
            Sensitivity::DiscountRate.at(side),
            format!("Discount rate, one point {side}"),
            Unit::Rate,
            rate,
        );
        let label = format!("Total pension liability at a rate one point {side}");
        let total = sheet.liability_at(
            (Sensitivity::Liability.at(side), &label),
            &format!("liability_at_{side}_rate"),
            rate.into(),
            Some(CostMethod::EntryAgeNormal),
        );
        sheet.money(
            Sensitivity::NetLiability.at(side),
            format!("Net pension liability at a rate one point {side}"),
            total - sheet.get(Id::Gasb67Position),
        );
    }
    sheet.computed = sheet.computed.or(computed);
}

pub(in crate::valuation) fn sensitivity_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let title = "Sensitivity of the net pension liability (GASB 67)";
    let mut layout =
        exhibits.table("sensitivity", title, ["1% decrease", "Discount rate", "1% increase"]);
    if exhibits.has(Id::Gasb67NetLiability) {
        let lines = [
            (Sensitivity::DiscountRate, "Rate", Style::Plain),
            (Sensitivity::Liability, "Total pension liability", Style::Plain),
            (Sensitivity::NetLiability, "Net pension liability", Style::Total),
        ];
        for (line, label, style) in lines {
            layout.row(
                label,
                style,
                exhibits.cells([line.at(LOWER), line.whole(), line.at(HIGHER)]),
            );
        }
    }
    layout.finish()
}
