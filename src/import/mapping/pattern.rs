//! What a rule asks of a cell.

use std::borrow::Cow;
use std::ops::RangeInclusive;

pub(super) enum Pattern {
    /// The lower-case pieces between its stars; one piece is the whole cell.
    Pieces(Vec<String>),
    /// `4000..4999`: the number that the cell starts with.
    Range(RangeInclusive<u64>),
}

impl Pattern {
    pub fn parse(text: &str) -> Self {
        let range =
            |(low, high): (&str, &str)| Some(low.trim().parse().ok()?..=high.trim().parse().ok()?);
        match text.split_once("..").and_then(range) {
            Some(range) => Self::Range(range),
            None => Self::Pieces(text.trim().to_lowercase().split('*').map(String::from).collect()),
        }
    }

    /// The one cell that it matches, in lower case, if it has no star and is no range.
    pub fn whole_cell(&self) -> Option<&str> {
        match self {
            Self::Pieces(pieces) if pieces.len() == 1 => Some(&pieces[0]),
            _ => None,
        }
    }

    pub fn matches(&self, cell: &str) -> bool {
        match self {
            Self::Range(range) => {
                let digits = cell.bytes().take_while(u8::is_ascii_digit).count();
                cell[..digits].parse().is_ok_and(|number| range.contains(&number))
            }
            Self::Pieces(pieces) => {
                let cell =
                    if cell.is_ascii() { Cow::from(cell) } else { cell.to_lowercase().into() };
                fits(pieces, cell.as_bytes()).is_some()
            }
        }
    }
}

fn fits(pieces: &[String], cell: &[u8]) -> Option<()> {
    let is = |piece: &String, part: &[u8]| part.eq_ignore_ascii_case(piece.as_bytes());
    let [first, middle @ .., last] = pieces else { return is(pieces.first()?, cell).then_some(()) };
    let (start, rest) = cell.split_at_checked(first.len())?;
    let (mut rest, end) = rest.split_at(rest.len().checked_sub(last.len())?);
    (is(first, start) && is(last, end)).then_some(())?;
    for piece in middle.iter().filter(|piece| !piece.is_empty()) {
        let at = rest.windows(piece.len()).position(|part| is(piece, part))?;
        rest = &rest[at + piece.len()..];
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::Pattern;

    #[test]
    fn a_pattern_is_the_whole_cell_unless_it_has_stars_or_is_a_range() {
        let cases = [
            ("4010", "4010", "40100"),
            ("40*", "4010-200", "1401"),
            ("*fee*", "Custody FEES", "fe e"),
            ("a*b*a", "ABBA", "aba b"),
            ("ab*ba", "abba", "aba"),
            ("régime*", "RÉGIME général", "regime"),
            ("", "", "x"),
            ("4000..4999", "4999-10 Interest", "40000"),
        ];
        for (pattern, taken, left) in cases {
            assert!(Pattern::parse(pattern).matches(taken), "{pattern} {taken}");
            assert!(!Pattern::parse(pattern).matches(left), "{pattern} {left}");
        }
    }
}
