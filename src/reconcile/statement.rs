//! One statement against the books, from where the account's last one left off.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::accounts;
use super::balances::Balances;
use super::books::{Books, Search};
use super::by_hand::Decisions;
use super::describing::describe;
use super::items::{Flow, Posting, Standing};
use super::matching::{Matcher, Matches};
use super::memory::{Memory, fingerprint};
use super::options::{Options, Selector};
use super::outcome::{Clue, Reconciliation, Remarks};
use super::period::{discontinuity, period};
use super::settling::Settling;
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::event::{BankLine, BankSummary, EventId, How, Uncleared};
use crate::history::History;
use crate::import::{Statement, StatementLine};
use crate::replay::Fund;

fn bank_line(line: &StatementLine) -> BankLine {
    BankLine {
        line: line.line,
        date: line.date,
        cents: line.cents,
        reference: line.reference.clone(),
        check_number: line.check_number.as_ref().and_then(|number| number.parse().ok()),
        bank_reference: line.bank_reference.clone(),
        is_check: line.is_check,
        is_return: line.is_return,
        description: line.description.clone(),
        balance: line.balance,
        origin: None,
    }
}

/// Without `decisions`, a statement that is recorded already has those recorded with it.
pub(crate) fn reconcile(
    history: &History,
    fund: &Fund,
    statement: &Statement,
    options: &Options,
    decisions: Option<&Decisions>,
) -> Result<Reconciliation> {
    let stated_period = period(statement, options)?;
    let balances = Balances::of(statement, options.opening, options.closing);
    let mut lines: Vec<BankLine> =
        statement.lines.iter().filter(|it| it.cents != 0).map(bank_line).collect();
    let memory = Memory::before(history, fund, &options.account, &lines, &stated_period)?;
    let (last, options) = (memory.last.as_ref(), with_remembered_flows(history, &memory, options)?);
    let recorded = memory.recorded_by.filter(|_| decisions.is_none());
    let recorded = recorded
        .map(|commit| Decisions::recorded(history, commit, &lines))
        .transpose()?
        .unwrap_or_default();
    let decisions = decisions.unwrap_or(&recorded);
    let period = last.map_or(stated_period.clone(), |last| {
        let end = last.end.max(*stated_period.end());
        last.end.plus_days(1).min(end)..=end
    });
    let since = memory.since(&period);

    lines.extend(last.into_iter().flat_map(|last| last.summary.open_lines.iter().cloned()));
    let named = decisions.events();
    let search = Search {
        history,
        fund,
        memory: &memory,
        options: &options,
        period: &period,
        named: &named,
    };
    let mut books = Books::read(&search, &lines)?;
    if books.flows.is_empty()
        && last.is_none()
        && !options.account.is_empty()
        && options.only.is_empty()
    {
        accounts::require_known(history, fund, &options.account)?;
    }
    let mut matches = undo_reversed(&memory, &mut books, &mut lines)?;
    let reasons = decisions.apply(&lines, &books, *period.end(), &mut matches)?;
    let mut postings = books.postings(&lines);
    let paid_before = paid_before(&memory, &lines, &postings, &books.flows)?;
    paid_before.keys().for_each(|&at| postings[at].is_paid_before = true);
    let matcher =
        Matcher::new(&postings, &books.flows, options.window, since..=*period.end(), matches);
    let matches = matcher.run(&books.reversals);

    let settling = Settling {
        lines: &lines,
        flows: &books.flows,
        matches: &matches,
        last,
        period: &period,
        window: options.window,
    };
    let mut settled = settling.settle(reasons);
    let own = || lines.iter().filter(|line| line.origin.is_none());
    let (before, moved) =
        (last.map(|last| &last.summary), own().map(|it| i128::from(it.cents)).sum::<i128>());
    let opening = balances.opening.or(before.and_then(|before| before.closing));
    settled.proof.books_opening =
        before.and_then(|before| before.proof.books_closing()).or_else(|| {
            let opening = opening.or(balances.closing.map(|closing| closing - moved))?;
            Some(opening + before.map_or(0, |before| before.proof.books_less_bank))
        });
    let list = |sets: &[_]| describe(history, &options.account, sets, options.itemize);
    let summary = BankSummary {
        bank_account: statement.account.clone().unwrap_or_default(),
        since,
        last_line: own().map(|line| line.date).max(),
        opening,
        closing: balances.closing,
        fingerprint: fingerprint(&lines),
        window: options.window,
        only: options.only.iter().map(Selector::to_string).collect(),
        except: options.except.iter().map(Selector::to_string).collect(),
        proof: settled.proof,
        open: settled.open.into_iter().collect(),
        cleared_earlier: settled.cleared_earlier,
        cleared_ahead: settled.cleared_ahead,
        open_lines: carried_lines(fund, &lines, &matches),
    };
    let remarks = Remarks {
        discontinuity: last.and_then(|last| {
            discontinuity(last, statement, &stated_period, balances.opening, &options)
        }),
        jumps: balances.jumps,
        obstacle: obstacle(&memory)
            .or_else(|| accounts::clash(history, fund, &options.account, &period)),
        clues: clues(&lines, &postings, &books.flows, &matches, paid_before),
        later_in_month: list(&[(Uncleared::Outstanding, settled.later_in_month)])?,
        nearby: settled.nearby,
        without_account: books.without_account,
        earlier_bank_account: before.map(|it| it.bank_account.clone()).filter(|known| {
            !known.is_empty() && statement.account.as_ref().is_some_and(|own| own != known)
        }),
    };
    Ok(Reconciliation {
        unmatched: list(&summary.open)?,
        account: options.account.clone(),
        period,
        summary,
        lines,
        matches: settled.matches,
        allow_outstanding: options.allow_outstanding,
        follows: last.map(|last| last.commit),
        recorded_by: memory.recorded_by,
        remarks,
    })
}

