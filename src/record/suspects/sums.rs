//! One row that is the sum of another file's rows, as a general ledger's entry is of a payroll's.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::{NewRow, Review};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Batch, EntrySpan, EventId, Index, Kind, Total};
use crate::history::BlockAt;
use crate::money::{amount, counted, dollars};

/// A total is posted within this many days of its details, or else at their month's end.
const POSTING_DAYS: i32 = 6;
const MONTH_DAYS: i32 = 31;

/// A commit and a source.
type Origin = (u64, Option<u32>);

/// Several rows of one kind, added up.
struct Sum {
    /// Of its first row.
    id: EventId,
    source: Option<u32>,
    line: u32,
    days: (Date, Date),
    cents: i128,
    count: i64,
}

impl Sum {
    fn may_be_posted_on(&self, date: Date) -> bool {
        let (first, last) = self.days;
        let is_month_end = date.plus_days(1).day() == 1
            && (date.year(), date.month()) == (last.year(), last.month());
        is_month_end
            || (first.plus_days(-POSTING_DAYS)..=last.plus_days(POSTING_DAYS)).contains(&date)
    }
}

/// By day, by month and whole; by category and together; by file and, for recorded rows, over all files.
fn sums<'t>(
    totals: impl Iterator<Item = (u64, &'t Total)>,
    new_commit: u64,
) -> impl Iterator<Item = (Kind, Sum)> {
    let mut sums = BTreeMap::new();
    for (commit, total) in totals {
        let (key, source) = (&total.key, total.source);
        let (year, month, day) = key.date.parts();
        let files = [Some((commit, source)), None].into_iter().take(if commit == new_commit {
            1
        } else {
            2
        });
        for file in files {
            for period in [(year, month, day), (year, month, 0), (0, 0, 0)] {
                for category in [Some(key.category.as_str()), None] {
                    let id = EventId { commit, number: total.first_event };
                    let start = Sum {
                        id,
                        source,
                        line: total.rows.0,
                        days: (key.date, key.date),
                        cents: 0,
                        count: 0,
                    };
                    let sum = sums
                        .entry((key.kind, file.is_none(), file, period, category))
                        .or_insert(start);
                    sum.days = (sum.days.0.min(key.date), sum.days.1.max(key.date));
                    (sum.cents, sum.count) = (sum.cents + total.cents, sum.count + total.count);
                }
            }
        }
    }
    sums.into_iter().map(|(key, sum)| (key.0, sum))
}

