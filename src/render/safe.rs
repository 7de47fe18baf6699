//! Users' text stays text: it can neither steer a terminal nor run in a spreadsheet.

use std::borrow::Cow;

/// Control characters, and those that reorder or break a line.
fn steers(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// On one line, with what would steer a terminal written as an escape.
pub(crate) fn for_terminal(text: &str) -> Cow<'_, str> {
    if !text.contains(steers) {
        return text.into();
    }
    let escaped =
        text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.into() });
    escaped.collect::<String>().into()
}

/// [`for_terminal`] for a message of our own that has several lines.
pub(crate) fn lines_for_terminal(text: &str) -> String {
    text.split('\n').map(for_terminal).collect::<Vec<_>>().join("\n")
}

/// A whole page, with a mark in place of what would reorder its text or steer a terminal.
pub(super) fn for_page(page: &str) -> String {
    page.replace(|c| steers(c) && !matches!(c, '\n' | '\t'), "\u{fffd}")
}

/// A whole field of a CSV file: with no terminal escapes, an apostrophe before what a spreadsheet
/// would take for a formula, and quotes if it needs them. A spreadsheet may split on semicolons
/// whatever the quotes, so what follows one is guarded too.
pub(super) fn for_csv(text: &str) -> Cow<'_, str> {
    let starts_formula = |part: &str| {
        part.trim_start_matches(|c: char| c.is_whitespace() || c == '"')
            .starts_with(['=', '+', '-', '@'])
    };
    if !text.contains(|c| steers(c) || matches!(c, ',' | ';' | '"')) {
        return if starts_formula(text) { format!("'{text}").into() } else { text.into() };
    }
    let guarded = |part: &str| format!("{}{part}", if starts_formula(part) { "'" } else { "" });
    let text: String = lines_for_terminal(text).split_inclusive([';', '\n']).map(guarded).collect();
    if text.contains([',', ';', '"', '\n']) {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_and_formulas_are_disarmed() {
        assert_eq!(for_terminal("a\u{1b}[2J\nb\u{202e}"), "a\\u{1b}[2J\\nb\\u{202e}");
        assert_eq!(for_csv("=1+1"), "'=1+1");
        assert_eq!(for_csv(" @SUM(A1)"), "' @SUM(A1)");
        assert_eq!(for_csv("x;=6*7;y, \"z\""), "\"x;'=6*7;y, \"\"z\"\"\"");
        assert_eq!(for_csv("Dupont & Fils"), "Dupont & Fils");
    }
}
