//! A reconciliation as tables, and its statement-only lines as an event file.

use crate::api::Reconciled;
use crate::money::{self, counted, dollars};
use crate::reconcile::{How, Line, Reconciliation, Tally};
use crate::render::{Datum, Report, Table};

const HOWS: [(How, &str); 3] =
    [(How::Reference, "reference"), (How::Amount, "amount"), (How::Batch, "batch")];

fn amount(cents: impl Into<i128>) -> Datum {
    Datum::money(dollars(cents))
}

fn line_cells(line: &Line) -> Vec<Datum> {
    let stated = &line.stated;
    let (reference, description) =
        (Datum::text(&stated.reference), Datum::text(&stated.description));
    vec![
        Datum::integer(stated.line),
        Datum::text(stated.date),
        amount(stated.cents),
        reference,
        description,
    ]
}

pub(crate) fn report(reconciled: &Reconciled, with_matches: bool) -> Report {
    let mut report = reconciled.reconciliation.report(&reconciled.name, with_matches);
    report.facts.extend(reconciled.revision.facts());
    report
}

/// The statement-only lines as an event file, to review and append.
pub(crate) fn new_events(reconciled: &Reconciled) -> Report {
    let rows = reconciled.reconciliation.suggested_events().map(|(line, kind, cents)| {
        let mut row = vec![Datum::text(line.date), Datum::text(kind), amount(cents)];
        row.extend(["To review", &line.reference, &line.description].map(Datum::text));
        row
    });
    let columns = ["date", "event", "amount", "category", "ref", "memo"];
    Report { tables: vec![Table::new("events", "", &columns).with(rows)], ..Report::default() }
}

impl Reconciliation {
    fn report(&self, statement: &str, with_matches: bool) -> Report {
        let (from, to) = (self.period.start(), self.period.end());
        let mut tables = vec![
            self.proof(),
            self.summary(),
            self.statement_table(),
            self.books_table(),
            self.jumps(),
        ];
        tables.extend(with_matches.then(|| self.matches()));
        Report {
            facts: vec![
                ("statement", statement.into()),
                ("from", from.to_string().into()),
                ("to", to.to_string().into()),
                ("window_days", self.options.window.into()),
                ("reconciled", self.is_clean().into()),
            ],
            opening: vec![format!(
                "{statement} against the books, {from} to {to}, with dates up to {} apart. Money out is in parentheses.",
                counted(self.options.window, "day")
            )],
            closing: self.verdict(),
            tables,
        }
    }

    fn proof(&self) -> Table {
        let mut table = Table::new(
            "proof",
            "From the opening balance to the closing balance",
            &["item", "count", "amount"],
        );
        let mut row = |item: &str, count: Option<u64>, cents: Option<i128>| {
            if let Some(cents) = cents {
                table.rows.push(vec![
                    Datum::text(item),
                    count.map(Datum::integer).into(),
                    amount(cents),
                ]);
            }
        };
        row("Opening balance", None, self.balances.opening);
        let steps = [
            ("Recorded money in", self.money_in, 1),
            ("Recorded money out", self.money_out, 1),
            ("Take out: recorded, and outstanding at the close", self.books_tally(true), -1),
            ("Take out: recorded, and missing from the statement", self.books_tally(false), -1),
            ("Put in: on the statement, and recorded in another period", self.recorded_outside, 1),
            ("Put in: on the statement only", self.statement_tally(), 1),
        ];
        for (item, tally, sign) in steps {
            row(item, Some(tally.count), Some(sign * tally.cents));
        }
        if self.balances.opening.is_none() {
            let movement = steps.iter().map(|(_, tally, sign)| sign * tally.cents).sum();
            row("Movement on the statement", None, Some(movement));
        }
        row("Closing balance, as proved", None, self.proved_closing());
        row("Closing balance on the statement", None, self.balances.closing);
        row("Difference", None, self.difference());
        table
    }