/// Which flows pass through an account is said once, and holds until it is said again.
fn with_remembered_flows(
    history: &History,
    memory: &Memory<'_>,
    options: &Options,
) -> Result<Options> {
    let own = memory.recorded_by.map(|commit| history.bank_summary(commit)).transpose()?;
    let summary = own.as_ref().or(memory.last.as_ref().map(|last| &last.summary));
    let Some(summary) = summary.filter(|_| options.only.is_empty() && options.except.is_empty())
    else {
        return Ok(options.clone());
    };
    let read = |flows: &[String]| -> Result<_> {
        flows.iter().map(|it| it.parse().map_err(Error::Refused)).collect()
    };
    Ok(Options { only: read(&summary.only)?, except: read(&summary.except)?, ..options.clone() })
}

/// Settles the reversals of what earlier statements knew, and opens again the lines that it cleared.
fn undo_reversed(
    memory: &Memory<'_>,
    books: &mut Books,
    lines: &mut Vec<BankLine>,
) -> Result<Matches> {
    let reopened = memory.reopen(std::mem::take(&mut books.unsettled))?;
    lines.extend(reopened.lines);
    let mut matches = Matches::none(lines.len(), books.flows.len());
    let withdrawn = books.withdrawn.iter().flat_map(|pair| [pair.0, pair.1]).collect();
    for (how, flows) in [
        (How::Void, withdrawn),
        (How::Reversal, reopened.with_lines),
        (How::Excluded, reopened.of_excluded),
    ] {
        if !flows.is_empty() {
            matches.add(how, [], flows);
        }
    }
    Ok(matches)
}

/// The checks that no open flow names and that an earlier statement paid, by position, with the day.
fn paid_before(
    memory: &Memory<'_>,
    lines: &[BankLine],
    postings: &[Posting],
    flows: &[Flow],
) -> Result<HashMap<usize, Date>> {
    if memory.last.is_none() {
        return Ok(HashMap::default());
    }
    let named =
        flows.iter().filter(|it| it.movement.reference != 0 && it.standing != Standing::Cleared);
    let named: HashSet<_> =
        named.map(|flow| (flow.movement.reference, flow.movement.cents)).collect();
    let unnamed = || {
        lines.iter().zip(postings).enumerate().filter_map(|(at, (line, posting))| {
            let is_named = named.contains(&(posting.movement.reference, line.cents));
            (line.origin.is_none() && line.cents < 0 && !is_named)
                .then_some((at, (line.check_number?, line.cents)))
        })
    };
    let paid = memory.paid(&unnamed().map(|(_, check)| check).collect())?;
    Ok(unnamed().filter_map(|(at, check)| Some((at, *paid.get(&check)?))).collect())
}

fn clues(
    lines: &[BankLine],
    postings: &[Posting],
    flows: &[Flow],
    matches: &Matches,
    paid_before: HashMap<usize, Date>,
) -> BTreeMap<usize, Clue> {
    let mut open = HashMap::default();
    for (flow, group) in flows.iter().zip(&matches.of_flow) {
        let is_due = !matches!(flow.standing, Standing::Earlier | Standing::Cleared);
        if group.is_none() && flow.movement.reference != 0 && is_due {
            open.entry(flow.movement.reference).or_insert(flow);
        }
    }
    let matched = lines.iter().zip(&matches.of_line).filter(|(_, group)| group.is_some());
    let paid_now: HashMap<_, _> =
        matched.filter_map(|(it, _)| Some(((it.check_number?, it.cents), it.date))).collect();
    let clue = |at: usize| {
        let now = || paid_now.get(&(lines[at].check_number?, lines[at].cents));
        let paid = paid_before.get(&at).or_else(now).map(|date| Clue::PaidBefore(*date));
        let flow = open.get(&postings[at].movement.reference);
        Some((
            at,
            paid.or(flow.map(|it| Clue::Differs(it.id, it.movement.date, it.movement.cents)))?,
        ))
    };
    (0..lines.len()).filter(|&at| matches.of_line[at].is_none()).filter_map(clue).collect()
}

/// Each under the id that it has, or will have once this is the next commit.
fn carried_lines(fund: &Fund, lines: &[BankLine], matches: &Matches) -> Vec<BankLine> {
    let carried = (2..).zip(lines).zip(&matches.of_line).filter_map(|((number, line), group)| {
        let origin = line.origin.or(Some(EventId { commit: fund.commit + 1, number }));
        (matches.groups[(*group)? as usize] == How::Carried)
            .then(|| BankLine { origin, ..line.clone() })
    });
    carried.collect()
}

fn obstacle(memory: &Memory<'_>) -> Option<String> {
    let again = memory.recorded_by.map(|commit| {
        format!(
            "this same statement is already recorded, by commit {commit}; `vested reconcile --show {commit}` prints \
             that, and `vested reverse --commit {commit}` lets it be recorded again"
        )
    });
    again.or(memory.precedes.map(|commit| {
        format!(
            "this statement comes before the account's first recorded one, in commit {commit}; to start the record \
             earlier, reverse the account's reconciliations and record them in order"
        )
    }))
}
