//! A reconciliation as tables, and its statement-only lines as an event file.

use super::bank_proof;
use crate::api::{ListedReconciliation, Reconciled};
use crate::event::{BankLine, How, Subtotal, Uncleared};
use crate::money::{self, counted, dollars};
use crate::reconcile::{Clue, Reconciliation, Unmatched};
use crate::render::{Datum, Report, Table};

/// The grounds that need no second look. They are always counted, even if nothing was matched so.
const PLAIN: [How; 3] = [How::Reference, How::Amount, How::Batch];
/// A bank need not pay a check after six months.
const STALE_DAYS: i32 = 183;
const LINE_COLUMNS: [&str; 5] = ["line", "date", "amount", "ref", "description"];

fn amount(cents: impl Into<i128>) -> Datum {
    Datum::money(dollars(cents))
}

fn line_cells(line: &BankLine) -> Vec<Datum> {
    let number = line.origin.map_or(Datum::integer(line.line), Datum::text);
    let mut cells = vec![number, Datum::text(line.date), amount(line.cents)];
    cells.extend([&line.reference, &line.description].map(Datum::text));
    cells
}

fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

pub(crate) fn report(reconciled: &Reconciled, with_matches: bool) -> Report {
    let Reconciled { name, reconciliation: it, recorded, signature, .. } = reconciled;
    let (from, to, window) = (it.period.start(), it.period.end(), it.summary.window);
    let mut tables = vec![bank_proof::opening_to_closing(it), it.matched(), it.statement_table()];
    tables.push(it.books_table("books_only", "In the books only", &it.unmatched));
    tables.push(it.jumps());
    tables.extend(with_matches.then(|| it.each_match()));
    tables.push(it.judged());
    let title = "Outside the period, and not counted";
    tables.push(it.books_table("after_statement", title, &it.remarks.later_in_month));
    let is_remembered = recorded.is_some() || it.follows.or(it.recorded_by).is_some();
    tables.extend(is_remembered.then(|| bank_proof::bank_to_books(it)));

    let commit = recorded.as_ref().and_then(|recorded| recorded.commit);
    let mut facts = vec![
        ("statement", name.as_str().into()),
        ("from", from.to_string().into()),
        ("to", to.to_string().into()),
        ("window_days", window.into()),
        ("reconciled", it.is_clean().into()),
    ];
    facts.extend(reconciled.revision.facts());
    facts.extend([
        ("account", Some(it.account.as_str()).filter(|name| !name.is_empty()).into()),
        ("follows", it.follows.into()),
        ("discontinuity", it.remarks.discontinuity.as_deref().into()),
        ("recorded_by", commit.or(it.recorded_by).into()),
    ]);
    let books = if it.account.is_empty() {
        "the books".into()
    } else {
        format!("the books of {}", it.account)
    };
    let mut opening = vec![format!(
        "{name} against {books}, {from} to {to}, with dates up to {} apart. Money out is in parentheses.",
        counted(window, "day")
    )];
    opening.extend(
        it.follows.map(|commit| format!("It follows the reconciliation in commit {commit}.")),
    );
    for (flows, how) in [(&it.summary.only, "only"), (&it.summary.except, "everything but")] {
        if is_remembered && !flows.is_empty() {
            opening.push(format!("The account takes {how} {}.", flows.join(", ")));
        }
    }
    let mut closing = it.verdict();
    if is_remembered && it.follows.is_none() {
        closing.push("The balance per books starts from this first statement's opening balance: agree that with your own cash account.".into());
    }
    closing.extend(it.asides());
    if let Some(signature) = signature {
        let (commit, head) = (reconciled.revision.commit, &reconciled.revision.head);
        closing.push(format!(
            "Recorded by {} at {} as commit {commit}, head {head}.",
            signature.author, signature.time
        ));
        closing.extend(signature.is_reversed.then(|| "It has since been REVERSED.".into()));
        facts.push(("reversed", signature.is_reversed.into()));
    }
    closing.extend(recorded.as_ref().map(|recorded| {
        match recorded.commit {
            Some(commit) => format!("Recorded as commit {commit}, head {}.", recorded.head),
            None if it.remarks.discontinuity.is_some() => "Nothing was recorded.".into(),
            None => {
                "Nothing was recorded. Correct the books, or explain the rest with --matches FILE."
                    .into()
            }
        }
    }));
    Report { facts, opening, closing, tables }
}

/// The statement-only lines as an event file, to review and append.
pub(crate) fn new_events(reconciled: &Reconciled) -> Report {
    let account = Some(&reconciled.reconciliation.account).filter(|name| !name.is_empty());
    let rows = reconciled.reconciliation.suggested_events().map(|(line, kind, cents)| {
        let mut row = vec![Datum::text(line.date), Datum::text(kind), amount(cents)];
        row.extend(["To review", &line.reference, &line.description].map(Datum::text));
        row.extend(account.map(Datum::text));
        row
    });
    let mut columns = vec!["date", "event", "amount", "category", "ref", "memo"];
    columns.extend(account.map(|_| "account"));
    Report { tables: vec![Table::new("events", "", &columns).with(rows)], ..Report::default() }
}

