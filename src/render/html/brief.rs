//! Two pages for the board: where we stand, what changed and why, what is due, and the risk ahead.

use std::io::Write;

use super::page::Page;
use super::pictures;
use super::story::Story;
use crate::api::Valued;
use crate::error::Result;
use crate::render::valuation_text::{heading, paragraph};

pub(crate) fn brief_html(out: &mut dyn Write, valued: &Valued) -> Result<()> {
    let valuation = &valued.for_the_board();
    let story = Story(valuation);
    let mut page = Page::new(valuation, format!("Brief for the board. {}", valuation.title()));
    (page.is_brief, page.tiles) = (true, story.tiles());
    let paid = pictures::appropriations(valuation).or_else(|| pictures::contributions(valuation));
    let charts = [pictures::funded_ratio(valuation), None, paid, None];
    for ((title, paragraphs), chart) in story.answers().into_iter().zip(charts) {
        page.answer(title, paragraphs, chart);
    }
    Ok(page.write(out, valued)?)
}

/// The same words without the charts, for a terminal or a mail.
pub(crate) fn brief_text(out: &mut dyn Write, valued: &Valued) -> Result<()> {
    let valuation = &valued.for_the_board();
    heading(out, valuation)?;
    for (title, paragraphs) in Story(valuation).answers().into_iter().filter(|it| !it.1.is_empty())
    {
        writeln!(out, "\n\n{title}\n{}", "=".repeat(title.len()))?;
        for (position, phrases) in paragraphs.iter().enumerate() {
            write!(out, "{}", if position > 0 { "\n" } else { "" })?;
            paragraph(
                out,
                "",
                &phrases.iter().flat_map(|it| [it.text.as_str(), &it.stop]).collect::<String>(),
            )?;
        }
    }
    Ok(())
}
