//! A valuation as one page for the board, in the order of an actuary's report.

mod basis;
mod brief;
mod chart;
mod glossary;
mod members;
mod page;
mod phrase;
mod pictures;
mod plain;
mod story;
mod table;
mod trail;
mod trends;
mod withheld;

use std::io::Write;

pub(crate) use self::brief::{brief_html, brief_text};
use self::chart::Chart;
use self::members::Members;
use self::page::Page;
pub(crate) use self::plain::report_html;
use self::story::Story;
use crate::api::Valued;
use crate::error::Result;
use crate::figure::Exhibit;
use crate::valuation::Valuation;

type Picture = fn(&Valuation) -> Option<Chart>;

/// Each chapter's title, its charts, and the ids of its exhibits. Any other exhibit joins
/// the chapter of the one before it.
const CHAPTERS: [(&str, &[Picture], &[&str]); 10] = [
    ("What-if", &[], &["what-if"]),
    ("Key results", &[], &["summary", "balance-sheet"]),
    (MEMBERSHIP, &[pictures::membership, trends::pay_and_allowances], &["membership"]),
    (
        "Assets",
        &[trends::allocation, trends::allocation_by_year],
        &["statement", "allocation", "market", "smoothing"],
    ),
    ("Liabilities", &[], &["liability", "normal-cost"]),
    ("Contribution", &[pictures::appropriations, pictures::contributions], &["funding", "minimum"]),
    ("Experience", &[pictures::waterfall], &["experience"]),
    ("Ratios and risk", &[], &["ratios", "abo"]),
    ("Accounting", &[], &["fiduciary-changes", "arc", "npo", "progress", "required"]),
    ("Methods", &[], &["methods"]),
];
const MEMBERSHIP: &str = "Membership";

/// Unless it is whole, the page has only the valuation's exhibits: no story, chart or appendix.
pub(crate) fn valuation_html(out: &mut dyn Write, valued: &Valued) -> Result<()> {
    let (valuation, fund, is_whole) = (&valued.for_the_board(), &valued.fund, valued.is_whole);
    let mut page = Page::new(valuation, valuation.title());
    if let Some(last) = valuation.projected_to {
        let charts = if is_whole { pictures::projection(valuation, last) } else { Vec::new() };
        page.chapter("Projection", charts, &valuation.exhibits);
        return Ok(page.write(out, valued)?);
    }
    let mut members = Members::of(valued, valuation).unwrap_or_default();
    let draw = |pictures: &[Picture]| -> Vec<Chart> {
        pictures.iter().filter(|_| is_whole).filter_map(|picture| picture(valuation)).collect()
    };
    if is_whole {
        (page.tiles, page.story) = (Story(valuation).tiles(), Story(valuation).overview());
    }
    page.overview = draw(&[pictures::assets_and_liabilities, pictures::funded_ratio]);
    for ((title, pictures, _), exhibits) in
        CHAPTERS.into_iter().zip(by_chapter(&valuation.exhibits))
    {
        let mut charts = draw(pictures);
        charts.extend(members.by_age.take_if(|_| title == MEMBERSHIP));
        page.chapter(title, charts, exhibits);
    }
    if is_whole {
        for (title, tables) in basis::appendices(fund, &fund.basis_at(valuation.as_of)?) {
            page.tables(title, Vec::new(), tables);
        }
        page.tables("Appendix: census", Vec::new(), members.tables);
    }
    Ok(page.write(out, valued)?)
}

fn by_chapter(exhibits: &[Exhibit]) -> [Vec<&Exhibit>; CHAPTERS.len()] {
    let mut chapters: [Vec<&Exhibit>; CHAPTERS.len()] = Default::default();
    // An exhibit that opens the report goes with the key results.
    let mut chapter = 1;
    for exhibit in exhibits {
        chapter =
            CHAPTERS.iter().position(|(_, _, ids)| ids.contains(&exhibit.id)).unwrap_or(chapter);
        chapters[chapter].push(exhibit);
    }
    chapters
}
