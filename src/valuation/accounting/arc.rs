//! The annual required contribution of GASB 25 and 27, whose assets leave out the receivable.

use crate::figure::{Exhibit, Expr};
use crate::plan::Standard;
use crate::valuation::computed::figures::premium;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::funding::amortization;
use crate::valuation::ids::Id;
use crate::valuation::sheet::Sheet;

impl Sheet<'_> {
    pub fn follows_gasb25(&self) -> bool {
        self.basis.accounting.standard == Standard::Gasb25And27
    }
}

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    if !sheet.follows_gasb25() {
        return;
    }
    let assets = sheet.get(Id::SmoothingValue) - sheet.get(Id::MarketReceivable);
    let assets = sheet.money(Id::ArcAssets, "Assets without the receivable", assets);
    let unfunded = sheet.money(
        Id::ArcUnfunded,
        "Unfunded actuarial accrued liability (UAAL)",
        sheet.get(Id::LiabilityTotal) - assets,
    );
    let payment = amortization::payment_on(sheet, unfunded);
    let amortization = sheet.rounded(Id::ArcAmortization, "Amortization", payment);
    let cost = sheet.money(
        Id::ArcNormalCost,
        "Employer's normal cost",
        sheet.get(Id::FundingNetNormalCost),
    );
    let now = sheet.money(
        Id::ArcAtValuation,
        "Required at the valuation date",
        Expr::not_below_zero(amortization + cost),
    );
    let payable = sheet.contribution_year();
    let growth = Expr::power(Expr::one_plus(sheet.rate()), payable - sheet.year) - 1;
    let interest = sheet.rounded(
        Id::ArcInterest,
        format!("Interest to {}", sheet.calendar.end(payable)),
        now * growth,
    );
    let premium =
        sheet.money(Id::ArcPremium, "Group insurance premium", Expr::sum(premium(sheet, payable)));
    sheet.money(Id::ArcTotal, "Annual required contribution", now + interest + premium);
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let title = format!(
        "Annual required contribution for fiscal {} (GASB 25 and 27)",
        exhibits.basis.contribution.year_set_in(exhibits.year)
    );
    let mut layout = exhibits.exhibit("arc", title, vec![exhibits.now()]);
    if exhibits.has(Id::ArcTotal) {
        layout
            .lines([
                Id::SmoothingValue,
                Id::MarketReceivable,
                Id::ArcAssets,
                Id::LiabilityTotal,
                Id::ArcUnfunded,
                Id::ArcAmortization,
                Id::ArcNormalCost,
                Id::ArcAtValuation,
                Id::ArcInterest,
                Id::ArcPremium,
            ])
            .total(Id::ArcTotal);
    }
    layout.finish()
}
