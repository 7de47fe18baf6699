//! Reading again the flows that are to be listed, for the texts that matching does not keep.

use foldhash::HashMap;

use super::options::signed;
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Entry, EventId, IdSet, Kind, Subtotal, Uncleared, slug};
use crate::history::{BlockAt, History};

/// More entries than this under one date, event and category are listed as one.
const LARGEST_LISTED_BATCH: usize = 100;

/// An entry, or a large batch of them from `id` on, that the statement does not show.
#[derive(Clone)]
pub(crate) struct Unmatched {
    pub id: EventId,
    pub date: Date,
    pub kind: Kind,
    pub status: Uncleared,
    pub total: Subtotal,
    pub category: String,
    /// Member, reference and memo.
    pub texts: [String; 3],
}

/// In date order. With `itemize`, no batch is too large.
pub(super) fn describe(
    history: &History,
    account: &str,
    sets: &[(Uncleared, IdSet)],
    itemize: bool,
) -> Result<Vec<Unmatched>> {
    let holds = |block: &BlockAt<'_>| sets.iter().any(|(_, ids)| block.holds_any(ids));
    let blocks: Vec<_> = history
        .blocks(history.head())
        .filter(|it| it.info.span().is_some())
        .filter(holds)
        .collect();
    let (account, mut batches) = (slug(account), HashMap::<_, Vec<Unmatched>>::default());
    history.each_entry(&blocks, |_, id, entry, _| {
        let Some(&(status, _)) = sets.iter().find(|(_, ids)| ids.contains(id)) else { return };
        let Entry { date, kind, category, .. } = *entry;
        let cents = signed(entry, |name| slug(name) == account).into();
        let batch = batches.entry((date, kind, status, category.to_owned())).or_default();
        if batch.len() == LARGEST_LISTED_BATCH && !itemize {
            let total = batch.iter().map(|listed| listed.total).sum();
            batch.truncate(1);
            (batch[0].total, batch[0].texts) = (total, Default::default());
        }
        match batch.first_mut().filter(|first| first.total.count > 1) {
            Some(whole) => whole.total.add(cents),
            None => batch.push(Unmatched {
                id,
                date,
                kind,
                status,
                total: Subtotal { count: 1, cents },
                category: category.into(),
                texts: [entry.member, entry.reference, entry.memo].map(String::from),
            }),
        }
    })?;
    let mut listed: Vec<Unmatched> = batches.into_values().flatten().collect();
    listed.sort_by_key(|entry| (entry.date, entry.id));
    Ok(listed)
}
