//! Finds the header among a file's first rows, and says where each column lies.

use crate::error::{Error, Problem, Problems, Result, suggestion};
use crate::event::keyword;
use crate::import::source::{Record, Source, View};
use crate::import::spelling::number::Side;
use crate::import::spelling::quoted;
use crate::import::{Input, ReadOptions};

/// The header must be among this many first rows that hold anything.
const MAX_TITLE_ROWS: usize = 100;
const MAX_NAME_BYTES: usize = 200;
/// A name this like that of a missing column is a slip, and ignoring it would lose data.
const SLIP_LIKENESS: f64 = 0.75;
/// The position of a column that the file lacks: past the end of every row.
pub(super) const ABSENT: usize = usize::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holds {
    Text,
    Id,
    Date,
    /// Money that a total row sums.
    Amount,
    /// Money that it does not.
    Balance,
    Number,
}

/// A column that a kind of file may have. Rows are asked for it by its place in the declared list.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Column<'a> {
    pub name: &'a str,
    aliases: &'a [&'a str],
    pub(super) holds: Holds,
    pub(super) is_required: bool,
    /// Whether a name close to its own may well mean something else, as Employee does.
    is_like_others: bool,
    /// Which of `CR` and `DR` is positive, where they are allowed.
    pub(super) positive: Option<Side>,
}

impl<'a> Column<'a> {
    const fn new(name: &'a str, holds: Holds) -> Self {
        Self {
            name,
            aliases: &[],
            holds,
            is_required: false,
            is_like_others: false,
            positive: None,
        }
    }

    pub const fn text(name: &'a str) -> Self {
        Self::new(name, Holds::Text)
    }

    /// Text that identifies something, and that a spreadsheet may have mangled as a number.
    pub const fn id(name: &'a str) -> Self {
        Self::new(name, Holds::Id)
    }

    pub const fn date(name: &'a str) -> Self {
        Self::new(name, Holds::Date)
    }

    /// Money, which a total row is checked against.
    pub const fn amount(name: &'a str) -> Self {
        Self::new(name, Holds::Amount)
    }

    /// Money that it makes no sense to sum.
    pub const fn balance(name: &'a str) -> Self {
        Self::new(name, Holds::Balance)
    }

    pub const fn number(name: &'a str) -> Self {
        Self::new(name, Holds::Number)
    }

    pub const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub const fn like_others(self) -> Self {
        Self { is_like_others: true, ..self }
    }

    /// Other names for it, in order of preference.
    pub const fn or(self, aliases: &'a [&'a str]) -> Self {
        Self { aliases, ..self }
    }

    pub(in crate::import) const fn positive(self, side: Side) -> Self {
        Self { positive: Some(side), ..self }
    }

    pub(super) fn is_money(&self) -> bool {
        matches!(self.holds, Holds::Amount | Holds::Balance)
    }
}

/// Where the declared columns lie under one header.
#[derive(Clone)]
pub(super) struct Layout {
    pub line: u64,
    pub positions: Vec<usize>,
    pub names: Vec<String>,
}

/// A header cell's keyword, and the same without a closing note such as `(USD)`.
fn keywords(cell: &str) -> [String; 2] {
    if cell.len() > MAX_NAME_BYTES {
        return Default::default();
    }
    // "Account #" and "Rate %" are other columns than "Account" and "Rate".
    let cell = &cell.replace('#', "no").replace('%', "pct");
    [keyword(cell), keyword(cell.split(['(', '[']).next().unwrap_or_default())]
}

