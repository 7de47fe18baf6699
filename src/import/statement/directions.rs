//! Which way each line went, where the amounts have no signs.

use super::model::StatementLine;
use crate::import::spelling::number::Side;
use crate::import::spelling::quoted;
use crate::money::Cents;

/// What a line's type says of its direction.
pub(super) struct Cue {
    pub side: Option<Side>,
    pub words: String,
}

impl Cue {
    pub fn is_debit(&self) -> bool {
        self.side == Some(Side::Debit)
    }

    /// A positive `POS`, `Payment` or `Debit card` may well be a refund.
    pub fn must_be_debit(&self) -> bool {
        const SURE: [&str; 7] = ["d", "dr", "debit", "withdrawal", "check", "cheque", "check paid"];
        self.is_debit() && SURE.iter().any(|word| word.eq_ignore_ascii_case(&self.words))
    }

    pub fn complaint(&self, remedy: &str) -> String {
        let what = match self.words.as_str() {
            "" => "nothing says".into(),
            words => format!("the type {} does not say", quoted(words)),
        };
        format!("the amounts have no signs, and {what} which way this one went; {remedy}")
    }
}

/// Signs lines that are all positive, by their running balance, or else by their types.
/// Gives the positions of those that nothing settles.
pub(super) fn sign(
    lines: &mut [StatementLine],
    cues: &[Cue],
    ends: [Option<Cents>; 2],
) -> Vec<usize> {
    let shown = sides_by_balance(lines, ends[0]).unwrap_or_else(|| vec![None; lines.len()]);
    let sides: Vec<_> = shown.iter().zip(cues).map(|(shown, cue)| shown.or(cue.side)).collect();
    for (line, side) in lines.iter_mut().zip(&sides) {
        if *side == Some(Side::Debit) {
            line.cents = -line.cents;
        }
    }
    let is_proved = is_proved(lines, ends);
    // A month of nothing but deposits has no minus sign either.
    let has_debits = sides.contains(&Some(Side::Debit));
    let is_all_in = !has_debits && shown.contains(&Some(Side::Credit));
    let is_unsure = |&at: &usize| {
        sides[at].is_none() && lines[at].cents != 0 && (has_debits || !cues[at].words.is_empty())
    };
    (0..lines.len()).filter(|_| !is_proved && !is_all_in).filter(is_unsure).collect()
}

/// Whether the lines, as they are signed, lead from the opening balance to the closing one.
pub(super) fn is_proved(lines: &[StatementLine], [opening, closing]: [Option<Cents>; 2]) -> bool {
    let net: i128 = lines.iter().map(|line| i128::from(line.cents)).sum();
    opening.zip(closing).is_some_and(|(from, to)| net == (to - from).into())
}

/// If every step of the running balance is the size of its line, oldest or newest first.
fn sides_by_balance(lines: &[StatementLine], opening: Option<Cents>) -> Option<Vec<Option<Side>>> {
    let walk = |order: &mut dyn Iterator<Item = usize>| {
        let (mut sides, mut before, mut day) = (vec![None; lines.len()], opening, None);
        for at in order {
            let StatementLine { cents, balance, date, .. } = lines[at];
            sides[at] = match (balance?, before) {
                _ if day.replace(date).is_some_and(|day| day > date) => return None,
                (_, None) => None,
                (after, Some(before)) if after - before == cents => Some(Side::Credit),
                (after, Some(before)) if before - after == cents => Some(Side::Debit),
                _ => return None,
            };
            before = balance;
        }
        Some(sides)
    };
    // Equal amounts on one day fit both orders, with opposite signs.
    match (walk(&mut (0..lines.len())), walk(&mut (0..lines.len()).rev())) {
        (Some(forward), Some(backward)) => (forward == backward).then_some(forward),
        (forward, backward) => forward.or(backward),
    }
}
