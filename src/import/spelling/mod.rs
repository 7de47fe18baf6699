//! What one cell says, in the spellings that people use. Nothing here knows of files.

pub(crate) mod date;
pub(crate) mod number;

/// A cell for a message: quoted, escaped, and cut short if long.
pub(crate) fn quoted(cell: &str) -> String {
    match cell.char_indices().nth(60) {
        Some((cut, _)) => format!("{:?}...", &cell[..cut]),
        None => format!("{cell:?}"),
    }
}

/// Full-width and typographic forms as their ASCII ones.
pub(crate) fn plain_char(c: char) -> char {
    match c {
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '\u{2018}' | '\u{2019}' => '\'',
        '\u{201c}' | '\u{201d}' => '"',
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        _ if c.is_whitespace() && !c.is_ascii() => ' ',
        _ => c,
    }
}
