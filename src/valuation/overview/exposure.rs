//! What one bad year would do to the funded ratio.

use rust_decimal::Decimal;

use crate::figure::Fig;
use crate::valuation::ids::Id;
use crate::valuation::sheet::Sheet;

/// The loss that the statutory stress test begins with.
const FALL: Decimal = Decimal::from_parts(20, 0, 0, false, 2);

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    let measures =
        [(Id::MarketValue, Id::LiabilityTotal), (Id::Gasb67Position, Id::Gasb67Liability)];
    let measures = measures.map(|(assets, liability)| (sheet.get(assets), sheet.get(liability)));
    let is_known = |&(assets, liability): &(Fig, Fig)| {
        sheet.value(assets).is_some() && sheet.is_positive(liability)
    };
    if let Some((assets, liability)) = measures.into_iter().find(is_known) {
        let left = sheet.rounded(
            Id::ExposureAssets,
            "Market value after a fall of 20%",
            assets * (Decimal::ONE - FALL),
        );
        sheet.percent(Id::ExposureRatioPct, "Funded ratio after a fall of 20%", left, liability);
    }
}
