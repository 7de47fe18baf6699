//! One self-contained page: chapters of charts and tables, and the trail under every figure.

use std::io::{self, Write};

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{Environment, Value, context};
use serde::Serialize;

use super::chart::Chart;
use super::glossary;
use super::phrase::Phrase;
use super::story::Tile;
use super::table::Grid;
use super::trail::trail;
use crate::api::Valued;
use crate::figure::{Exhibit, Fig};
use crate::render::provenance::alerts;
use crate::render::safe::for_page;
use crate::valuation::Valuation;

/// Their names end in `.html`, which makes the engine escape every value.
const TEMPLATES: [(&str, &str); 3] = [
    ("page.html", include_str!("assets/page.html")),
    ("table.html", include_str!("assets/table.html")),
    ("chart.html", include_str!("assets/chart.html")),
];
const STYLE: &str = concat!(
    include_str!("assets/page.css"),
    include_str!("assets/chart.css"),
    include_str!("assets/trail.css"),
    include_str!("assets/print.css"),
    include_str!("assets/brief.css"),
);
const SCRIPT: &str = include_str!("assets/trail.js");

#[derive(Serialize)]
pub(super) struct Chapter {
    pub title: String,
    pub story: Vec<Vec<Phrase>>,
    pub charts: Vec<Chart>,
    pub tables: Vec<Grid>,
}

/// Every figure on it must be in the valuation's graph.
#[derive(Serialize)]
pub(crate) struct Page<'a> {
    #[serde(skip)]
    valuation: &'a Valuation,
    title: String,
    pub(super) is_brief: bool,
    pub(super) tiles: Vec<Tile>,
    pub(super) story: Vec<Vec<Phrase>>,
    /// Beside the story, before the first chapter.
    pub(super) overview: Vec<Chart>,
    chapters: Vec<Chapter>,
}

impl<'a> Page<'a> {
    /// With the plan's name, commit, head and alerts, and nothing else yet.
    pub fn new(valuation: &'a Valuation, title: String) -> Self {
        let (tiles, story, overview, chapters) = Default::default();
        Self { valuation, title, is_brief: false, tiles, story, overview, chapters }
    }

    pub fn chapter<'e>(
        &mut self,
        title: &str,
        charts: Vec<Chart>,
        exhibits: impl IntoIterator<Item = &'e Exhibit>,
    ) {
        let graph = &self.valuation.graph;
        self.tables(
            title,
            charts,
            exhibits.into_iter().map(|exhibit| Grid::of_exhibit(exhibit, graph)),
        );
    }

    /// A chapter with nothing in it is left out.
    pub(super) fn tables(
        &mut self,
        title: &str,
        charts: Vec<Chart>,
        tables: impl IntoIterator<Item = Grid>,
    ) {
        let filled = tables.into_iter().filter(|table| !table.rows.is_empty());
        let tables: Vec<Grid> = filled.flat_map(Grid::fitted).collect();
        if !(charts.is_empty() && tables.is_empty()) {
            self.chapters.push(Chapter { title: title.into(), story: Vec::new(), charts, tables });
        }
    }

    /// A chapter of words, with a chart beside them.
    pub(super) fn answer(&mut self, title: &str, story: Vec<Vec<Phrase>>, chart: Option<Chart>) {
        if !story.is_empty() {
            self.chapters.push(Chapter {
                title: title.into(),
                story,
                charts: Vec::from_iter(chart),
                tables: Vec::new(),
            });
        }
    }

    fn figs(&self) -> Vec<Fig> {
        let phrases = self
            .story
            .iter()
            .chain(self.chapters.iter().flat_map(|chapter| &chapter.story))
            .flatten()
            .chain(self.tiles.iter().map(|tile| &tile.amount));
        let charts = self.chapters.iter().flat_map(|chapter| &chapter.charts).chain(&self.overview);
        let tables = self.chapters.iter().flat_map(|chapter| &chapter.tables);
        let figs = phrases.filter_map(|phrase| phrase.fig).chain(charts.flat_map(Chart::figs));
        figs.chain(tables.flat_map(Grid::figs)).collect()
    }

    pub fn write(&self, out: &mut dyn Write, valued: &Valued) -> io::Result<()> {
        // With no `<` in it, no text can end the script element that holds it.
        let trail = serde_json::to_string(&trail(self.valuation, valued, self.figs()))?
            .replace('<', "\\u003c");
        let page = self.render(trail).map_err(io::Error::other)?;
        // A checkout on Windows may give the templates its own line ends.
        out.write_all(for_page(&page.replace("\r\n", "\n")).as_bytes())
    }

    fn render(&self, trail: String) -> Result<String, minijinja::Error> {
        let mut engine = Environment::new();
        let syntax = SyntaxConfig::builder().trim_blocks(true).lstrip_blocks(true).build()?;
        engine.set_syntax(syntax);
        engine.add_filter("with_terms", glossary::with_terms);
        engine.add_filter("as_term", glossary::as_term);
        engine.add_filter("terms", |html: &str| Value::from(Serde(glossary::linked_from(html))));
        TEMPLATES.iter().try_for_each(|(name, source)| engine.add_template(name, source))?;
        let Valuation { plan, commit, head, as_of, .. } = self.valuation;
        engine.get_template("page.html")?.render(context! {
            page => Value::from(Serde(self)),
            alerts => Value::from(Serde(alerts(self.valuation))),
            plan => plan.as_str(),
            commit => *commit,
            head => head.to_string(),
            as_of => as_of.to_string(),
            style => Value::from_safe_string(STYLE.into()),
            script => Value::from_safe_string(SCRIPT.into()),
            trail => Value::from_safe_string(trail),
        })
    }
}