impl Layout {
    pub fn of(record: Record<'_>, columns: &[Column<'_>]) -> Self {
        let cells: Vec<_> = record.filled().map(|(at, cell)| (at, keywords(cell))).collect();
        // Each of the first rows is tried against every alias, and the first letter rules out most.
        let mut starts = [false; 256];
        for key in cells.iter().flat_map(|(_, keys)| keys).filter(|key| !key.is_empty()) {
            starts[usize::from(key.as_bytes()[0])] = true;
        }
        let find = |name: &str| {
            if matches!(name.as_bytes(), [first @ b'a'..=b'z', next, ..] if next.is_ascii() && !starts[usize::from(*first)])
            {
                return None;
            }
            let [wanted, _] = keywords(name);
            let wanted = Some(wanted).filter(|wanted| !wanted.is_empty())?;
            (0..2).find_map(|form| cells.iter().find(|(_, keys)| keys[form] == wanted)).map(|c| c.0)
        };
        let named: Vec<_> = columns.iter().map(|column| find(column.name)).collect();
        let position = |(column, found): (&Column<'_>, &Option<usize>)| {
            let mut aliased = column.aliases.iter().filter_map(|alias| find(alias));
            found.or_else(|| aliased.find(|at| !named.contains(&Some(*at)))).unwrap_or(ABSENT)
        };
        Self {
            line: record.line,
            positions: columns.iter().zip(&named).map(position).collect(),
            names: (0..record.width()).map(|at| record.cell(at).into()).collect(),
        }
    }

    /// The header again, as where two exports were joined. Its columns may have moved.
    pub fn repeated(record: Record<'_>, columns: &[Column<'_>]) -> Option<Self> {
        let is_value =
            |cell: &str| cell.bytes().all(|byte| !byte.is_ascii_alphabetic() && byte.is_ascii());
        let is_named = |cell: &str| columns.iter().any(|column| column.name == cell);
        if record.filled().any(|(_, cell)| cell.len() > 4 && is_value(cell) && !is_named(cell)) {
            return None;
        }
        Some(Self::of(record, columns)).filter(|layout| layout.is_header(columns))
    }

    fn found(&self) -> usize {
        self.positions.iter().filter(|&&at| at != ABSENT).count()
    }

    fn missing<'a>(&self, columns: &[Column<'a>]) -> impl Iterator<Item = Column<'a>> {
        let absent = columns.iter().zip(&self.positions).filter(|(_, at)| **at == ABSENT);
        absent.map(|(column, _)| *column)
    }

    pub fn is_header(&self, columns: &[Column<'_>]) -> bool {
        self.found() >= columns.len().min(2)
            && !self.missing(columns).any(|column| column.is_required)
    }

    fn unknown(&self) -> impl Iterator<Item = &str> {
        let names = self.names.iter().enumerate();
        let unknown = names.filter(|(at, name)| !name.is_empty() && !self.positions.contains(at));
        unknown.map(|(_, name)| name.as_str())
    }

    /// Reports columns that are doubled or misspelt, and unless `is_foreign` those that go unread.
    pub fn review(
        &self,
        file: &str,
        columns: &[Column<'_>],
        is_foreign: bool,
        problems: &mut Problems,
    ) {
        let at_header = |message| Problem::at(file, self.line, message);
        let used: Vec<_> = self.positions.iter().filter_map(|&at| self.names.get(at)).collect();
        let mut ignored = Vec::new();
        for name in self.unknown() {
            let [key, _] = keywords(name);
            let is_slip = |column: &Column<'_>| {
                !column.is_like_others
                    && strsim::normalized_damerau_levenshtein(&key, &keyword(column.name))
                        >= SLIP_LIKENESS
            };
            if used.iter().any(|used| keywords(used)[0] == key) {
                let name = quoted(name);
                problems
                    .push(at_header(format!("two columns are named {name}; rename or remove one")));
            } else if is_foreign {
                continue;
            } else if let Some(meant) = self.missing(columns).find(is_slip) {
                problems.push(at_header(format!(
                    "column {} is unknown (did you mean {:?}?); correct it, or give it a name unlike that to have it ignored",
                    quoted(name),
                    meant.name
                )));
            } else {
                let hint = suggestion(
                    name,
                    self.missing(columns)
                        .filter(|column| !(column.is_like_others && key.starts_with("employee")))
                        .map(|column| column.name),
                );
                ignored.push(format!("{}{hint}", quoted(name)));
            }
        }
        if !ignored.is_empty() {
            let plural = if ignored.len() > 1 { "s" } else { "" };
            problems.warn(at_header(format!("ignored unknown column{plural} {}", listed(ignored))));
        }
    }

    fn lacking(&self, file: &str, columns: &[Column<'_>]) -> Error {
        let required = columns.iter().filter(|column| column.is_required).map(|column| column.name);
        let required = required.collect::<Vec<_>>().join(", ");
        let mut missing: Vec<_> =
            self.missing(columns).filter(|column| column.is_required).collect();
        if missing.is_empty() {
            missing = self.missing(columns).collect();
        }
        let describe = |column: &Column<'_>| {
            let like = self.unknown().find(|name| !suggestion(name, [column.name]).is_empty());
            let hint =
                like.map(|name| format!(" (did you mean {:?} by {}?)", column.name, quoted(name)));
            format!("{:?}{}", column.name, hint.unwrap_or_default())
        };
        let names = self.names.iter().filter(|name| !name.is_empty()).map(|name| quoted(name));
        let is_unsplit = self.names.iter().any(|name| name.matches([',', ';', '\t']).count() > 1);
        let hint = if is_unsplit {
            ", each in a cell of its own (a spreadsheet's Text to Columns splits them)"
        } else {
            ""
        };
        let message = format!(
            "no column {} among {}; the file needs a header row that names {required}{hint}",
            missing.iter().map(describe).collect::<Vec<_>>().join(" or "),
            listed(names.collect())
        );
        Problem::at(file, self.line, message).into()
    }
}

