//! Who counts as vested in the membership tables.

use rust_decimal::Decimal;

use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::event::{Labels, Member, Years};
use crate::plan::{Basis, Tiers};

pub(crate) struct Vesting(Tiers);

impl Vesting {
    pub fn of(basis: &Basis) -> Result<Self> {
        basis.tiers().map(Self).map_err(Error::refused)
    }

    /// As the record says, or by its service on `date`. `None` if neither tells.
    pub fn holds(&self, member: &Member, labels: &Labels, date: Date) -> Option<bool> {
        member.vested.or_else(|| {
            let service = member.service_at(date)?;
            let named = labels.code(member.tier).and_then(|code| self.0.named(code));
            let hired =
                member.hire_date.get().unwrap_or(Tiers::implied_hire(service.months(), date));
            let tier =
                named.unwrap_or_else(|| self.0.position(labels.status_name(member), Some(hired)));
            let needed = self.0.0[tier].terms.vesting_years?.exact * Decimal::from(Years::ONE);
            Some(Decimal::from(service.0) >= needed.trunc())
        })
    }
}
