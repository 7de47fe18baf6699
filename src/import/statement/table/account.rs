//! One account's rows, and what can be settled only when all have been read.

use super::balance_rows::{BalanceRow, End};
use crate::error::{Problem, Problems};
use crate::import::spelling::number::Side;
use crate::import::spelling::quoted;
use crate::import::statement::directions::{self, Cue};
use crate::import::statement::model::{StatedBalance, Statement, StatementLine};
use crate::money::Cents;

/// A row with a date and an amount.
pub(super) struct Draft {
    pub line: StatementLine,
    pub cue: Cue,
    pub kind: String,
    pub memo: String,
    /// As written in the column of debits.
    pub debit: Cents,
}

/// How a file gives the direction of its amounts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Signs {
    TwoColumns,
    /// The mapping says that they are signed, and which side is positive.
    Stated(Side),
    Unknown,
}

#[derive(Default)]
pub(super) struct Account {
    pub id: Option<String>,
    pub currency: Option<String>,
    drafts: Vec<Draft>,
    net: i128,
    /// In the file's order. One that could be a payment has that reading too, and whether its label is in doubt.
    balances: Vec<(BalanceRow, Option<(Draft, bool)>)>,
    /// Those above the table.
    pub titles: Vec<(End, StatedBalance)>,
}

impl Account {
    pub fn add_line(&mut self, draft: Draft) {
        self.net += i128::from(draft.line.cents);
        self.drafts.push(draft);
    }

    /// True if the balances before it lead to it.
    pub fn add_balance(
        &mut self,
        end: End,
        balance: StatedBalance,
        payment: Option<(Draft, bool)>,
    ) -> bool {
        let row = BalanceRow { end, balance, place: (self.drafts.len(), self.net) };
        self.balances.push((row, payment));
        self.is_borne_out(self.balances.len() - 1)
    }

    fn is_borne_out(&self, at: usize) -> bool {
        let opening = self.titles.iter().find(|(end, _)| *end == End::Opening);
        let opening = opening.map(|&(end, balance)| BalanceRow { end, balance, place: (0, 0) });
        let near = [Some(0), at.checked_sub(1), Some(at + 1)].into_iter().flatten();
        let others = near.filter(|&other| other != at).filter_map(|other| self.balances.get(other));
        let row = &self.balances[at].0;
        // Two payments of one size to one payee prove nothing.
        let is_doubtful = |payment: &Option<(Draft, bool)>| payment.as_ref().is_some_and(|it| it.1);
        let others = others.filter(|(_, payment)| !is_doubtful(payment)).map(|(other, _)| *other);
        others.chain(opening).any(|other| row.agrees_with(&other))
    }

    pub fn finish(mut self, signs: Signs, file: &str, problems: &mut Problems) -> Statement {
        let mut statement = Statement {
            account: self.id.take(),
            currency: self.currency.take(),
            ..Statement::default()
        };
        self.titles.iter().for_each(|&(end, balance)| statement.note(end, balance));
        let borne_out: Vec<_> = (0..self.balances.len()).map(|at| self.is_borne_out(at)).collect();
        let count = self.drafts.len();
        for ((row, payment), is_borne_out) in self.balances.into_iter().zip(borne_out) {
            let is_at_an_end = row.place.0 == 0 || row.place.0 == count;
            match payment {
                Some((draft, is_doubtful)) if !is_borne_out && (is_doubtful || !is_at_an_end) => {
                    self.drafts.push(draft)
                }
                _ => statement.note(row.end, row.balance),
            }
        }
        self.drafts.sort_unstable_by_key(|draft| draft.line.line);
        // Some banks put a minus sign on every withdrawal, although it has a column of its own.
        if signs == Signs::TwoColumns && self.drafts.iter().all(|draft| draft.debit <= 0) {
            self.drafts.iter_mut().for_each(|draft| draft.line.cents += 2 * draft.debit);
        }
        let is_unsigned =
            signs == Signs::Unknown && self.drafts.iter().all(|draft| draft.line.cents >= 0);
        let (cues, words): (Vec<_>, Vec<_>);
        (statement.lines, (cues, words)) =
            self.drafts.into_iter().map(|it| (it.line, (it.cue, (it.kind, it.memo)))).unzip();
        let at_line = |line: &StatementLine, message| Problem::at(file, line.line, message);
        let ends = [statement.opening, statement.closing].map(|it| it.map(|it| it.cents));
        let is_proved = directions::is_proved(&statement.lines, ends);
        if is_unsigned && !is_proved {
            for unsure in directions::sign(&mut statement.lines, &cues, ends) {
                let remedy =
                    "write debit or credit, or give --map with the words for money in and out";
                problems.push(at_line(&statement.lines[unsure], cues[unsure].complaint(remedy)));
            }
        } else if signs == Signs::Stated(Side::Debit) {
            for line in &mut statement.lines {
                (line.cents, line.balance) = (-line.cents, line.balance.map(|cents| -cents));
            }
            [&mut statement.opening, &mut statement.closing]
                .into_iter()
                .flatten()
                .for_each(|it| it.cents = -it.cents);
        }
        for ((line, cue), (kind, memo)) in statement.lines.iter_mut().zip(&cues).zip(&words) {
            line.read_words(kind, memo);
            let is_unproved = signs == Signs::Unknown && !is_proved && line.balance.is_none();
            if is_unproved && cue.is_debit() && line.cents > 0 && !line.is_return {
                let what = format!(
                    "this amount has no minus sign, as others have, but its type is {}",
                    quoted(&cue.words)
                );
                if cue.must_be_debit() {
                    let remedy =
                        "add the sign; or if it is money in, give --map with positive = \"credit\"";
                    problems.push(at_line(line, format!("{what}; {remedy}")));
                } else {
                    problems.warn(at_line(line, format!("{what}; it is read as money in")));
                }
            }
        }
        statement
    }
}