fn listed(mut names: Vec<String>) -> String {
    const SHOWN: usize = 20;
    if names.len() > SHOWN {
        let more = format!("and {} more", names.len() - SHOWN);
        names.splice(SHOWN.., [more]);
    }
    names.join(", ")
}

/// A row above the header.
pub(crate) struct Title {
    pub line: u64,
    pub cells: Vec<String>,
}

/// A view of the file, read as far as its header or the row most like one.
pub(super) struct Located {
    pub view: View,
    pub source: Source,
    pub layout: Layout,
    pub titles: Vec<Title>,
}

impl Located {
    pub fn in_view(input: &Input, view: &View, columns: &[Column<'_>]) -> Result<Option<Self>> {
        let (mut source, mut titles, mut best) = (view.rows(input), Vec::new(), None::<Layout>);
        while titles.len() < MAX_TITLE_ROWS && source.advance()? {
            let record = source.record();
            if record.filled().next().is_none() {
                continue;
            }
            let layout = Layout::of(record, columns);
            if layout.is_header(columns) {
                best = Some(layout);
                break;
            }
            let cells = layout.names.iter().take(1000).map(|cell| cell.chars().take(500).collect());
            titles.push(Title { line: record.line, cells: cells.collect() });
            if best.as_ref().is_none_or(|best| layout.found() > best.found()) {
                best = Some(layout);
            }
        }
        Ok(best.map(|layout| Self { view: view.clone(), source, layout, titles }))
    }

    /// Under whichever separator, or on whichever sheet, has the header. Also the sheets left unread.
    pub fn find(
        input: &Input,
        options: &ReadOptions,
        columns: &[Column<'_>],
    ) -> Result<(Self, Vec<String>)> {
        let mut candidates = Self::candidates(input, options, columns)?;
        let sheets = |fits: bool| {
            let chosen = candidates.iter().filter(|c| c.layout.is_header(columns) == fits);
            chosen.filter_map(|c| c.view.sheet_name()).map(quoted).collect::<Vec<_>>()
        };
        let (fitting, others) = (sheets(true), sheets(false));
        if fitting.len() > 1 {
            return Err(input.fault(format!(
                "sheets {} each have rows to read; choose one with --sheet",
                listed(fitting)
            )));
        }
        candidates.reverse();
        let merit =
            |c: &Self| (c.layout.is_header(columns), c.layout.found(), c.layout.names.len());
        match candidates.into_iter().max_by_key(merit) {
            Some(best) if best.layout.is_header(columns) => Ok((best, others)),
            Some(best) => Err(best.layout.lacking(&input.name, columns)),
            None => Err(input.fault("is empty; export it again")),
        }
    }

    pub fn candidates(
        input: &Input,
        options: &ReadOptions,
        columns: &[Column<'_>],
    ) -> Result<Vec<Self>> {
        let (mut candidates, mut first_error) = (Vec::new(), None);
        for view in View::all(input, options)? {
            match Self::in_view(input, &view, columns) {
                Ok(located) => candidates.extend(located),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        // A wrong separator can break a limit that the right one keeps.
        let is_found = candidates.iter().any(|found| found.layout.is_header(columns));
        first_error.filter(|_| !is_found).map_or(Ok(candidates), Err)
    }
}
