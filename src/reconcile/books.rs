//! The recorded cash flows that a statement may show, read from only the blocks that may hold them.

use std::hash::{BuildHasher, Hash};
use std::ops::RangeInclusive;

use foldhash::{HashMap, HashSet};

use super::items::{Flow, Movement, Posting, Standing};
use super::memory::Memory;
use super::options::{Options, REFERENCE_REACH_DAYS, Scope, moves_cash, signed};
use super::period::{month_end, month_start};
use super::references::{
    is_check_number, is_electronic, is_numbered, is_paid_electronically, plain_reference, says,
};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{BankLine, Entry, EntrySpan, EventId, IdSet, Kind, Nature};
use crate::history::{BlockAt, History};
use crate::money::Cents;
use crate::replay::Fund;

fn hash(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

fn text_hash(text: &str) -> u64 {
    if text.is_empty() { 0 } else { hash(text) }
}

/// What is to be read, and how the flows stand.
pub(super) struct Search<'a> {
    pub history: &'a History,
    pub fund: &'a Fund,
    pub memory: &'a Memory<'a>,
    pub options: &'a Options,
    pub period: &'a RangeInclusive<Date>,
    /// Events that a person has named, whatever their dates.
    pub named: &'a IdSet,
}

#[derive(Default)]
pub(super) struct Books {
    /// In the order recorded.
    pub flows: Vec<Flow>,
    /// The positions of flows and of their reversals on later days.
    pub reversals: Vec<(u32, u32)>,
    /// The same for flows that were left open, and are since reversed on their own dates.
    pub withdrawn: Vec<(u32, u32)>,
    /// Settled events that are since reversed on their own dates, with the reversal's position and amount.
    pub unsettled: HashMap<EventId, (u32, Cents)>,
    /// Flows of the period that were left out because they name no account.
    pub without_account: u64,
    /// The amounts of the flows that are reversed on their own dates.
    undone: HashSet<Cents>,
    /// A number for each of the statement's references, by its hash.
    references: HashMap<u64, u32>,
    /// Each reversal that was read, with its original.
    links: Vec<(EventId, EventId)>,
}

