//! `vested value`

use super::options::Location;
use super::output::{Destination, caution, report_breaks};
use super::request::Request;
use super::status::Status;
use crate::api::{ValueRequest, Valued};
use crate::{Error, Result, render};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Json,
    Csv,
    /// One page for the board, with charts; it needs no network
    Html,
    /// A workbook of live formulas
    Xlsx,
}

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    request: Request,
    /// Show this member's working, year by year; a grouped row is named like census.csv:12
    #[arg(long, value_name = "ID")]
    member: Option<String>,
    /// Only two pages for the board: where we stand, what changed, what is due, and the risk ahead; as text or html
    #[arg(long, conflicts_with_all = ["member", "exhibits"])]
    brief: bool,
    #[command(flatten)]
    presentation: Presentation,
}

/// How a valuation or a projection is shown.
#[derive(clap::Args)]
pub(super) struct Presentation {
    /// Show only these exhibits, such as summary,funding; a wrong name lists them all
    #[arg(
        long = "exhibit",
        visible_alias = "exhibits",
        value_name = "NAME",
        value_delimiter = ','
    )]
    exhibits: Vec<String>,
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    destination: Destination,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    if args.brief {
        return args.presentation.brief(location, args.request);
    }
    let request = ValueRequest { member: args.member, ..args.presentation.request(args.request)? };
    args.presentation.show(&request.run(&location.open()?)?)
}

impl Presentation {
    /// Asks for what this will show.
    pub fn request(&self, request: Request) -> Result<ValueRequest> {
        if self.format == Format::Xlsx && self.destination.is_terminal() {
            return Err(Error::refused(
                "a workbook cannot be shown in a terminal; name a file, as in -o valuation.xlsx",
            ));
        }
        Ok(ValueRequest {
            exhibits: self.exhibits.clone(),
            with_statistics: self.format == Format::Html,
            ..request.into()
        })
    }

    fn brief(&self, location: &Location, request: Request) -> Result<Status> {
        let write = match self.format {
            Format::Text if !self.destination.is_named_as_a_page() => render::brief_text,
            Format::Text | Format::Html => render::brief_html,
            _ => {
                return Err(Error::refused(
                    "the brief is for reading; give --format html or text, or leave out --brief",
                ));
            }
        };
        let valued =
            ValueRequest { with_statistics: true, ..request.into() }.run(&location.open()?)?;
        caution(&valued.warnings);
        self.destination.write(|out| write(out, &valued))?;
        Ok(report_breaks(&valued.valuation))
    }

    pub fn show(&self, valued: &Valued) -> Result<Status> {
        let valuation = &valued.valuation;
        caution(&valued.warnings);
        if self.format == Format::Text {
            self.destination.warn_if_named_for(&["json", "csv", "html", "xlsx"]);
        }
        self.destination.write(|out| match self.format {
            Format::Text => Ok(render::valuation_text(out, valuation)?),
            Format::Json => Ok(render::valuation_json(out, valuation)?),
            Format::Csv => Ok(render::valuation_csv(out, valuation, valued.is_whole)?),
            Format::Html => render::valuation_html(out, valued),
            Format::Xlsx => Ok(render::valuation_xlsx(out, valued)?),
        })?;
        Ok(report_breaks(valuation))
    }
}
