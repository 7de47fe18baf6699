//! Contributions by employer, which the stored totals do not hold.

use std::collections::BTreeMap;

use crate::calendar::Date;
use crate::census::Census;
use crate::error::{Error, Result};
use crate::event::{Batch, Kind, slug};
use crate::plan::keys::Accounting;
use crate::replay::Fund;

/// The fund with those totals; `None`, and no block read, unless some basis asks for employers' shares.
pub(in crate::valuation) fn with_totals(census: Census<'_>, through: Date) -> Result<Option<Fund>> {
    let (fund, calendar) = (census.fund, census.fund.calendar());
    let mut settings = fund.bases().into_iter().flat_map(|basis| &basis.value.settings);
    if !settings.any(|(key, _)| key == Accounting::shares.name) {
        return Ok(None);
    }
    let mut years: BTreeMap<i32, BTreeMap<String, (String, i128)>> = BTreeMap::new();
    for &(commit, position) in &fund.contribution_blocks {
        let batch = Batch::decode(&census.blocks().block(commit, position)?).map_err(|_| {
            Error::damaged(commit, format!("block {position} cannot be read as events"))
        })?;
        let mut sums: BTreeMap<(i32, &str), i128> = BTreeMap::new();
        for entry in batch
            .iter()
            .filter(|entry| entry.kind == Kind::EmployerContribution && entry.date <= through)
        {
            *sums.entry((calendar.year_of(entry.date), entry.employer)).or_default() +=
                i128::from(entry.cents);
        }
        for ((year, name), cents) in sums {
            let paid = years.entry(year).or_default().entry(row_of(name));
            paid.or_insert_with(|| (name.into(), 0)).1 += cents;
        }
    }
    let mut fund = fund.clone();
    fund.paid_by_employer = Some(years);
    Ok(Some(fund))
}

/// An employer's row in the ids.
pub(super) fn row_of(name: &str) -> String {
    slug(name).replace('.', "_")
}