impl Search<'_> {
    fn blocks(&self, may_hold: impl Fn(&BlockAt<'_>, &EntrySpan) -> bool) -> Vec<BlockAt<'_>> {
        let cash = Kind::ALL.iter().filter(|kind| moves_cash(**kind));
        let cash = cash.fold(0, |kinds, kind| kinds | kind.bit());
        let is_wanted = |block: &BlockAt<'_>| {
            block.info.span().is_some_and(|span| span.kinds & cash != 0 && may_hold(block, span))
        };
        self.history.blocks(self.fund.commit).filter(is_wanted).collect()
    }

    /// Where a check that is on the statement may be recorded, apart from what is read anyway.
    fn reach(&self) -> (Date, Date) {
        let days = REFERENCE_REACH_DAYS.max(self.options.window);
        (self.period.start().plus_days(-days), self.memory.since(self.period).plus_days(-1))
    }

    /// `plain` is the entry's reference.
    fn flow(
        &self,
        at: (&BlockAt<'_>, EventId),
        entry: &Entry<'_>,
        plain: &str,
        cents: Cents,
    ) -> Flow {
        let (block, id) = at;
        let is_reversal = block.info.span().is_some_and(|span| span.is_reversal);
        let is_payment = (cents < 0) == (entry.cents > 0) && entry.kind.nature() != Nature::Inflow;
        let is_numbered = is_payment && is_check_number(plain);
        let is_contra = is_reversal || entry.cents < 0;
        Flow {
            id,
            movement: Movement { date: entry.date, cents, reference: 0, is_numbered },
            kind: entry.kind,
            standing: Standing::New,
            is_contra,
            says_void: is_contra
                && says(entry.memo, &["void", "voided", "canceled", "cancelled", "stop"]),
            says_electronic: is_numbered && is_paid_electronically(entry.memo),
            is_voided_later: !is_reversal && self.fund.is_reversed(id),
            category: text_hash(entry.category) as u32,
            memo: text_hash(entry.memo) as u32,
            member: text_hash(entry.member) as u32,
            file: hash((id.commit, block.info.source)) as u32,
            own_reference: text_hash(plain),
        }
    }
}

impl Books {
    pub fn read(search: &Search<'_>, lines: &[BankLine]) -> Result<Self> {
        let mut books = Self::default();
        books.number_references(lines);
        books.read_open(search)?;
        let settled = books.read_originals(search)?;
        books.link_reversals(&settled, *search.period.end());
        Ok(books)
    }

    /// The hashes of a line's reference and of its check's number; 0 for none.
    fn references_of(line: &BankLine, plain: &mut String) -> [u64; 2] {
        plain_reference(&line.reference, plain);
        [text_hash(plain), line.check_number.map_or(0, |number| text_hash(&number.to_string()))]
    }

    fn number_references(&mut self, lines: &[BankLine]) {
        let mut plain = String::new();
        let all = lines.iter().flat_map(|line| Self::references_of(line, &mut plain));
        for reference in all.filter(|reference| *reference != 0) {
            let next = self.references.len() as u32 + 1;
            self.references.entry(reference).or_insert(next);
        }
    }

    fn read_open(&mut self, search: &Search<'_>) -> Result<()> {
        let Search { memory, options, period, .. } = *search;
        let (since, reach, last) = (memory.since(period), search.reach(), memory.last.as_ref());
        let (first, end) = (*period.start(), *period.end());
        let (near, far) = (
            first.plus_days(-options.window).min(month_start(first)),
            end.plus_days(options.window).max(month_end(end)),
        );
        let remembered =
            last.into_iter().flat_map(|it| it.open.iter().chain(it.summary.cleared_ahead.iter()));
        let wanted: IdSet = remembered.chain(search.named.iter()).collect();
        let is_recent = |commit| last.is_some_and(|last| commit > last.commit);
        let blocks = search.blocks(|block, span| {
            let has_references = span.references.is_some() && !self.references.is_empty();
            span.touches(first, far)
                || (near < since && span.touches(near, since))
                || (has_references && reach.0 <= reach.1 && span.touches(reach.0, reach.1))
                || (is_recent(block.commit)
                    && (span.is_reversal || span.touches(reach.0.min(since), far)))
                || block.holds_any(&wanted)
        });
        let (mut scope, mut plain) = (Scope::new(options), String::new());
        search.history.each_entry(&blocks, |block, id, entry, reverses| {
            let Some(standing) = memory.standing(id, entry.date, since) else { return };
            let undoes_open = reverses.zip(last).is_some_and(|(id, last)| last.open.contains(id));
            let is_remembered = matches!(standing, Standing::Carried | Standing::Cleared);
            if !(is_remembered || undoes_open || scope.takes(entry)) {
                let is_unplaced = !options.account.is_empty()
                    && options.only.is_empty()
                    && entry.account.is_empty();
                let counts =
                    entry.kind.is_flow() && reverses.is_none() && !search.fund.is_reversed(id);
                self.without_account +=
                    u64::from(is_unplaced && counts && period.contains(&entry.date));
                return;
            }
            plain_reference(entry.reference, &mut plain);
            let is_referred_to = || self.references.contains_key(&text_hash(&plain));
            let is_in_range = match standing {
                Standing::Earlier => {
                    entry.date >= near
                        || is_recent(id.commit)
                        || (entry.date >= reach.0 && is_referred_to())
                }
                _ => entry.date <= far,
            };
            if is_in_range || wanted.contains(id) {
                let cents = signed(entry, |name| scope.is_the_account(name));
                self.flows
                    .push(Flow { standing, ..search.flow((block, id), entry, &plain, cents) });
                self.links.extend(reverses.map(|original| (original, id)));
            }
        })
    }

    pub fn position(&self, id: EventId) -> Option<u32> {
        self.flows.binary_search_by_key(&id, |flow| flow.id).ok().map(|at| at as u32)
    }

    /// Reads what the voids and reversals undo, where that is not read yet. Gives the dates of those
    /// that are settled.
    fn read_originals(&mut self, search: &Search<'_>) -> Result<HashMap<EventId, Date>> {
        let originals = self.links.iter().map(|link| link.0);
        let originals: IdSet = originals.filter(|id| self.position(*id).is_none()).collect();
        let is_void = |flow: &&Flow| {
            flow.is_contra && flow.movement.is_numbered && flow.standing != Standing::Earlier
        };
        let voided: HashSet<u64> =
            self.flows.iter().filter(is_void).map(|it| it.own_reference).collect();
        let (since, reach) = (search.memory.since(search.period), search.reach());
        let blocks = search.blocks(|block, span| {
            let has_references = span.references.is_some() && !voided.is_empty();
            block.holds_any(&originals)
                || (has_references && reach.0 <= reach.1 && span.touches(reach.0, reach.1))
        });
        let (mut scope, mut plain) = (Scope::new(search.options), String::new());
        let (mut settled, mut more, mut links) = (HashMap::default(), Vec::new(), Vec::new());
        search.history.each_entry(&blocks, |block, id, entry, reverses| {
            let standing = search.memory.standing(id, entry.date, since);
            if standing.is_none() && originals.contains(id) {
                settled.insert(id, entry.date);
            }
            if standing != Some(Standing::Earlier) || !scope.takes(entry) {
                return;
            }
            plain_reference(entry.reference, &mut plain);
            let is_voided = entry.date >= reach.0 && voided.contains(&text_hash(&plain));
            if (is_voided || originals.contains(id)) && self.position(id).is_none() {
                let cents = signed(entry, |name| scope.is_the_account(name));
                let flow = search.flow((block, id), entry, &plain, cents);
                more.push(Flow { standing: Standing::Earlier, ..flow });
                links.extend(reverses.map(|original| (original, id)));
            }
        })?;
        if !more.is_empty() {
            self.flows.extend(more);
            self.flows.sort_by_key(|flow| flow.id);
            self.links.extend(links);
        }
        Ok(settled)
    }

    /// An event that is reversed on its own date never happened. One reversed later did, and was
    /// then voided or returned.
    fn link_reversals(&mut self, settled: &HashMap<EventId, Date>, end: Date) {
        let mut is_dropped = vec![false; self.flows.len()];
        for &(original, reversal) in &self.links {
            let Some((original, reversal)) = self.position(original).zip(self.position(reversal))
            else {
                continue;
            };
            let undone_on = self.flows[reversal as usize].movement.date;
            let flow = &mut self.flows[original as usize];
            flow.is_voided_later = undone_on > end;
            let is_remembered = matches!(flow.standing, Standing::Carried | Standing::Cleared);
            if flow.movement.date == undone_on {
                self.undone.insert(flow.movement.cents);
            }
            if flow.movement.date == undone_on && !is_remembered {
                (is_dropped[original as usize], is_dropped[reversal as usize]) = (true, true);
            }
        }
        let mut is_dropped = is_dropped.into_iter();
        self.flows.retain(|_| is_dropped.next() == Some(false));
        for (original, reversal) in std::mem::take(&mut self.links) {
            let Some(reversal) = self.position(reversal) else { continue };
            let Flow { movement: Movement { date, cents, .. }, standing, .. } =
                self.flows[reversal as usize];
            if standing == Standing::Cleared {
                continue;
            }
            match self.position(original).map(|at| (at, &self.flows[at as usize])) {
                Some((at, flow)) if flow.movement.date != date => {
                    self.reversals.push((at, reversal))
                }
                Some((at, flow)) if flow.standing == Standing::Carried => {
                    self.withdrawn.push((at, reversal))
                }
                None if settled.get(&original) != Some(&date) => (),
                _ => drop(self.unsettled.insert(original, (reversal, cents))),
            }
        }
    }

    /// The lines as matching compares them. Both sides' references are numbered alike from here on.
    pub fn postings(&mut self, lines: &[BankLine]) -> Vec<Posting> {
        self.number_references(lines);
        let mut is_in_books = vec![false; self.references.len() + 1];
        for flow in self.flows.iter_mut().filter(|flow| flow.own_reference != 0) {
            flow.movement.reference =
                self.references.get(&flow.own_reference).copied().unwrap_or(0);
            is_in_books[flow.movement.reference as usize] = flow.movement.reference != 0;
        }
        let mut plain = String::new();
        let posting = |line: &BankLine| {
            let [own, check] = Self::references_of(line, &mut plain)
                .map(|reference| self.references.get(&reference).copied().unwrap_or(0));
            let is_known_by_own = is_in_books[own as usize]
                && !is_in_books[check as usize]
                && !is_check_number(&plain);
            let reference = if check == 0 || is_known_by_own { own } else { check };
            let is_numbered = is_numbered(line, &plain);
            Posting {
                movement: Movement { date: line.date, cents: line.cents, reference, is_numbered },
                may_be_check: line.is_check || line.description.is_empty(),
                is_return: line.is_return,
                is_electronic: line.is_return && !line.is_check && is_electronic(&line.description),
                is_reversed_in_books: self.undone.contains(&-line.cents),
                is_paid_before: false,
                description: text_hash(&line.description),
            }
        };
        lines.iter().map(posting).collect()
    }
}