pub(crate) fn list(recorded: &[ListedReconciliation]) -> Report {
    let columns = [
        "commit",
        "account",
        "from",
        "to",
        "opening",
        "closing",
        "books",
        "outstanding",
        "statement",
        "author",
        "status",
    ];
    let rows = recorded.iter().map(|it| {
        let mut row = vec![Datum::integer(it.commit), Datum::filled(&it.account)];
        row.extend([it.from, it.to].map(Datum::text));
        row.extend(
            [it.opening, it.closing, it.books].map(|balance| balance.map(Datum::money).into()),
        );
        row.extend([
            Datum::integer(it.outstanding),
            Datum::text(&it.statement),
            Datum::text(&it.author),
        ]);
        row.push(it.is_reversed.then(|| Datum::text("reversed")).into());
        row
    });
    let none =
        recorded.is_empty().then(|| "No reconciliation is recorded; --record records one.".into());
    let tables = vec![Table::new("reconciliations", "", &columns).with(rows)];
    Report { tables, closing: none.into_iter().collect(), ..Report::default() }
}

impl Reconciliation {
    fn matched(&self) -> Table {
        let mut table = Table::new("matched", "Matched", &["by", "lines", "entries", "amount"]);
        for how in How::ALL.into_iter().filter(|how| ![How::Carried, How::Reversal].contains(how)) {
            let (mut lines, mut entries) = (Subtotal::default(), 0);
            for found in self.matches.iter().filter(|found| found.how == how) {
                found.lines.iter().for_each(|&at| lines.add(self.lines[at as usize].cents));
                entries += found.events.len();
            }
            if PLAIN.contains(&how) || lines.count + entries > 0 {
                let counts = [lines.count, entries].map(Datum::integer);
                table.rows.push(
                    [&[Datum::text(how.name())], &counts[..], &[amount(lines.cents)]].concat(),
                );
            }
        }
        table
    }

    fn statement_table(&self) -> Table {
        let columns = [&LINE_COLUMNS[..], &["note"]].concat();
        let mut table = Table::new("statement_only", "On the statement only", &columns);
        for (at, line, carried) in self.statement_only() {
            let note = match (carried, self.remarks.clues.get(&at)) {
                (Some(reason), _) => format!("carried: {reason}"),
                (_, Some(Clue::Differs(id, date, cents))) => {
                    format!("{id} has this ref, for {} on {date}", money::amount(dollars(*cents)))
                }
                (_, Some(Clue::PaidBefore(date))) => format!("this check was also paid on {date}"),
                _ if line.origin.is_some() => {
                    "of an earlier statement: carried, or its event is reversed".into()
                }
                _ => String::new(),
            };
            table.rows.push([line_cells(line), vec![Datum::filled(note)]].concat());
        }
        table
    }

    fn age(&self, entry: &Unmatched) -> i32 {
        self.period.end().days_since(entry.date)
    }

    fn books_table(&self, id: &str, title: &str, entries: &[Unmatched]) -> Table {
        let columns = [
            "id", "date", "event", "category", "entries", "amount", "status", "member", "ref",
            "memo", "age_days",
        ];
        let rows = entries.iter().map(|entry| {
            let status = match entry.status {
                _ if self.age(entry) < 0 => "later",
                _ if entry.date < self.summary.since => "earlier",
                Uncleared::Outstanding => "outstanding",
                Uncleared::Missing => "missing",
                Uncleared::Voided => "voided later",
                Uncleared::Carried => "carried",
            };
            let mut row = vec![
                Datum::text(entry.id),
                Datum::text(entry.date),
                Datum::text(entry.kind),
                Datum::text(&entry.category),
            ];
            row.extend([
                Datum::integer(entry.total.count),
                amount(entry.total.cents),
                Datum::text(status),
            ]);
            row.extend(entry.texts.iter().map(Datum::text));
            row.push(Some(self.age(entry)).filter(|age| *age >= 0).map(Datum::integer).into());
            row
        });
        Table::new(id, title, &columns).with(rows)
    }

    fn jumps(&self) -> Table {
        let title = "Running balances that the statement's own lines do not lead to";
        let mut table =
            Table::new("balance_jumps", title, &["line", "expected", "stated", "difference"]);
        for jump in &self.remarks.jumps {
            let amounts = [jump.expected, jump.stated, jump.stated - jump.expected].map(amount);
            table.rows.push([Datum::integer(jump.line)].into_iter().chain(amounts).collect());
        }
        table
    }

