//! What may be reversed, and what to do instead about the rest.

use super::reversal::undatable;
use super::{Replacement, Reversal};
use crate::error::{Error, Problem, Problems, Result};
use crate::event::{Content, EventId, Record, slug};
use crate::history::History;
use crate::money::counted;
use crate::replay::Fund;

const PUT_BACK: &str = "To put back a row that was reversed by mistake, append it in a file of its own with \
     --allow-duplicates; if its whole commit was reversed, append the file again. To mend a wrong replacement, \
     reverse the replacement with --amount or --replace";

/// How many events a reversal would undo. Refuses one that names what cannot be undone.
pub(super) fn count(
    history: &History,
    fund: &Fund,
    reversal: &Reversal<'_>,
    problems: &mut Problems,
) -> Result<u64> {
    let target = &reversal.target;
    target.events.iter().try_for_each(|&id| require_standing(history, fund, id))?;
    for block in target.blocks(history, fund).iter().filter(|block| block.position == 0) {
        require_last_reconciliation(history, fund, block.commit)?;
    }
    let (mut count, mut first, mut is_correction) = (0, None, false);
    for block in target.blocks(history, fund) {
        let is_records = block.info.content == Content::Records;
        let records = if is_records { history.records(&block)? } else { Vec::new() };
        let is_bank = matches!(block.info.content, Content::Bank(_));
        let other = if is_bank { "reconciliation" } else { "census" };
        let is_reversal = block.info.span().is_some_and(|span| span.is_reversal);
        for (position, id) in target.standing_in(fund, &block) {
            let record = records.get(position).map(|row| &row.record);
            if is_reversal || matches!(record, Some(Record::Reversal { .. })) {
                if target.commit.is_none() {
                    return Err(Error::refused(format!(
                        "{id} is a reversal, and nothing is reversed twice. {PUT_BACK}"
                    )));
                }
                is_correction = true;
                continue;
            }
            record.map_or(Ok(()), |record| refuse_lock(id, record))?;
            if reversal.date.is_some() && block.info.span().is_none() {
                return Err(undatable(id, record.map_or(other, Record::name)));
            }
            count += 1;
            first.get_or_insert(id);
        }
    }
    let Some(commit) = target.commit else { return Ok(count) };
    let has_replacement = !matches!(reversal.replacement, Replacement::Nothing);
    let refusal = match first {
        _ if fund.reversed_commits.contains(&commit) => "is already reversed".into(),
        None if is_correction => {
            format!("is a reversal, and nothing is reversed twice. {PUT_BACK}")
        }
        None => "holds no event that still stands, so there is nothing to reverse".into(),
        Some(first) if is_correction && !has_replacement => format!(
            "is a correction, and reversing it would not bring back what it undid. Give the right rows with --replace \
             FILE, or reverse its {} by id, from {first}",
            counted(count, "new event")
        ),
        Some(_) => {
            warn_of_earlier_corrections(fund, commit, problems);
            return Ok(count);
        }
    };
    Err(Error::refused(format!("commit {commit} {refusal}")))
}

fn require_standing(history: &History, fund: &Fund, id: EventId) -> Result<()> {
    let fault = if id.commit > fund.commit {
        format!(
            "there is no event {id}: the last commit is {}; `vested events` lists the ids",
            fund.commit
        )
    } else if !(1..=history.index(id.commit).events()).contains(&id.number) {
        let events = counted(history.index(id.commit).events(), "event");
        format!(
            "there is no event {id}: commit {} holds {events}; `vested events --commit {0}` lists them",
            id.commit
        )
    } else if id.number > 1 && history.reconciliation_at(id.commit).is_some() {
        format!(
            "{id} is part of a reconciliation, which is reversed whole; run `vested reverse --commit {}`",
            id.commit
        )
    } else if fund.is_reversed(id) {
        format!(
            "{id} is already reversed, and nothing is reversed twice; `vested events --type reversal` says when and \
             why. {PUT_BACK}"
        )
    } else {
        return Ok(());
    };
    Err(Error::refused(fault))
}

/// Each of an account's reconciliations starts from what the one before left open.
fn require_last_reconciliation(history: &History, fund: &Fund, commit: u64) -> Result<()> {
    let Some(this) = history.reconciliation_at(commit) else { return Ok(()) };
    let standing = history.reconciliations(fund).into_iter();
    let last = standing.rev().find(|it| slug(&it.span.account) == slug(&this.span.account));
    match last {
        _ if fund.is_reversed(this.id()) => {
            Err(Error::refused(format!("commit {commit} is already reversed")))
        }
        Some(last) if last.commit != commit => Err(Error::refused(format!(
            "the account's later reconciliations rest on that of commit {commit}; reverse them first, from the \
             newest: `vested reverse --commit {}`",
            last.commit
        ))),
        _ => Ok(()),
    }
}

fn refuse_lock(id: EventId, record: &Record) -> Result<()> {
    let remedy = match record {
        Record::Close { fiscal_year, .. } => format!("reopen {fiscal_year} --reason TEXT"),
        Record::Reopen { fiscal_year, .. } => format!("close {fiscal_year}"),
        _ => return Ok(()),
    };
    let name = record.name();
    Err(Error::refused(format!("{id} is a {name}, which is not reversed; run `vested {remedy}`")))
}

/// Their replacements are in other commits, and would count beside the file if it came again.
fn warn_of_earlier_corrections(fund: &Fund, commit: u64, problems: &mut Problems) {
    let ids = EventId { commit, number: 0 }..=EventId { commit, number: u64::MAX };
    let mut earlier = fund.reversed_events.range(ids);
    let Some(first) = earlier.next() else { return };
    let others = match earlier.count() {
        0 => String::new(),
        more => format!(" and {}", counted(more, "other event")),
    };
    let message = format!(
        "this skips {first}{others}, reversed before. Any replacement recorded then still stands, and appending the \
         old file again would bring the old rows back beside it"
    );
    problems.warn(Problem::in_file("the reversal", message));
}
