//! What changes of benefits and of assumptions added to the liability in the year.

use crate::event::Kind;
use crate::figure::{Expr, Fig};
use crate::valuation::ids::{Id, Scope};
use crate::valuation::sheet::Sheet;

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    if sheet.is_interim() {
        return;
    }
    let prior = sheet.get(Scope::PriorBasis.of(Id::LiabilityTotal));
    let benefits = sheet.stated_as(Kind::PensionLiabilityChange, "benefit_changes");
    let benefits = benefits.or_else(|| from_the_census(sheet, prior));
    let benefits = benefits.or(sheet.has_formula(Id::ExperienceBenefitChange).then(|| 0.into()));
    let benefits = benefits
        .map(|change| sheet.money(Id::ExperienceBenefitChange, "Change of benefits", change));
    if prior != Fig::NONE {
        // A computed prior basis has last year's benefit rules too.
        let included = Expr::sum(benefits.filter(|_| sheet.computed.is_some()));
        let change = sheet.get(Id::LiabilityTotal) - prior - included;
        sheet.money(Id::ExperienceBasisChange, "Change of assumptions", change);
    } else if sheet.has_formula(Id::ExperienceBasisChange) {
        sheet.money(Id::ExperienceBasisChange, "Change of assumptions", 0);
    }
}

/// The census on the new benefit terms and last year's assumptions, less that on last year's basis.
fn from_the_census(sheet: &mut Sheet<'_>, prior: Fig) -> Option<Expr> {
    sheet.computed.and(sheet.value(prior))?;
    let amended = sheet.opening_basis.with_benefit_terms_of(sheet.basis);
    if amended.assumptions().ok() == sheet.opening_basis.assumptions().ok() {
        return None;
    }
    let Ok(valued) = sheet.revalued(&amended, sheet.opening_rate().into(), None)? else {
        sheet.note(
            "experience",
            "The new benefit terms cannot be valued on last year's assumptions, so their effect is in the change of assumptions.",
        );
        return None;
    };
    let label = "Accrued liability on the new terms and last year's assumptions";
    Some(sheet.census_total(Id::ExperienceOnNewTerms, label, Ok(valued)) - prior)
}