    fn summary(&self) -> Table {
        let mut table = Table::new("matched", "Matched", &["by", "lines", "entries", "amount"]);
        for (how, name) in HOWS {
            let (mut lines, mut entries) = (Tally::default(), 0);
            for line in self.lines.iter().filter(|line| line.how == Some(how)) {
                lines.add(line.stated.cents);
                entries += line.entries;
            }
            table.rows.push(vec![
                Datum::text(name),
                Datum::integer(lines.count),
                Datum::integer(entries),
                amount(lines.cents),
            ]);
        }
        table
    }

    fn statement_table(&self) -> Table {
        let columns = ["line", "date", "amount", "ref", "description", "note"];
        let mut table = Table::new("statement_only", "On the statement only", &columns);
        for line in self.statement_only() {
            let note = line.entry.map(|entry| {
                let cents = money::amount(dollars(entry.cents));
                Datum::text(format!("{} has this ref, for {cents} on {}", entry.id, entry.date))
            });
            table.rows.push([line_cells(line), vec![note.into()]].concat());
        }
        table
    }

    fn books_table(&self) -> Table {
        let columns = [
            "id", "date", "event", "category", "entries", "amount", "status", "member", "ref",
            "memo",
        ];
        let mut table = Table::new("books_only", "In the books only", &columns);
        for entry in &self.unmatched {
            let status = if self.is_outstanding(entry) { "outstanding" } else { "missing" };
            let mut row = vec![
                Datum::text(entry.id),
                Datum::text(entry.date),
                Datum::text(entry.kind),
                Datum::text(&entry.category),
            ];
            row.extend([
                Datum::integer(entry.tally.count),
                amount(entry.tally.cents),
                Datum::text(status),
            ]);
            row.extend(entry.texts.iter().map(Datum::text));
            table.rows.push(row);
        }
        table
    }

    fn jumps(&self) -> Table {
        let title = "Running balances that the statement's own lines do not lead to";
        let mut table =
            Table::new("balance_jumps", title, &["line", "expected", "stated", "difference"]);
        for jump in &self.balances.jumps {
            let amounts = [jump.expected, jump.stated, jump.stated - jump.expected].map(amount);
            table.rows.push([Datum::integer(jump.line)].into_iter().chain(amounts).collect());
        }
        table
    }

    fn matches(&self) -> Table {
        let columns = [
            "line",
            "date",
            "amount",
            "ref",
            "description",
            "by",
            "entries",
            "first_id",
            "recorded",
        ];
        let mut table = Table::new("matches", "Each match", &columns);
        for line in &self.lines {
            let how = HOWS.iter().find(|(how, _)| line.how == Some(*how));
            let Some(((_, by), entry)) = how.zip(line.entry) else { continue };
            let matched = vec![
                Datum::text(by),
                Datum::integer(line.entries),
                Datum::text(entry.id),
                Datum::text(entry.date),
            ];
            table.rows.push([line_cells(line), matched].concat());
        }
        table
    }

    fn verdict(&self) -> Vec<String> {
        let (mut sentences, on_statement) = (Vec::new(), self.statement_tally().count);
        let (outstanding, missing) = (self.books_tally(true).count, self.books_tally(false).count);
        if self.is_clean() {
            sentences.push("Reconciled: nothing is unexplained.".into());
        } else {
            let (lines, events) =
                (counted(on_statement, "line"), counted(outstanding + missing, "event"));
            sentences.push(format!(
                "Not reconciled: {lines} on the statement only, {events} in the books only."
            ));
        }
        if let Some(difference) = self.difference().filter(|&difference| difference != 0) {
            let difference = money::amount(dollars(difference.abs()));
            sentences.push(format!("The statement's lines miss its closing balance by {difference}: look for a line that the export left out."));
        } else if !self.balances.jumps.is_empty() {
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
        if outstanding > 0 && !self.options.allow_outstanding {
            sentences.push("--allow-outstanding accepts the outstanding events, which may clear on the next statement.".into());
        }
        if self.unmatched_nearby.count > 0 {
            let events = counted(self.unmatched_nearby.count, "unmatched event");
            sentences.push(format!("Not counted: {events} just outside the period, which --from and --to would bring in."));
        }
        sentences
    }
}
