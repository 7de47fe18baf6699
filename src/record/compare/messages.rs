//! A verdict in words: the file as a whole, then old beside new.

use std::collections::{BTreeMap, BTreeSet};

use super::marks::RowAt;
use super::rows::Rows;
use super::verdict::{Flag, Verdict};
use crate::error::{Problem, Result};
use crate::event::Kind;
use crate::money::{amount, counted, dollars};
use crate::record::suspects::{Cause, Findings, ROWS_NAMED};

/// As many rows as a person will read of a refusal.
const ROWS_SHOWN: usize = 20;

/// Some rows in words, each with its line.
pub(super) struct Texts(BTreeMap<RowAt, (u32, String)>);

impl Texts {
    pub fn of(rows: &Rows<'_>, wanted: impl IntoIterator<Item = RowAt>) -> Result<Self> {
        let wanted: BTreeSet<RowAt> = wanted.into_iter().collect();
        let blocks: BTreeSet<usize> = wanted.iter().map(|at| at.block()).collect();
        let texts = rows.gather(&Vec::from_iter(blocks), |at, entry| {
            wanted.contains(&at).then(|| (at, (entry.row, entry.to_string())))
        })?;
        Ok(Self(texts.into_iter().collect()))
    }

    pub fn line(&self, at: RowAt) -> u32 {
        self.0.get(&at).map_or(0, |it| it.0)
    }

    pub fn text(&self, at: RowAt) -> &str {
        self.0.get(&at).map_or("", |it| &it.1)
    }

    /// `event E2.1, jan.csv:2`
    fn place(&self, rows: &Rows<'_>, at: RowAt) -> String {
        let (block, line) = (&rows.blocks[at.block()], self.line(at));
        let file = &rows.files[block.file];
        match (file.is_staged, file.id) {
            (true, _) => format!("{}:{line}", file.name),
            (false, None) => format!("event {}", rows.id(at)),
            (false, Some(_)) => {
                format!("event {}, {}:{line}", rows.id(at), rows.history.source_name(&block.at))
            }
        }
    }

    fn beside(&self, rows: &Rows<'_>, flag: &Flag) -> String {
        let old = flag.old.map(|old| {
            let is_staged = rows.files[flag.file].is_staged;
            let heading = if is_staged {
                " earlier"
            } else if flag.cause == Cause::TakenOut {
                "reversed"
            } else {
                "recorded"
            };
            format!("\n    {heading}: {} ({})", self.text(old.at), self.place(rows, old.at))
        });
        format!("\n    this row: {}{}", self.text(flag.new.at), old.unwrap_or_default())
    }
}

impl Rows<'_> {
    /// `jan.csv (commit 2)`
    fn title(&self, file: usize) -> String {
        let own = &self.files[file];
        match own.id {
            Some(_) if own.is_staged => own.name.into(),
            Some(id) => format!("{} (commit {})", own.name, id.commit),
            None => format!("the correction in commit {}", self.blocks[own.blocks[0]].at.commit),
        }
    }

    /// The option that names a recorded file and no other.
    fn replaces_option(&self, file: usize) -> Option<String> {
        let own = &self.files[file];
        let id = own.id.filter(|_| !own.is_staged)?;
        let has_namesake =
            self.files.iter().filter(|it| it.name == own.name && !it.is_staged).count() > 1;
        let name =
            if has_namesake { format!("{}@{}", own.name, id.commit) } else { own.name.into() };
        let is_plain = name.chars().all(|c| c.is_alphanumeric() || "._-@".contains(c));
        Some(if is_plain { format!("--replaces {name}") } else { format!("--replaces \"{name}\"") })
    }
}

/// `1,100 to benefit_payment and (20) to refund`
fn by_kind(amounts: impl Iterator<Item = (Kind, i64)>) -> String {
    let mut sums = BTreeMap::<Kind, i128>::new();
    amounts.for_each(|(kind, cents)| *sums.entry(kind).or_default() += i128::from(cents));
    let sums = sums.into_iter().filter(|(_, cents)| *cents != 0);
    let parts: Vec<String> =
        sums.map(|(kind, cents)| format!("{} to {kind}", amount(dollars(cents)))).collect();
    if parts.is_empty() { "nothing".into() } else { parts.join(" and ") }
}

