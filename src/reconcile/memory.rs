//! What an account's recorded reconciliations tell the next one.

use std::ops::RangeInclusive;

use foldhash::{HashMap, HashSet};

use super::items::Standing;
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{BankEvents, BankLine, BankSummary, Content, EventId, How, IdSet, slug};
use crate::history::{BlockAt, History, ReconciliationAt};
use crate::money::{Cents, amount, dollars};
use crate::replay::Fund;

/// The reconciliation that a statement follows.
pub(super) struct Last {
    pub commit: u64,
    pub end: Date,
    pub summary: BankSummary,
    /// All of the summary's open flows, whatever their reasons.
    pub open: IdSet,
}

pub(super) struct Memory<'a> {
    history: &'a History,
    /// Those that come before the statement, oldest first.
    chain: Vec<ReconciliationAt<'a>>,
    pub last: Option<Last>,
    /// The commit that has recorded this very statement.
    pub recorded_by: Option<u64>,
    /// The account's first recorded reconciliation, if the statement ends before it starts.
    pub precedes: Option<u64>,
}

/// What follows from reversing, on their own dates, events that earlier statements have settled.
#[derive(Default)]
pub(super) struct Reopened {
    pub lines: Vec<BankLine>,
    /// The reversals that those lines stand for, and the reversals of excluded events.
    pub with_lines: Vec<u32>,
    pub of_excluded: Vec<u32>,
}

pub(super) fn fingerprint(lines: &[BankLine]) -> [u8; 32] {
    let own = lines.iter().filter(|line| line.origin.is_none());
    let mut lines: Vec<_> = own.map(|it| (it.date.parts(), it.cents)).collect();
    lines.sort_unstable();
    let bytes = lines.iter().flat_map(|&((year, month, day), cents)| {
        [i64::from(year) * 10_000 + i64::from(month * 100 + day), cents].map(i64::to_le_bytes)
    });
    *blake3::hash(bytes.collect::<Vec<_>>().as_flattened()).as_bytes()
}

impl<'a> Memory<'a> {
    pub fn before(
        history: &'a History,
        fund: &Fund,
        account: &str,
        lines: &[BankLine],
        period: &RangeInclusive<Date>,
    ) -> Result<Self> {
        let (account, mut chain) = (slug(account), history.reconciliations(fund));
        chain.retain(|recorded| slug(&recorded.span.account) == account);
        let first = chain.first().filter(|first| *period.end() < first.span.period.0);
        let (precedes, mut recorded_by) = (first.map(|first| first.commit), None);
        for recorded in &chain {
            let (start, end) = recorded.span.period;
            let may_be_it = match lines.first() {
                Some(_) => start <= *period.end() && *period.start() <= end,
                None => end == *period.end(),
            };
            if may_be_it && history.bank_summary(recorded.commit)?.fingerprint == fingerprint(lines)
            {
                recorded_by = Some(recorded.commit);
                break;
            }
        }
        chain.retain(|it| recorded_by.or(precedes).is_none_or(|commit| it.commit < commit));
        let last = chain.last().map(|last| {
            let summary = history.bank_summary(last.commit)?;
            let open = summary.open.iter().flat_map(|(_, ids)| ids.iter()).collect();
            Result::<Last>::Ok(Last { commit: last.commit, end: last.span.period.1, summary, open })
        });
        Ok(Self { history, last: last.transpose()?, chain, recorded_by, precedes })
    }

    /// The first day whose flows must be accounted for.
    pub fn since(&self, period: &RangeInclusive<Date>) -> Date {
        self.last.as_ref().map_or(*period.start(), |last| last.summary.since)
    }

    /// `None` for a flow that is settled.
    #[inline]
    pub fn standing(&self, id: EventId, date: Date, since: Date) -> Option<Standing> {
        let Some(last) = &self.last else {
            return Some(if date < since { Standing::Earlier } else { Standing::New });
        };
        match () {
            () if date > last.end && last.summary.cleared_ahead.contains(id) => {
                Some(Standing::Cleared)
            }
            () if date > last.end => Some(Standing::New),
            () if date < since => {
                (!last.summary.cleared_earlier.contains(id)).then_some(Standing::Earlier)
            }
            () if id.commit > last.commit => Some(Standing::Late),
            () => last.open.contains(id).then_some(Standing::Carried),
        }
    }

    /// The day on which an earlier statement paid each of these checks, by number and amount.
    pub fn paid(&self, checks: &HashSet<(u64, Cents)>) -> Result<HashMap<(u64, Cents), Date>> {
        let mut numbers: Vec<u64> = checks.iter().map(|check| check.0).collect();
        numbers.sort_unstable();
        let may_hold = |block: &BlockAt<'_>| {
            let Content::Bank(span) = &block.info.content else { return false };
            span.checks.is_some_and(|(least, greatest)| {
                numbers
                    .get(numbers.partition_point(|it| *it < least))
                    .is_some_and(|it| *it <= greatest)
            })
        };
        let mut paid = HashMap::default();
        for recorded in &self.chain {
            let blocks = BlockAt::all_of(recorded.commit, self.history.index(recorded.commit));
            for block in blocks.filter(may_hold) {
                let BankEvents::Lines(lines) = self.history.bank_block(&block)?.events else {
                    continue;
                };
                let own = lines.iter().filter(|line| line.origin.is_none());
                let found = own.filter_map(|it| Some(((it.check_number?, it.cents), it.date)));
                paid.extend(found.filter(|(check, _)| checks.contains(check)));
            }
        }
        Ok(paid)
    }

    /// `reversed` gives, for each settled event, its reversal's position and amount.
    pub fn reopen(&self, mut reversed: HashMap<EventId, (u32, Cents)>) -> Result<Reopened> {
        let mut reopened = Reopened::default();
        for recorded in self.chain.iter().rev() {
            if reversed.keys().all(|id| id.commit > recorded.commit) {
                break;
            }
            let mut lines = None;
            for found in self.history.bank_matches(recorded.commit)? {
                let is_excluded = found.how == How::Excluded;
                if found.how == How::Carried || (found.lines.is_empty() && !is_excluded) {
                    continue;
                }
                let undone: Vec<_> =
                    found.events.iter().filter_map(|id| reversed.remove(&id)).collect();
                let list =
                    if is_excluded { &mut reopened.of_excluded } else { &mut reopened.with_lines };
                list.extend(undone.iter().map(|reversal| reversal.0));
                let cents: Cents = undone.iter().fold(0, |sum, it| sum.saturating_sub(it.1));
                if is_excluded || cents == 0 {
                    continue;
                }
                let lines = match &mut lines {
                    Some(lines) => lines,
                    unread => unread.insert(self.history.bank_lines(recorded.commit)?),
                };
                let again = |&at: &u32| BankLine {
                    origin: Some(recorded.line_id(at as usize)),
                    ..lines[at as usize].clone()
                };
                if i128::from(cents) == found.cents {
                    reopened.lines.extend(found.lines.iter().map(again));
                } else {
                    let (line, whole) =
                        (again(&found.lines[0]), amount(dollars(found.cents.abs())));
                    let description = format!("{} (part of {whole})", line.description);
                    reopened.lines.push(BankLine { cents, description, ..line });
                }
            }
        }
        Ok(reopened)
    }
}
