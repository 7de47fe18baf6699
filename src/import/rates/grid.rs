//! Rates laid out as they are printed: ages down the side, and years or service across the top.

use super::table::{Axes, Rates, label};
use crate::calendar::YEARS;
use crate::error::{Problem, Result};
use crate::import::source::View;
use crate::import::{Input, ReadOptions};

/// The heads must be among this many first rows.
const MAX_TITLE_ROWS: u64 = 100;

/// The row above the rates.
struct Heads {
    /// The position of the column that names the rows, and the text above it.
    side: usize,
    corner: String,
    /// Each column's position and number.
    across: Vec<(usize, i32)>,
}

impl Heads {
    /// A row of rising whole numbers, after at most one cell of text.
    fn of(cells: &[(usize, &str)]) -> Option<Self> {
        let corner = cells.first().filter(|(_, text)| label(text).is_none());
        let numbers = cells[usize::from(corner.is_some())..].iter();
        let across: Vec<_> =
            numbers.map(|(at, text)| Some((*at, label(text)?))).collect::<Option<_>>()?;
        let side = corner.map(|(at, _)| *at).or(across.first()?.0.checked_sub(1))?;
        let corner = corner.map_or(String::new(), |(_, text)| text.to_lowercase());
        // The Society of Actuaries' own export heads even a single column so.
        let is_grid = across.len() > 1 || corner == "row\\column";
        (is_grid && across.is_sorted_by(|a, b| a.1 < b.1)).then_some(Self { side, corner, across })
    }

    fn axes(&self) -> std::result::Result<Axes, String> {
        let first = |word: &str| self.corner.find(word).unwrap_or(usize::MAX);
        match &self.across[..] {
            [(_, year), ..] if YEARS.contains(year) => Ok(Axes::AgeAndYear),
            [_] => Ok(Axes::Age),
            _ if first("age") < first("service") => Ok(Axes::AgeAndService),
            _ if first("service") < first("age") => Ok(Axes::ServiceAndAge),
            _ => {
                Err("write `age` or `service` above the first column, to say what its rows are"
                    .into())
            }
        }
    }
}

/// `None` unless the file is laid out so.
pub(in crate::import) fn read_grid(input: &Input, options: &ReadOptions) -> Result<Option<Rates>> {
    let mut found = Vec::new();
    for view in View::all(input, options)? {
        if let Some(rates) = in_view(input, &view)? {
            let Some(sheet) = view.sheet_name() else { return Ok(Some(rates)) };
            found.push(Rates { title: sheet.into(), ..rates });
        }
    }
    if let [_, _, ..] = &found[..] {
        let sheets: Vec<_> = found.iter().map(|rates| format!("{:?}", rates.title)).collect();
        return Err(input.fault(format!(
            "sheets {} each have rates; choose one with {{ file = \"...\", sheet = {} }}",
            sheets.join(", "),
            sheets[0]
        )));
    }
    Ok(found.pop())
}

fn in_view(input: &Input, view: &View) -> Result<Option<Rates>> {
    let (mut rows, mut heads, mut rates) = (view.rows(input), None::<Heads>, None::<Rates>);
    loop {
        match rows.advance() {
            Ok(true) => (),
            // A wrong separator may make nonsense of a file that is sound.
            Err(error) if rates.is_some() => return Err(error),
            _ => break,
        }
        let record = rows.record();
        let cells: Vec<_> = record.filled().collect();
        let fault = |message: String| Problem::at(&input.name, record.line, message);
        let row = heads.as_ref().and_then(|heads| Some((heads, label(record.cell(heads.side))?)));
        match (row, &mut rates) {
            _ if cells.is_empty() => (),
            (Some((heads, row)), rates) => {
                let axes = heads.axes().map_err(fault)?;
                let lacking = heads.across.iter().find(|(at, _)| record.cell(*at).is_empty());
                if let Some((_, year)) = lacking.filter(|_| axes == Axes::AgeAndYear) {
                    return Err(fault(format!("it has no rate for age {row} in {year}")).into());
                }
                let rates = rates.get_or_insert_with(|| Rates::by(axes));
                for (at, text) in cells.iter().filter(|(at, _)| *at > heads.side) {
                    let column = heads.across.iter().find(|(position, _)| position == at);
                    let (_, column) =
                        column.ok_or_else(|| fault(format!("{text:?} is under no heading")))?;
                    let text = if view.separator() == Some(b',') {
                        (*text).into()
                    } else {
                        text.replace(',', ".")
                    };
                    rates
                        .insert(row, Some(*column).filter(|_| axes != Axes::Age), &text)
                        .map_err(fault)?;
                }
            }
            // A note under the table is one cell; anything more is a row that would be lost.
            (None, Some(_)) if cells.len() > 1 => {
                return Err(fault(format!(
                    "{:?} is not an age or a length of service",
                    cells[0].1
                ))
                .into());
            }
            (None, Some(_)) => (),
            (None, None)
                if record.line > MAX_TITLE_ROWS
                    || (cells[0].0 == 0 && cells.len() > 1 && label(cells[0].1).is_some()) =>
            {
                break;
            }
            (None, None) => heads = Heads::of(&cells),
        }
    }
    rates.map(|rates| rates.checked().map_err(|fault| input.fault(fault))).transpose()
}
