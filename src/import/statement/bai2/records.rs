//! A BAI2 file's records, each with those that continue it.

use std::collections::VecDeque;

const CODES: [&str; 8] = ["01", "02", "03", "16", "49", "88", "98", "99"];
const CONTINUATION: &str = "88";

pub(super) struct Record<'t> {
    /// Empty for text that is no record.
    pub code: &'t str,
    pub line: u64,
    /// How many the trailers count it as.
    pub count: u64,
    parts: VecDeque<&'t str>,
}

impl<'t> Record<'t> {
    /// The next field, which is empty past the record's end.
    pub fn field(&mut self) -> &'t str {
        let Some(part) = self.parts.pop_front() else { return "" };
        let Some((field, rest)) = part.split_once(',') else { return part.trim() };
        self.parts.push_front(rest);
        field.trim()
    }

    pub fn skip(&mut self, fields: usize) {
        for _ in 0..fields {
            self.field();
        }
    }

    pub fn is_read(&self) -> bool {
        self.parts.is_empty()
    }

    /// All that is left, commas too.
    pub fn text(&mut self) -> String {
        self.parts.make_contiguous().join(" ")
    }
}

fn coded(text: &str) -> Option<(&str, &str)> {
    text.split_at_checked(2)
        .filter(|(code, _)| CODES.contains(code))
        .and_then(|(code, rest)| Some((code, rest.strip_prefix(',')?)))
}

/// Some banks put several records on a line, or all of them. Text may have slashes of its own.
fn split_line(mut line: &str, is_whole_file: bool) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let starts_record = |&at: &usize| {
            let after = &line[at + 1..];
            (is_whole_file || after.starts_with(' ')) && coded(after.trim_start()).is_some()
        };
        let end = line.match_indices('/').map(|(at, _)| at).find(starts_record);
        let (record, rest) = line.split_at(end.map_or(line.len(), |at| at + 1));
        line = rest.trim_start();
        Some(record.strip_suffix('/').unwrap_or(record)).filter(|_| !record.is_empty())
    })
}

pub(super) fn records(text: &str) -> impl Iterator<Item = Record<'_>> {
    let is_one_line = !text.trim().contains('\n');
    let mut physical = (1..)
        .zip(text.lines())
        .flat_map(move |(line, text)| {
            split_line(text.trim(), is_one_line).map(move |it| (line, it))
        })
        .peekable();
    std::iter::from_fn(move || {
        let (line, text) = physical.next()?;
        let (code, first) = coded(text).unwrap_or(("", text));
        let mut record = Record { code, line, count: 1, parts: [first].into() };
        // A transaction's text may be wrapped with no code.
        let continues = |text: &str| coded(text).map_or(code == "16", |it| it.0 == CONTINUATION);
        while let Some((_, text)) = physical.next_if(|(_, text)| continues(text)) {
            record.count += u64::from(coded(text).is_some());
            record.parts.push_back(coded(text).map_or(text, |(_, rest)| rest));
        }
        Some(record)
    })
}
