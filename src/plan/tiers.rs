//! Which terms of membership apply to whom.

use std::collections::BTreeMap;

use serde_json::Value;

use super::key::Section;
use super::keys::{Found, Terms, TierMembers};
use super::rules::Codes;
use super::setting::Read;
use crate::calendar::Date;
use crate::event::keyword;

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
        for (name, (members, _)) in self.named.iter().filter(|(_, (members, _))| members.has_rule())
        {
            if let Some(other) = starts.insert((members.hired_from, &members.status), name) {
                return Err(format!("tiers {other:?} and {name:?} are for the same members"));
            }
        }
        let codes =
            self.named.iter().filter_map(|(name, (of, _))| Some((name, of.codes.as_ref()?)));
        check_codes("tiers", codes)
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

/// Refuses a code that stands for two names.
pub(super) fn check_codes<'a>(
    what: &str,
    named: impl Iterator<Item = (&'a String, &'a Codes)>,
) -> Read<()> {
    let mut known = BTreeMap::new();
    for (name, codes) in named {
        for code in codes.with(name) {
            if let Some(other) = known.insert(code.clone(), name).filter(|other| *other != name) {
                return Err(format!("{what} {other:?} and {name:?} have the same code, {code:?}"));
            }
        }
    }
    Ok(())
}

impl TierMembers {
    /// Without one, a tier has only those whom the census puts in it.
    fn has_rule(&self) -> bool {
        self.hired_from.is_some() || self.status.is_some()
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
    /// The position of the tier that a census's `tier` column names.
    pub fn named(&self, code: &str) -> Option<usize> {
        let (code, none) = (keyword(code), Codes::default());
        let codes = |tier: &Tier| {
            tier.members.codes.as_ref().unwrap_or(&none).with(&tier.name).any(|known| known == code)
        };
        // A bare `2` stands for `tier_2`, and `Tier 2` for `2`.
        let bare = |text: &str| text.strip_prefix("tier").unwrap_or(text).to_owned();
        let loosely = |tier: &Tier| bare(&keyword(&tier.name)) == bare(&code);
        self.0.iter().rposition(codes).or_else(|| self.0.iter().rposition(loosely))
    }

    /// The position of the tier of someone whom the census puts in none.
    pub fn position(&self, status: &str, hired: Option<Date>) -> usize {
        let admits = |Tier { members, .. }: &Tier| {
            members.has_rule()
                && members.hired_from.is_none_or(|from| hired.is_some_and(|hired| hired >= from))
                && members.status.as_ref().is_none_or(|only| only == status)
        };
        self.0.iter().rposition(admits).unwrap_or(0)
    }

    /// When someone with `months` of service on `date` was hired, if they served without a break.
    pub fn implied_hire(months: i32, date: Date) -> Date {
        date.plus_days(-((f64::from(months) * 365.25 / 12.0) as i32))
    }
}
