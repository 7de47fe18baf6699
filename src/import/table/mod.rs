//! The one reader of tables: declare the columns, then take the rows of data one by one.
//! Titles, empty rows, repeated headers and totals are dealt with here.

mod cells;
mod conventions;
mod header;
mod inspect;
mod row;
mod shape;
mod sum;
mod totals;

use conventions::Conventions;
use header::{ABSENT, Holds, Layout, Located};
pub(crate) use header::{Column, Title};
pub(crate) use row::Row;
use sum::{Label, Sum};

use super::source::{Form, Record, Source, assumed_encoding};
use super::spelling::{date, quoted};
use super::{Input, ReadOptions};
use crate::error::{Problem, Problems, Result};
use crate::money::Cents;
use crate::progress::Task;

pub(crate) struct Table<'a> {
    input: &'a Input,
    columns: &'a [Column<'a>],
    /// Another system's export, whose further columns are no news.
    is_foreign: bool,
    source: Source,
    separator: Option<u8>,
    layout: Layout,
    titles: Vec<Title>,
    conventions: Conventions<'a>,
    last_date: date::LastDate,
    /// The columns, among those that the file has, that tell a row of data from any other.
    dated: Option<usize>,
    summed: Vec<usize>,
    identifying: Vec<usize>,
    /// How far the header's names run without a gap.
    named_width: usize,
    /// The current row's amounts by column, where they could be read.
    amounts: Vec<Option<Cents>>,
    sums: Vec<Sum>,
    rows: u64,
    rows_since_total: u64,
    short_rows: u64,
    has_warned_of_strays: bool,
    progress: Task,
}

