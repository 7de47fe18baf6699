//! Benefits that the fund pays for another body, which pays it back.

use crate::event::Kind;
use crate::figure::{Expr, Fig};
use crate::valuation::ids::Id;
use crate::valuation::sheet::Sheet;

/// The same amount in and out under one name is no gain and no loss, but the liability is rolled
/// forward as if it had been paid from it. So it is taken out of both parts of the other loss.
pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    let [liability, expenses] =
        [Id::ExperienceLiabilityLoss, Id::ExperienceExpenseLoss].map(|id| sheet.get(id));
    let (income, benefits) = (sheet.flows(Kind::OtherIncome), sheet.flows(Kind::BenefitPayment));
    let repaid = benefits.iter().filter(|paid| {
        let category = &paid.selection.category;
        !category.is_empty()
            && income.iter().any(|back| {
                back.selection.category == *category
                    && sheet.value(back.fig) == sheet.value(paid.fig)
            })
    });
    let repaid: Vec<Fig> = repaid.map(|paid| paid.fig).collect();
    if repaid.is_empty() || sheet.value(liability).is_none() {
        return;
    }
    let amount = sheet.money(
        Id::ExperiencePassThrough,
        "Benefits paid for another body, and paid back",
        Expr::sum(repaid),
    );
    let grown = amount * Expr::one_plus(sheet.opening_rate() / 2);
    let grown = sheet.rounded(
        Id::ExperiencePassThroughWithInterest,
        "Pass-through, with half a year's interest",
        grown,
    );
    sheet.money(
        Id::ExperienceOwnLiabilityLoss,
        "Liability experience, without the pass-through",
        liability - grown,
    );
    sheet.money(
        Id::ExperienceOwnExpenseLoss,
        "Expenses net of other income, without it",
        expenses + grown,
    );
}
