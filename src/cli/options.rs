//! Options that several commands share.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use super::output::warn;
use super::progress::Bars;
use crate::api::{self, OpenOptions, parse};
use crate::{Date, Ledger, Result};

const DEFAULT_LEDGER: &str = "./fund.ledger";

#[derive(clap::Args)]
#[command(next_help_heading = "Ledger")]
pub(super) struct Location {
    /// The ledger: a directory, an export, or a postgres:// address
    #[arg(
        short = 'L',
        long = "ledger",
        global = true,
        value_name = "PATH",
        default_value = DEFAULT_LEDGER
    )]
    #[arg(env = "VESTED_LEDGER", hide_env_values = true)]
    pub path: PathBuf,
    /// How long to wait for another command that is writing to the ledger
    #[arg(long, global = true, value_name = "SECONDS", default_value_t = 60, env = "VESTED_WAIT")]
    wait: u32,
}

impl Location {
    pub fn options(&self) -> OpenOptions {
        let options =
            OpenOptions::new().wait(Duration::from_secs(self.wait.into())).on_notice(warn);
        if !io::stderr().is_terminal() {
            return options;
        }
        let bars = Bars::shown();
        options.on_progress(move |progress| bars.update(progress))
    }

    pub fn open(&self) -> Result<Ledger> {
        self.options().open(&self.path)
    }

    /// A command line that runs `arguments` on this ledger.
    pub fn command(&self, arguments: &str) -> String {
        match self.shown() {
            path if path == DEFAULT_LEDGER => format!("vested {arguments}"),
            path => format!("vested -L {} {arguments}", quoted(&path)),
        }
    }

    /// For messages: it never shows a password.
    pub fn shown(&self) -> String {
        api::display_location(&self.path)
    }
}

/// A path as it is typed in this system's shell.
fn quoted(path: &str) -> String {
    let is_plain =
        |c: char| c.is_alphanumeric() || "/._-:@".contains(c) || std::path::is_separator(c);
    if path.chars().all(is_plain) {
        path.into()
    } else if cfg!(windows) {
        // cmd.exe knows no single quotes, and a last backslash would escape the double one.
        format!("\"{}\"", path.trim_end_matches('\\'))
    } else {
        format!("'{}'", path.replace('\'', r"'\''"))
    }
}

#[derive(clap::Args)]
pub(super) struct KnownAt {
    /// Use only what was recorded by this commit (a number or hash) or time (UTC)
    #[arg(id = "known_at", long = "known-at", value_name = "COMMIT|TIME")]
    pub point: Option<String>,
}

#[derive(clap::Args)]
pub(super) struct Author {
    /// Who is recording this [default: VESTED_AUTHOR, or the login name]
    #[arg(id = "author", long = "author", value_name = "NAME")]
    pub name: Option<String>,
}

#[derive(clap::Args)]
pub(super) struct Reason {
    /// Why; it is kept for good, in the event and in the log
    #[arg(id = "reason", long = "reason", short = 'm', value_name = "TEXT", value_parser = parse::reason)]
    pub text: String,
}

pub(super) fn date(text: &str) -> Result<Date> {
    text.parse()
}

/// Reads one of the library's values, each given with its name and its help.
pub(super) fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(T, &str, &str)],
) -> impl TypedValueParser<Value = T> {
    let named =
        |(_, name, help): &(T, &'static str, &'static str)| PossibleValue::new(name).help(help);
    PossibleValuesParser::new(choices.iter().map(named)).try_map(|given| {
        choices
            .iter()
            .find(|(_, name, _)| *name == given)
            .map(|choice| choice.0)
            .ok_or("it is not one of the choices")
    })
}
