//! Listing the keys of a plan file.

use crate::error::{Error, Result, suggestion};
use crate::plan::Key;
use crate::plan::keys::{Place, TOPICS, for_a_tier};

pub(crate) struct ListedKey {
    pub key: &'static Key,
    pub topic: &'static str,
    /// `[plan]` or `[[basis]]`.
    pub section: &'static str,
    /// The key under which a tier may state its own value.
    pub for_a_tier: Option<String>,
}

/// Every key, or those whose name holds `wanted` or whose topic it is.
pub(crate) fn keys(wanted: Option<&str>) -> Result<Vec<ListedKey>> {
    let all = TOPICS.iter().flat_map(|topic| {
        let section = if topic.place == Place::Plan { "[plan]" } else { "[[basis]]" };
        topic.keys.iter().map(move |key| ListedKey {
            key,
            topic: topic.name,
            section,
            for_a_tier: for_a_tier(key),
        })
    });
    let Some(wanted) = wanted else { return Ok(all.collect()) };
    let is_wanted = |listed: &ListedKey| {
        let mut names = [Some(listed.key.name), listed.for_a_tier.as_deref()].into_iter().flatten();
        listed.topic == wanted
            || names.any(|name| name.contains(wanted))
            || crate::plan::keys::basis_key(wanted)
                .is_ok_and(|found| found.key.name == listed.key.name)
    };
    let found: Vec<ListedKey> = all.clone().filter(is_wanted).collect();
    if found.is_empty() {
        let hint = suggestion(wanted, all.map(|listed| listed.key.name));
        return Err(Error::refused(format!(
            "no key is like {wanted:?}{hint}; `vested keys` lists them all"
        )));
    }
    Ok(found)
}