impl Review<'_> {
    fn index_of(&self, commit: u64) -> &Index {
        if commit == self.commit() { self.new.index() } else { self.history.index(commit) }
    }

    /// A new file's rows of one day that add up to another file's, as when each is split in two or all are posted at month's end.
    fn equal_sums(
        &self,
        by_amount: &HashMap<(Kind, i128), Vec<Sum>>,
    ) -> Vec<(NewRow, EventId, String)> {
        let (commit, mut found) = (self.commit(), BTreeMap::new());
        let doubted: BTreeSet<EventId> =
            self.findings.suspects.iter().map(|suspect| suspect.event).collect();
        for (&(kind, cents), sums) in by_amount {
            // Flat rates make equal sums of equal numbers of people.
            let is_new = |sum: &&Sum| {
                sum.id.commit == commit
                    && sum.days.0 == sum.days.1
                    && cents % i128::from(sum.count) != 0
                    && !doubted.contains(&sum.id)
            };
            for new in sums.iter().filter(is_new) {
                let is_near = |old: &Sum| {
                    if old.days.0 == old.days.1 {
                        old.days.0.days_since(new.days.0).abs() <= POSTING_DAYS
                            && old.count != new.count
                    } else {
                        old.may_be_posted_on(new.days.0)
                    }
                };
                let Some(old) = sums.iter().find(|old| {
                    old.id < new.id
                        && (old.id.commit, old.source) != (commit, new.source)
                        && is_near(old)
                }) else {
                    continue;
                };
                let (total, at) =
                    (amount(dollars(cents)), self.place(old.id, old.source, old.line));
                let reason = format!(
                    "starts {} of {kind} that add up to {total}, as the {} from {at} on do, and may be the same money",
                    counted(new.count, "row"),
                    old.count
                );
                found.insert(
                    new.id,
                    (NewRow { id: new.id, source: new.source, line: new.line }, old.id, reason),
                );
            }
        }
        found.into_values().collect()
    }

    pub(super) fn find_sums(&mut self) -> Result<()> {
        let (commit, fund) = (self.commit(), self.fund);
        let new = || self.new.index().totals.iter().filter(|total| total.key.kind.is_flow());
        let mut reach: BTreeMap<Kind, (Date, Date)> = BTreeMap::new();
        for key in new().map(|total| &total.key) {
            let days = reach.entry(key.kind).or_insert((key.date, key.date));
            *days = (days.0.min(key.date), days.1.max(key.date));
        }
        let near = reach.iter().flat_map(|(&kind, days)| {
            fund.totals(kind, days.0.plus_days(-MONTH_DAYS), days.1.plus_days(MONTH_DAYS))
        });
        let old =
            near.filter(|posted| !posted.is_reversal() && !fund.is_reversed(posted.first_event()));
        let totals: Vec<(u64, &Total)> = old
            .map(|posted| (posted.commit, &posted.total))
            .chain(new().map(|total| (commit, total)))
            .collect();
        let files: BTreeSet<Origin> =
            totals.iter().map(|(commit, total)| (*commit, total.source)).collect();
        if files.len() < 2 {
            return Ok(());
        }
        let names_members = |&(commit, source): &Origin| {
            self.index_of(commit).blocks.iter().any(|block| {
                block.source == source && block.span().is_some_and(|span| span.members.is_some())
            })
        };
        let details: BTreeSet<Origin> = files.iter().copied().filter(names_members).collect();
        let mut by_amount: HashMap<(Kind, i128), Vec<Sum>> = HashMap::default();
        for (kind, sum) in sums(totals.iter().copied(), commit) {
            // Two round amounts add up to a third too often.
            let least = if details.contains(&(sum.id.commit, sum.source)) { 2 } else { 3 };
            if sum.count >= least && sum.cents != 0 {
                by_amount.entry((kind, sum.cents)).or_default().push(sum);
            }
        }
        let mut found = self.equal_sums(&by_amount);
        let has_new_sums = by_amount.values().flatten().any(|sum| sum.id.commit == commit);
        let commits: BTreeSet<u64> = files
            .iter()
            .map(|file| file.0)
            .filter(|it| !by_amount.is_empty() && (has_new_sums || *it == commit))
            .collect();

        for block in commits.into_iter().flat_map(|it| BlockAt::all_of(it, self.index_of(it))) {
            let origin = (block.commit, block.info.source);
            let is_near = |span: &&EntrySpan| {
                reach.iter().any(|(kind, days)| {
                    span.kinds & kind.bit() != 0
                        && span.touches(days.0.plus_days(-MONTH_DAYS), days.1.plus_days(MONTH_DAYS))
                })
            };
            let Some(span) = block.info.span().filter(|span| !span.is_reversal).filter(is_near)
            else {
                continue;
            };
            if span.members.is_some() && block.info.events as usize >= Batch::FULL_ROWS {
                // A payroll, which is too long to read for the chance of a total in it.
                continue;
            }
            let batch = if block.commit == commit {
                self.new.batch(block.position)?
            } else {
                self.history.batch(&block)?
            };
            for (at, entry) in batch.iter().enumerate().filter(|(_, entry)| entry.member.is_empty())
            {
                let single =
                    NewRow { id: block.event_id(at), source: block.info.source, line: entry.row };
                let fits = |sum: &&Sum| {
                    (sum.id.commit, sum.source) != origin
                        && sum.id.max(single.id).commit == commit
                        && sum.may_be_posted_on(entry.date)
                };
                let sum = by_amount
                    .get(&(entry.kind, entry.cents.into()))
                    .and_then(|sums| sums.iter().find(fits));
                let Some(sum) = sum.filter(|_| !fund.is_reversed(single.id)) else { continue };
                let (total, rows) = (amount(dollars(sum.cents)), counted(sum.count, "row"));
                found.push(if single.id > sum.id {
                    let at = self.place(sum.id, sum.source, sum.line);
                    (single, sum.id, format!("{} of {total} is the sum of {rows} from {at} on, and may be the same money", entry.kind))
                } else {
                    let (first, at) = (NewRow { id: sum.id, source: sum.source, line: sum.line }, self.place(single.id, single.source, single.line));
                    (first, single.id, format!("starts {rows} of {} that add up to {total}, as {at} does, and may be the same money", entry.kind))
                });
            }
        }
        found.into_iter().for_each(|(row, like, reason)| self.name(row, Some(like), reason));
        Ok(())
    }
}
