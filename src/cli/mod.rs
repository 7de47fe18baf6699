//! The command line: flags to a request of `api`, and its result through `render`.

mod accept;
mod append;
mod arguments;
mod census;
mod check;
mod checkpoint;
mod close;
mod demo;
mod diff;
mod events;
mod explain;
mod export;
mod init;
mod keygen;
mod keys;
mod log;
mod options;
mod output;
mod progress;
mod project;
mod reading;
mod reconcile;
mod request;
mod restore;
mod reverse;
mod serve;
mod statement;
mod status;
mod templates;
mod tie_out;
mod value;
mod verify;
mod wildcards;

use std::io::ErrorKind;
use std::panic;
use std::process::ExitCode;
use std::sync::Arc;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use options::Location;
use output::{Destination, warn};
use status::Status;

use crate::{Error, Result, api, render};

/// Keeps a pension fund's history, and rebuilds its actuarial valuation from it.
#[derive(Parser)]
#[command(
    name = "vested",
    version,
    after_help = "Start with `vested demo`.\n\nExit codes: 0 done and clean; 1 a finding (a break, a difference, a \
                  damaged history); 2 refused, with nothing written."
)]
struct Cli {
    #[command(flatten)]
    location: Location,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Build two real funds, value one, and say what to try next
    Demo(demo::Args),
    /// Open the books in a browser
    Serve(serve::Args),
    /// Create an empty ledger
    Init(init::Args),
    /// Write blank plan, event, census and mapping files to fill in
    Templates(templates::Args),
    /// List the keys of a plan file, with what each means
    Keys(keys::Args),
    /// Record plan, event and census files as one commit: all or nothing
    Append(append::Args),
    /// Replay the history and print the valuation at a date
    Value(value::Args),
    /// Project assets, liability and contribution, year by year
    Project(project::Args),
    /// Reconcile every year and list the breaks
    Check(check::Args),
    /// Compare a list of published figures with the replay
    TieOut(tie_out::Args),
    /// Match a bank or custodian statement against the recorded cash flows
    Reconcile(reconcile::Args),
    /// Print the changes in net position by month, and a trial balance
    Statement(statement::Args),
    /// Tabulate the membership and its movements, or show one member's history
    Census(census::Args),
    /// Trace a figure through its formula and operands down to the events
    Explain(explain::Args),
    /// Show the figures that moved between two commits or times, and the events that moved them
    Diff(diff::Args),
    /// Undo events or a commit with new events, and record what replaces them
    Reverse(reverse::Args),
    /// Record that suspect rows are right, so that `check` lists them no more
    Accept(accept::Args),
    /// Record a fiscal year's figures, and refuse later entries dated in it
    Close(close::CloseArgs),
    /// Unlock a closed fiscal year
    Reopen(close::ReopenArgs),
    /// List commits
    Log(log::Args),
    /// List events
    Events(events::Args),
    /// Check every stored byte and total against the hash chain
    Verify(verify::Args),
    /// Write the ledger's identity, length and head, signed if a key is given
    Checkpoint(checkpoint::Args),
    /// Make a key pair for signing checkpoints
    Keygen(keygen::Args),
    /// Write the whole history to one portable file: the backup
    Export(export::Args),
    /// Create a ledger from an export, with the same hashes
    Restore(restore::Args),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

fn parse() -> Result<Cli> {
    let given = Cli::command().get_matches_from(arguments::without_stray_passwords());
    let cli = Cli::from_arg_matches(&given).unwrap_or_else(|error| error.exit());
    arguments::keep_output_apart(&Cli::command(), &given, &cli.location.path)?;
    Ok(cli)
}

fn dispatch(Cli { location, command }: Cli) -> Result<Status> {
    match command {
        Command::Demo(args) => demo::run(&location, args),
        Command::Serve(args) => serve::run(&location, args),
        Command::Init(args) => init::run(&location, args),
        Command::Append(args) => append::run(&location, args),
        Command::Value(args) => value::run(&location, args),
        Command::Project(args) => project::run(&location, args),
        Command::Check(args) => check::run(&location, args),
        Command::TieOut(args) => tie_out::run(&location, args),
        Command::Reconcile(args) => reconcile::run(&location, args),
        Command::Statement(args) => statement::run(&location, args),
        Command::Templates(args) => templates::run(args),
        Command::Keys(args) => keys::run(args),
        Command::Census(args) => census::run(&location, args),
        Command::Explain(args) => explain::run(&location, args),
        Command::Diff(args) => diff::run(&location, args),
        Command::Accept(args) => accept::run(&location, args),
        Command::Reverse(args) => reverse::run(&location, args),
        Command::Close(args) => close::close(&location, args),
        Command::Reopen(args) => close::reopen(&location, args),
        Command::Log(args) => log::run(&location, args),
        Command::Events(args) => events::run(&location, args),
        Command::Verify(args) => verify::run(&location, args),
        Command::Checkpoint(args) => checkpoint::run(&location, args),
        Command::Keygen(args) => keygen::run(args),
        Command::Export(args) => export::run(&location, args),
        Command::Restore(args) => restore::run(&location, args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "vested", &mut script);
            Destination::default().write(|out| Ok(out.write_all(&script)?))?;
            Ok(Status::Clean)
        }
    }
}

/// Says why a command failed, if it did.
fn exit_code(outcome: Result<Status>) -> ExitCode {
    match outcome {
        Ok(Status::Clean) => ExitCode::SUCCESS,
        Ok(Status::Finding) => ExitCode::from(1),
        Err(Error::Io(error)) if error.kind() == ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            warn(&render::refusal(&error));
            ExitCode::from(if matches!(error, Error::Damaged { .. }) { 1 } else { 2 })
        }
    }
}

/// Runs the `vested` command on this process's arguments.
pub fn run() -> ExitCode {
    // A panic that is caught and reported as damage needs no trace, until the command is done.
    let usual = Arc::new(panic::take_hook());
    let hook = Arc::clone(&usual);
    panic::set_hook(Box::new(move |info| {
        if !api::panic_is_handled() {
            hook(info);
        }
    }));
    let code = exit_code(parse().and_then(dispatch));
    drop(panic::take_hook());
    if let Some(usual) = Arc::into_inner(usual) {
        panic::set_hook(usual);
    }
    code
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_options_of_a_command_clash() {
        Cli::command().debug_assert();
    }
}
