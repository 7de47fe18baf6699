//! `vested explain`

use super::options::Location;
use super::output::{Output, caution, report_breaks};
use super::request::Request;
use super::status::Status;
use crate::Result;
use crate::api::{ExplainRequest, ValueRequest};
use crate::render::{Explanation, Format};

#[derive(clap::Args)]
pub(super) struct Args {
    /// The figure's id, such as funding.unfunded; `vested value --format csv` lists them
    figure: String,
    #[command(flatten)]
    request: Request,
    /// Trace this member's part in the figure; a grouped row is named like census.csv:12
    #[arg(long, value_name = "ID")]
    member: Option<String>,
    /// Stop this many formulas down [default: go on to the events]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    #[command(flatten)]
    output: Output,
}

pub(super) fn run(location: &Location, args: Args) -> Result<Status> {
    let valuation = ValueRequest { member: args.member, ..args.request.into() };
    let request = ExplainRequest { figure: args.figure, valuation, depth: args.depth };
    let explained = request.run(&location.open()?)?;
    caution(&explained.valued.warnings);
    let explanation = Explanation {
        explained: &explained,
        events_command: location.command("events"),
        value_command: location.command("value"),
    };
    match args.output.format {
        Format::Text => args.output.destination.write(|out| Ok(explanation.write_text(out)?)),
        _ => args.output.report(&explanation.report()),
    }?;
    Ok(report_breaks(&explained.valued.valuation))
}
