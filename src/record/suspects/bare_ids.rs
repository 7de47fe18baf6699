//! A workbook's member whom the ledger may know by the number without its format.

use foldhash::HashMap;

use super::{ROWS_NAMED, Review};
use crate::error::{Problem, Result};
use crate::event::{Content, Labels, StoredBatch};
use crate::history::BlockAt;
use crate::money::counted;

/// The number in an id: `12345678` of `012-34-5678`.
fn number(id: &str) -> String {
    id.chars().filter(char::is_ascii_digit).skip_while(|digit| *digit == '0').collect()
}

fn is_bare(id: &str) -> bool {
    !id.is_empty() && id.bytes().all(|byte| byte.is_ascii_digit())
}

impl Review<'_> {
    pub(super) fn find_bare_ids(&mut self) -> Result<()> {
        // Each id that a format may have added to, with the first row that has it.
        let mut formatted: HashMap<String, (Option<u32>, u32)> = HashMap::default();
        for block in BlockAt::all_of(self.commit(), self.new.index()) {
            let source = block.info.source.filter(|it| self.new.origins.workbooks.contains(it));
            let mut note = |id: &str, line| {
                if ![id, ""].contains(&number(id).as_str()) {
                    formatted.entry(id.into()).or_insert((source, line));
                }
            };
            match block.info.content {
                _ if source.is_none() => (),
                Content::Entries(_) => self
                    .new
                    .batch(block.position)?
                    .iter()
                    .for_each(|entry| note(entry.member, entry.row)),
                Content::Census(_) => self
                    .new
                    .census_batch(block.position, &mut Labels::default())?
                    .iter()
                    .for_each(|event| note(event.id, event.row)),
                _ => (),
            }
        }
        let mut known: HashMap<String, Option<String>> =
            formatted.keys().map(|id| (number(id), None)).collect();
        for block in self
            .history
            .blocks(self.fund.commit)
            .filter(|block| !self.fund.reversed_commits.contains(&block.commit))
        {
            if formatted.is_empty() {
                return Ok(());
            }
            let mut see = |at: usize, id: &str| {
                if self.fund.is_reversed(block.event_id(at))
                    || formatted.remove(id).is_some()
                    || !is_bare(id)
                {
                    return;
                }
                if let Some(bare) = known.get_mut(id.trim_start_matches('0')) {
                    bare.get_or_insert_with(|| id.into());
                }
            };
            match &block.info.content {
                Content::Entries(span) if span.members.is_some() && !span.is_reversal => {
                    let members = StoredBatch::read(&self.history.bytes(&block)?)
                        .and_then(|stored| stored.members());
                    members
                        .map_err(|fault| block.malformed(fault))?
                        .iter()
                        .enumerate()
                        .for_each(|(at, id)| see(at, id));
                }
                Content::Census(_) => self
                    .history
                    .census_batch(&block)?
                    .0
                    .iter()
                    .enumerate()
                    .for_each(|(at, event)| see(at, event.id)),
                _ => (),
            }
        }
        let mut doubled: Vec<_> = formatted
            .iter()
            .filter_map(|(id, place)| Some((*place, id, known.get(&number(id))?.as_ref()?)))
            .collect();
        doubled.sort_unstable();
        for &((source, line), id, bare) in doubled.iter().take(ROWS_NAMED) {
            let message = format!(
                "member {id:?} is new to the ledger, which knows a member {bare:?}; if they are one person, write the id as the ledger has it, or replace the earlier files ({} like this)",
                counted(doubled.len(), "id")
            );
            self.findings.remarks.push(Problem::at(self.new.source_name(source), line, message));
        }
        Ok(())
    }
}
