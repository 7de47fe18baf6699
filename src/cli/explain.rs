//! `vested explain`

use super::Status;
use super::options::Location;
use super::output::{Output, warn};
use super::request::Request;
use crate::error::Result;
use crate::render::{Explanation, Format};
use crate::review;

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
    let history = location.open()?;
    let subject = args.request.subject(&history)?;
    let (fund, valuation) = (subject.census().fund, subject.valuation()?);
    let fig = valuation.require(&args.figure)?;
    let steps =
        review::explain(&history, fund, &valuation.graph, fig, args.depth.unwrap_or(usize::MAX))?;
    let explanation = Explanation {
        valuation: &valuation,
        fig,
        steps,
        events_command: location.command("events"),
    };
    match args.output.format {
        Format::Text => args.output.destination.write(|out| Ok(explanation.write_text(out)?)),
        _ => args.output.report(&explanation.report()),
    }?;
    valuation.breaks.iter().for_each(|found| warn(&format!("break: {}", found.message)));
    Ok(Status::finding_if(!valuation.breaks.is_empty()))
}