impl Verdict {
    pub fn describe(&self, rows: &Rows<'_>, file: usize, findings: &mut Findings) -> Result<()> {
        let name = rows.files[file].name;
        let (refused, named): (Vec<&Flag>, Vec<&Flag>) =
            self.flags.iter().partition(|flag| flag.cause.refuses());
        let shown = || refused.iter().take(ROWS_SHOWN).chain(named.iter().take(ROWS_NAMED));
        let mentioned =
            shown().flat_map(|flag| [Some(flag.new.at), flag.old.map(|old| old.at)]).flatten();
        let missing = self
            .missing
            .values()
            .flat_map(|missing| missing.iter().take(ROWS_SHOWN))
            .map(|row| row.at);
        let examples =
            self.equals.shared.values().filter_map(|shared| shared.example).take(ROWS_NAMED);
        let examples = examples
            .chain(self.returned.first().copied())
            .chain(self.equals.reversed.first().copied());
        let texts = Texts::of(
            rows,
            mentioned.chain(missing).chain(examples.flat_map(|(new, old)| [new, old])),
        )?;

        let doubted: BTreeSet<usize> = refused.iter().map(|flag| flag.file).collect();
        for &other in &doubted {
            let flags: Vec<&Flag> =
                refused.iter().copied().filter(|flag| flag.file == other).collect();
            findings
                .refusals
                .push(Problem::in_file(name, self.summary(rows, other, &flags, &texts)));
        }
        for flag in shown() {
            let message = format!("{}{}", flag.cause.reason(), texts.beside(rows, flag));
            let list =
                if flag.cause.refuses() { &mut findings.refusals } else { &mut findings.named };
            list.push(Problem::at(name, texts.line(flag.new.at), message));
        }
        // What a file lacks was said, or settled, when it was first appended.
        let is_new = !self.missing.is_empty() && rows.files_with_same_bytes(file).is_empty();
        for &other in self.missing.keys().filter(|other| is_new && !doubted.contains(other)) {
            let remedy = rows
                .replaces_option(other)
                .map_or("give only the one that is right".into(), |option| {
                    format!("append it with `{option}`")
                });
            let message = format!(
                "repeats {}, but lacks rows that still count; if this file is its corrected version, {remedy}{}",
                rows.title(other),
                self.list_missing(rows, other, &texts)
            );
            findings.remarks.push(Problem::in_file(name, message));
        }
        self.describe_skipped(rows, file, &texts, findings);
        Ok(())
    }

    fn list_missing(&self, rows: &Rows<'_>, other: usize, texts: &Texts) -> String {
        let missing = self.missing.get(&other).map_or(&[][..], Vec::as_slice);
        let line = |at| format!("\n    lacking: {} ({})", texts.text(at), texts.place(rows, at));
        let mut list: String = missing.iter().take(ROWS_SHOWN).map(|row| line(row.at)).collect();
        if missing.len() > ROWS_SHOWN {
            list += &format!("\n    and {} more", missing.len() - ROWS_SHOWN);
        }
        list
    }