    fn each_match(&self) -> Table {
        let columns = [&LINE_COLUMNS[..], &["by", "entries", "first_id", "recorded"]].concat();
        let rows = self.lines.iter().zip(self.match_of_lines()).filter_map(|(line, found)| {
            let found = found.filter(|found| found.how != How::Carried)?;
            let mut row = line_cells(line);
            row.extend([Datum::text(found.how.name()), Datum::integer(found.events.len())]);
            row.extend([
                found.events.first().map(Datum::text).into(),
                found.recorded.map(Datum::text).into(),
            ]);
            Some(row)
        });
        Table::new("matches", "Each match", &columns).with(rows)
    }

    /// What a reviewer should read: all but the plain matches.
    fn judged(&self) -> Table {
        let columns = ["by", "lines", "on_statement", "events", "in_books", "reason"];
        let rows = self.matches.iter().filter(|found| !PLAIN.contains(&found.how)).map(|found| {
            let lines = || found.lines.iter().map(|&at| &self.lines[at as usize]);
            let names =
                lines().map(|it| it.origin.map_or(it.line.to_string(), |id| id.to_string()));
            let stated: i128 = lines().map(|line| i128::from(line.cents)).sum();
            vec![
                Datum::text(found.how.name()),
                Datum::filled(names.collect::<Vec<_>>().join(" ")),
                (!found.lines.is_empty()).then(|| amount(stated)).into(),
                Datum::filled(found.events.to_string()),
                (!found.events.is_empty()).then(|| amount(found.cents)).into(),
                Datum::filled(&found.reason),
            ]
        });
        Table::new("to_review", "Matches to look over", &columns).with(rows)
    }

    fn verdict(&self) -> Vec<String> {
        let (mut sentences, on_statement) = (Vec::new(), self.unexplained_lines());
        if self.is_clean() {
            sentences.push("Reconciled: nothing is unexplained.".into());
        } else {
            let events = counted(self.books_total(|_| true).count, "event");
            sentences.push(format!(
                "Not reconciled: {} on the statement only, {events} in the books only.",
                counted(on_statement, "line")
            ));
        }
        sentences.extend(self.remarks.discontinuity.clone());
        if let Some(difference) = self.difference().filter(|&difference| {
            difference != 0
                && !self
                    .remarks
                    .discontinuity
                    .as_ref()
                    .is_some_and(|it| it.starts_with("An overlap"))
        }) {
            let difference = money::amount(dollars(difference.abs()));
            sentences.push(format!("The statement's lines miss its closing balance by {difference}: look for a line that the export left out, here or since the last statement."));
        } else if !self.remarks.jumps.is_empty() {
            sentences.push("The statement's running balance does not follow its lines.".into());
        } else if self.difference().is_none() {
            sentences.push("The balance was not proved: give --opening and --closing.".into());
        }
        if on_statement > 0 {
            sentences.push(
                "--new-events FILE writes the statement-only lines as an event file to review."
                    .into(),
            );
        }
        if self
            .unmatched
            .iter()
            .any(|it| it.status == Uncleared::Outstanding && self.is_finding(it))
        {
            sentences.push("--allow-outstanding accepts the outstanding events, which may clear on a later statement.".into());
        }
        sentences
    }

    /// What does not change the outcome.
    fn asides(&self) -> Vec<String> {
        let is_stale =
            |it: &Unmatched| it.status == Uncleared::Outstanding && self.age(it) > STALE_DAYS;
        let counts = [
            (
                self.books_total(is_stale).count,
                "Stale",
                "check",
                "outstanding for over six months, to void or write again",
            ),
            (
                self.remarks.nearby.count,
                "Not counted",
                "unmatched event",
                "just outside the period, which --from and --to would bring in",
            ),
            (
                self.remarks.without_account,
                "Not counted",
                "event",
                "in the period with no account, which --only would bring in",
            ),
        ];
        let counts = counts.into_iter().filter(|(count, ..)| *count > 0);
        let counts = counts
            .map(|(count, head, noun, rest)| format!("{head}: {} {rest}.", counted(count, noun)));
        let earlier = self
            .remarks
            .later_in_month
            .iter()
            .filter(|it| it.date < self.summary.since)
            .map(|it| it.total.count)
            .sum::<u64>();
        let earlier = (earlier > 0).then(|| format!("Not looked for: {} dated before {}, where the record begins. If the bank should show them, give an earlier --from on the first statement.", counted(earlier, "event"), self.summary.since));
        let account = self.remarks.earlier_bank_account.as_ref().map(|known| format!("This statement is of bank account {}, and the last one was of {known}: check --account.", self.summary.bank_account));
        counts
            .chain(earlier)
            .chain(account)
            .chain(self.remarks.obstacle.as_deref().map(sentence))
            .collect()
    }
}
