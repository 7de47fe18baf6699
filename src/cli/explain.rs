//! `vested explain`

use super::options::Location;
use super::output::{Output, caution, report_breaks};
use super::request::Request;
use super::status::Status;
use crate::Result;
use crate::api::ExplainRequest;
use crate::render::{Explanation, Format};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The figure's id, such as funding.unfunded; `vested value --format csv` lists them
    figure: String,
    #[command(flatten)]
    request: Request,
    /// Stop this many formulas down [default: go on to the events]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let request =
        ExplainRequest { figure: args.figure, valuation: args.request.into(), depth: args.depth };
    let explained = request.run(&location.open()?)?;
    caution(&explained.valued.warnings);
    let explanation =
        Explanation { explained: &explained, events_command: location.command("events") };
    match args.output.format {
        Format::Text => args.output.destination.write(|out| Ok(explanation.write_text(out)?)),
        _ => args.output.report(&explanation.report()),
    }?;
    Ok(report_breaks(&explained.valued.valuation))
}
