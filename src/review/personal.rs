//! What only the events can tell a report: whose a recorded amount is, and why an appropriation was cut.

use std::collections::BTreeMap;

use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Batch, Kind};
use crate::figure::Derivation;
use crate::history::{BlockAt, Event, Filter, History};
use crate::replay::{Fund, PostedTotal};
use crate::valuation::{FEWEST_PEOPLE, Owners, Personal, Valuation};

/// More events than two people's weekly payments are not read to see whose they are.
const MOST_EVENTS: i64 = 2 * 53;

struct Reader<'a> {
    history: &'a History,
    /// The last block read, by commit and position.
    kept: Option<((u64, usize), Batch)>,
}

impl Reader<'_> {
    /// Adds a total's members to `owners`. False as soon as they are many, or an event names nobody.
    fn add_members(&mut self, posted: &PostedTotal, owners: &mut Owners) -> Result<bool> {
        let (total, mut left) = (&posted.total, posted.total.count.abs());
        for block in BlockAt::all_of(posted.commit, self.history.index(posted.commit)) {
            let is_own = block.info.source == total.source
                && block.offset + u64::from(block.info.events) >= total.first_event;
            let Some(span) = block
                .info
                .span()
                .filter(|span| is_own && left > 0 && span.is_reversal == posted.is_reversal())
            else {
                continue;
            };
            if span.members.is_none() {
                return Ok(false);
            } else if span.kinds & total.key.kind.bit() == 0
                || !span.touches(total.key.date, total.key.date)
            {
                continue;
            }
            let place = (block.commit, block.position);
            let batch = match self.kept.take().filter(|(kept, _)| *kept == place) {
                Some((_, batch)) => batch,
                None => self.history.batch(&block)?,
            };
            let (key, batch) = (&total.key, &self.kept.insert((place, batch)).1);
            for entry in batch.iter().filter(|it| {
                (it.kind, it.date, it.fiscal_year, it.category)
                    == (key.kind, key.date, key.fiscal_year, &key.category)
            }) {
                owners.insert(entry.member.into(), 1);
                left -= 1;
                if entry.member.is_empty() || owners.len() as i64 >= FEWEST_PEOPLE {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

pub(crate) fn personal_amounts(
    history: &History,
    fund: &Fund,
    valuation: &Valuation,
) -> Result<Personal> {
    let (mut personal, mut reader) = (Personal::default(), Reader { history, kept: None });
    for (fig, figure) in valuation.graph.iter() {
        let (Derivation::Events(selection) | Derivation::WeightedEvents(selection)) =
            &figure.derivation
        else {
            continue;
        };
        // A what-if's rows are in no block of the history.
        let totals: Vec<&PostedTotal> = fund
            .select(selection)
            .filter(|it| selection.kind.is_flow() && it.commit <= fund.commit)
            .collect();
        let (mut owners, mut is_few) = (
            Owners::new(),
            totals.iter().map(|it| it.total.count.abs()).sum::<i64>() <= MOST_EVENTS,
        );
        for posted in totals {
            is_few = is_few && reader.add_members(posted, &mut owners)?;
            if posted.total.count.abs() < FEWEST_PEOPLE
                && !personal.itemized.contains(&fig)
                && reader.add_members(posted, &mut Owners::new())?
            {
                personal.itemized.insert(fig);
            }
        }
        if is_few && !owners.is_empty() {
            personal.amounts.insert(fig, owners);
        }
    }
    Ok(personal)
}

/// By fiscal year, the memos of the reductions that stand at the valuation's date.
pub(crate) fn reasons_for_cuts(
    history: &History,
    fund: &Fund,
    valuation: &Valuation,
) -> Result<BTreeMap<i32, Vec<String>>> {
    let mut reasons = BTreeMap::<i32, Vec<String>>::new();
    let filter = Filter {
        events: vec![Kind::AppropriationReduction.name().into()],
        to: Some(valuation.as_of),
        calendar: fund.calendar(),
        ..Filter::default()
    };
    if !fund.sum(Kind::AppropriationReduction, Date::MIN, valuation.as_of).is_recorded() {
        return Ok(reasons);
    }
    history.scan(fund.commit, &filter, |found| {
        if let Event::Money { entry, reverses: None } = found.event
            && !entry.memo.is_empty()
            && !fund.is_reversed(found.id)
        {
            let known = reasons.entry(entry.fiscal_year.unwrap_or_default()).or_default();
            known.extend(
                (!known.iter().any(|memo| memo == entry.memo)).then(|| entry.memo.to_owned()),
            );
        }
        Ok(())
    })?;
    Ok(reasons)
}