impl<'a> Table<'a> {
    /// Finds the header. Unknown columns are reported to `problems`.
    pub fn open(
        input: &'a Input,
        options: &ReadOptions,
        columns: &'a [Column<'a>],
        problems: &mut Problems,
    ) -> Result<Self> {
        Self::start(input, options, columns, false, problems)
    }

    /// For another system's export: columns that were not declared are passed over in silence.
    pub fn open_foreign(
        input: &'a Input,
        options: &ReadOptions,
        columns: &'a [Column<'a>],
        problems: &mut Problems,
    ) -> Result<Self> {
        Self::start(input, options, columns, true, problems)
    }

    /// Whether the file has a header with the required ones of `columns`, and two at least.
    pub fn fits(input: &Input, options: &ReadOptions, columns: &[Column<'_>]) -> Result<bool> {
        let candidates = Located::candidates(input, options, columns)?;
        Ok(candidates.iter().any(|found| found.layout.is_header(columns)))
    }

    fn start(
        input: &'a Input,
        options: &ReadOptions,
        columns: &'a [Column<'a>],
        is_foreign: bool,
        problems: &mut Problems,
    ) -> Result<Self> {
        let (Located { view, source, layout, titles }, unread) =
            Located::find(input, options, columns)?;
        if let Some(sheet) = view.sheet_name().filter(|_| !unread.is_empty()) {
            let message = format!("read sheet {sheet:?}, and not {}", unread.join(", "));
            problems.warn(Problem::in_file(&input.name, message));
        }
        assumed_encoding(input, options.encoding)
            .into_iter()
            .for_each(|warning| problems.warn(warning));
        let mut table = Self {
            input,
            columns,
            is_foreign,
            last_date: date::LastDate::default(),
            progress: input.observer.start(format!("Reading {}", input.name), source.progress().1),
            source,
            separator: view.separator(),
            layout,
            titles,
            conventions: Conventions::new(input, options, columns, view),
            dated: None,
            summed: Vec::new(),
            identifying: Vec::new(),
            named_width: 0,
            amounts: vec![None; columns.len()],
            sums: columns.iter().map(|_| Sum::default()).collect(),
            rows: 0,
            rows_since_total: 0,
            short_rows: 0,
            has_warned_of_strays: false,
        };
        table.adopt_layout(problems);
        table.review_titles(problems);
        Ok(table)
    }

    fn adopt_layout(&mut self, problems: &mut Problems) {
        let (columns, positions) = (self.columns, &self.layout.positions);
        let holding = |holds| {
            (0..columns.len())
                .filter(move |&at| columns[at].holds == holds && positions[at] != ABSENT)
        };
        self.dated = holding(Holds::Date).next().filter(|&at| columns[at].is_required);
        self.summed = holding(Holds::Amount).collect();
        let keywords = holding(Holds::Text).filter(|&at| columns[at].is_required);
        self.identifying = holding(Holds::Id).chain(keywords).collect();
        self.named_width = self.layout.names.iter().take_while(|name| !name.is_empty()).count();
        self.amounts.fill(None);
        self.layout.review(&self.input.name, columns, self.is_foreign, problems);
        for name in self.layout.positions.iter().filter_map(|&at| self.layout.names.get(at)) {
            self.refuse_scaling(name, self.layout.line, problems);
        }
    }

    pub fn has(&self, column: usize) -> bool {
        self.layout.positions[column] != ABSENT
    }

    pub fn header_line(&self) -> u64 {
        self.layout.line
    }

    /// The rows above the header.
    pub fn titles(&self) -> &[Title] {
        &self.titles
    }

    /// An amount from outside the table's own cells, read as `column`'s are.
    pub fn loose_amount(
        &self,
        column: usize,
        text: &str,
        line: u64,
        problems: &mut Problems,
    ) -> Option<Cents> {
        let column = &self.columns[column];
        let unreadable = match self.conventions.cents(column, text, Form::Text, line) {
            Ok(cents) => return Some(cents),
            Err(unreadable) => unreadable,
        };
        let message =
            format!("{} {} {}", column.name, quoted(text), self.conventions.news(unreadable)?);
        problems.push(Problem::at(&self.input.name, line, message));
        None
    }

    /// A date outside the rows, read as the file's own are. One that cannot be is only warned of.
    pub fn loose_date(
        &self,
        text: &str,
        line: u64,
        problems: &mut Problems,
    ) -> Option<crate::calendar::Date> {
        let date = self.conventions.date(text, line, super::spelling::date::LAST_SHORT_YEAR).ok();
        if date.is_none() {
            let message = format!(
                "the date {} is left unread, as its order is not certain; give --date-order",
                quoted(text)
            );
            problems.warn(Problem::at(&self.input.name, line, message));
        }
        date
    }

    /// The row last given is not one that a total row sums.
    pub fn leave_out_of_totals(&mut self) {
        for &column in &self.summed {
            self.sums[column].remove(self.amounts[column].unwrap_or(0));
        }
    }

    /// Whether some amount is there, and all that are there could be read.
    #[inline(always)]
    fn read_amounts(&mut self) -> bool {
        let record = self.source.record();
        let (mut has_any, mut has_bad) = (self.summed.is_empty(), false);
        for &column in &self.summed {
            let at = self.layout.positions[column];
            let (text, form) = (record.cell(at), record.form(at));
            let any_spelling =
                || self.conventions.cents(&self.columns[column], text, form, record.line).ok();
            let cents = match text {
                "" => None,
                _ => self.conventions.plain_cents(text, form).or_else(any_spelling),
            };
            self.amounts[column] = cents;
            has_any |= cents.is_some();
            has_bad |= cents.is_none() && !text.is_empty();
        }
        has_any && !has_bad
    }

    #[inline]
    fn cell<'r>(&self, record: &Record<'r>, column: usize) -> &'r str {
        record.cell(self.layout.positions[column])
    }

    /// The quick test that nearly every row passes.
    #[inline(always)]
    fn is_plainly_data(&self, record: Record<'_>) -> bool {
        let bytes = |column: usize| record.bytes(self.layout.positions[column]);
        let is_label = |&column: &usize| {
            Label::is_possible(bytes(column))
                && Label::of(self.cell(&record, column)) > Some(Label::Phrase)
        };
        let is_dated = |column| {
            matches!(bytes(column), cell @ [b'0'..=b'9', ..] if cell.len() <= 10)
                || date::is_date(self.cell(&record, column))
        };
        self.dated.is_some_and(is_dated)
            && !self.repeats_sum()
            && !self.identifying.iter().any(is_label)
    }

    /// Whether an amount is the sum of the rows since the last total, as an unmarked total's is.
    #[inline]
    fn repeats_sum(&self) -> bool {
        let repeats = |&column: &usize| {
            self.amounts[column]
                .is_some_and(|cents| cents != 0 && i128::from(cents) == self.sums[column].latest())
        };
        self.summed.iter().any(repeats)
    }

    #[inline(always)]
    fn count_row(&mut self) {
        for &column in &self.summed {
            match self.amounts[column] {
                Some(cents) => self.sums[column].add(cents),
                None => {
                    self.sums[column].is_spoilt |=
                        !self.cell(&self.source.record(), column).is_empty()
                }
            }
        }
        self.rows += 1;
        self.rows_since_total += 1;
        if self.rows.is_multiple_of(4096) {
            self.progress.set(self.source.progress().0);
        }
    }

    /// Deals with a row that is empty, a header, a total or a note. True if it is data after all.
    fn sort_out(&mut self, problems: &mut Problems) -> bool {
        let record = self.source.record();
        let has_amount = self.amounts.iter().any(Option::is_some);
        if let Some(layout) =
            (!has_amount).then(|| Layout::repeated(record, self.columns)).flatten()
        {
            if layout.names != self.layout.names {
                self.layout = layout;
                self.adopt_layout(problems);
            }
            self.sums.iter_mut().for_each(Sum::note_header);
            self.rows_since_total = 0;
            return false;
        }
        if let Some(label) = self.total_label(record, problems) {
            self.check_total(label, problems);
            return false;
        }
        let is_blank = (0..self.columns.len()).all(|column| self.cell(&record, column).is_empty());
        let is_ruled = record.filled().all(|(_, cell)| cell.bytes().all(|b| b"-=_".contains(&b)));
        !is_blank && !is_ruled && (has_amount || !self.skip_note(record, problems))
    }
}
