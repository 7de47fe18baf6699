//! Which terms of membership apply to whom.

use std::collections::BTreeMap;

use serde_json::Value;

use super::key::Section;
use super::keys::{Found, Terms, TierMembers};
use super::setting::Read;
use crate::calendar::Date;

/// The tier of members who are in no other.
pub(super) const FIRST_TIER: &str = "default";

/// The tiers as a basis states them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct StatedTiers {
    everyone: Terms,
    pub(super) named: BTreeMap<String, (TierMembers, Terms)>,
}

impl StatedTiers {
    /// `None` unless the key is a tier's.
    pub(super) fn set(&mut self, found: Found<'_>, value: &Value) -> Option<Read<()>> {
        let Found { key, given, own_name, .. } = found;
        if !given.starts_with("tier.") {
            return self.everyone.set(key, given, value);
        }
        let (members, terms) = self.named.entry(own_name.into()).or_default();
        members.set(key, given, value).or_else(|| terms.set(key, given, value))
    }

    pub(super) fn check(&self) -> Read<()> {
        let mut starts = BTreeMap::new();
        for (name, (members, _)) in &self.named {
            if *members == TierMembers::default() {
                return Err(format!("say who is in tier {name:?}, by hired_from or status"));
            }
            if let Some(other) = starts.insert((members.hired_from, &members.status), name) {
                return Err(format!("tiers {other:?} and {name:?} are for the same members"));
            }
        }
        Ok(())
    }

    pub fn resolved(&self) -> Tiers {
        let tier = |name: &str, members: &TierMembers, terms: &Terms| Tier {
            name: name.into(),
            members: members.clone(),
            terms: terms.clone().or(&self.everyone),
        };
        let named = self.named.iter().map(|(name, (members, terms))| tier(name, members, terms));
        let mut tiers: Vec<Tier> = named.collect();
        tiers.sort_by_key(|tier| (tier.members.status.is_some(), tier.members.hired_from));
        tiers.insert(0, tier(FIRST_TIER, &TierMembers::default(), &self.everyone));
        Tiers(tiers)
    }
}

pub(crate) struct Tier {
    pub name: String,
    pub members: TierMembers,
    /// With everyone's, where it states none of its own.
    pub terms: Terms,
}

/// The default tier, then the others from the widest to the narrowest.
pub(crate) struct Tiers(pub Vec<Tier>);

impl Tiers {
    /// The position of a member's tier on `date`. A member with no hire date is taken to have
    /// served without a break.
    pub fn position(&self, status: &str, hired: Option<Date>, months: i32, date: Date) -> usize {
        let days = f64::from(months) * 365.25 / 12.0;
        let hired = hired.unwrap_or_else(|| date.plus_days(-(days as i32)));
        let admits = |Tier { members, .. }: &Tier| {
            members.hired_from.is_none_or(|from| hired >= from)
                && members.status.as_ref().is_none_or(|only| only == status)
        };
        self.0.iter().rposition(admits).unwrap_or(0)
    }
}