    fn summary(&self, rows: &Rows<'_>, other: usize, flags: &[&Flag], texts: &Texts) -> String {
        let (title, count) = (rows.title(other), counted(flags.len(), "row"));
        if flags.iter().all(|flag| flag.cause == Cause::TakenOut) {
            let option = rows.replaces_option(other).unwrap_or_default();
            return format!(
                "has {count} that {title} took out. If this file is out of date, correct or remove what is listed below. To go back to the old version, add \
                 `{option}`; if it is new money, add `--accept-suspects`."
            );
        }
        let is_part = self.kinships.get(&other).is_some_and(|it| it.is_part);
        let is_version = self
            .kinships
            .get(&other)
            .is_some_and(|it| !is_part && (it.is_version || it.has_same_bytes))
            || flags
                .iter()
                .any(|flag| matches!(flag.cause, Cause::TakenOut | Cause::ReadDifferently));
        let added = || flags.iter().map(|flag| (flag.new.kind, flag.new.cents));
        let olds: BTreeMap<_, _> = flags
            .iter()
            .filter(|flag| flag.cause != Cause::TakenOut)
            .filter_map(|flag| flag.old)
            .map(|old| (old.at, old))
            .collect();
        let undone = olds.values().chain(self.missing.get(&other).into_iter().flatten());
        let net = added().chain(undone.map(|old| (old.kind, -old.cents)));
        let mut text = match is_version {
            true => format!("is very likely a new version of {title}, with {count} changed."),
            false => format!("has {count} that may be in {title} already."),
        };
        text += &format!(" As new money that adds {}", by_kind(added()));
        if flags.iter().all(|flag| flag.cause != Cause::ReadDifferently) {
            text += &format!("; as a correction, {}", by_kind(net));
        }
        text += &format!(".{}", self.list_missing(rows, other, texts));
        let events: Vec<String> =
            olds.keys().take(ROWS_SHOWN + 1).map(|at| rows.id(*at).to_string()).collect();
        let events = if (1..=ROWS_SHOWN).contains(&events.len()) {
            events.join(" ")
        } else {
            "EVENT...".into()
        };
        let singly = format!("run `vested reverse {events} --replace FILE --reason TEXT`");
        let correction = match rows.replaces_option(other) {
            _ if rows.files[other].is_staged => {
                "If one is the other's corrected version, append only that one".into()
            }
            Some(option) if !is_part => format!(
                "If it is the whole file corrected, add `{option}`. If it corrects only these rows, {singly}"
            ),
            _ => format!("If it is a correction, {singly}"),
        };
        text + &format!("\n    {correction}.\n    If it is new money, add `--accept-suspects`.")
    }

    /// Skipped rows whose owner may have meant them to count.
    fn describe_skipped(
        &self,
        rows: &Rows<'_>,
        file: usize,
        texts: &Texts,
        findings: &mut Findings,
    ) {
        let own = &rows.files[file];
        let mut remark = |at: RowAt, message: String| {
            findings.remarks.push(Problem::at(own.name, texts.line(at), message))
        };
        if let Some(&(new, old)) = self.returned.first() {
            let other = rows.file_of(old);
            remark(
                new,
                format!(
                    "this is an old version of {}, which took out {} of it, from this one on; nothing is brought back. To go back to it, add `{}`",
                    rows.title(other),
                    counted(self.returned.len(), "row"),
                    rows.replaces_option(other).unwrap_or_default()
                ),
            );
        }
        let is_replacing = |at| rows.files[rows.file_of(at)].replaced_by.is_some();
        if let Some(&(new, old)) = self.equals.reversed.first().filter(|it| is_replacing(it.1)) {
            remark(
                new,
                format!(
                    "skipped, like any row that was reversed by itself ({}); to put it back, append it alone with --allow-duplicates",
                    texts.place(rows, old)
                ),
            );
        }
        let is_known = self.kinships.values().any(|it| it.has_same_name);
        for (&other, shared) in self.equals.shared.iter().filter(|_| !is_known).take(ROWS_NAMED) {
            let (kinship, earlier) = (&self.kinships[&other], &rows.files[other]);
            let is_open = shared.identified == 0
                && shared.rows <= 2
                && own.days == earlier.days
                && earlier.replaced_by.is_none();
            if let Some((new, old)) = shared
                .example
                .filter(|it| is_open && !kinship.is_unrelated && self.equals.skipped.has(it.0))
            {
                remark(
                    new,
                    format!(
                        "skipped, as it equals {}. Nothing in it says whose it is, so if it is other money, give it an employer, member or ref",
                        texts.place(rows, old)
                    ),
                );
            }
        }
    }
}
