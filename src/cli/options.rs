//! Options that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use vested_ledger::Options;

use super::output::warn;
use crate::calendar::Date;
use crate::error::Result;
use crate::history::History;
use crate::import::spelling::number::{self, Numeral};
use crate::money::Cents;
use crate::plan::DecimalMark;
use crate::record::{self, CommitInfo};
use crate::replay::Fund;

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
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.wait, options.notify) = (Duration::from_secs(self.wait.into()), warn);
        options
    }

    pub fn open(&self) -> Result<History> {
        History::open(&self.path, &self.options())
    }

    /// A command line that runs `arguments` on this ledger.
    pub fn command(&self, arguments: &str) -> String {
        let is_plain = |c: char| c.is_alphanumeric() || "/._-:@".contains(c);
        match self.shown() {
            path if path == DEFAULT_LEDGER => format!("vested {arguments}"),
            path if path.chars().all(is_plain) => format!("vested -L {path} {arguments}"),
            path => format!("vested -L '{}' {arguments}", path.replace('\'', r"'\''")),
        }
    }

    /// For messages: it never shows a password.
    pub fn shown(&self) -> String {
        vested_ledger::display_location(&self.path)
    }
}

#[derive(clap::Args)]
pub(super) struct KnownAt {
    /// Use only what was recorded by this commit (a number or hash) or time (UTC)
    #[arg(long, value_name = "COMMIT|TIME")]
    known_at: Option<String>,
}

impl KnownAt {
    pub fn commit(&self, history: &History) -> Result<u64> {
        history.resolve(self.known_at.as_deref())
    }

    pub fn replay(&self, history: &History) -> Result<Fund> {
        history.replay(self.commit(history)?)
    }
}

#[derive(clap::Args)]
pub(super) struct Author {
    /// Who is recording this [default: VESTED_AUTHOR, or the login name]
    #[arg(long, value_name = "NAME")]
    author: Option<String>,
}

impl Author {
    pub fn name(&self) -> String {
        self.author.clone().unwrap_or_else(record::default_author)
    }

    pub fn info(&self, message: String, dry_run: bool) -> CommitInfo {
        CommitInfo { author: self.name(), message, dry_run }
    }
}

#[derive(clap::Args)]
pub(super) struct Reason {
    /// Why; it is kept for good, in the event and in the log
    #[arg(id = "reason", long = "reason", short = 'm', value_name = "TEXT", value_parser = reason)]
    pub text: String,
}

fn reason(text: &str) -> Result<String, &'static str> {
    Some(text.trim().to_owned()).filter(|text| !text.is_empty()).ok_or("say why, in a few words")
}

pub(super) fn amount(text: &str) -> Result<Cents, &'static str> {
    let numeral = Numeral::parse(text).filter(|it| it.side.is_none() && !it.is_percent);
    let cents = numeral.and_then(|it| number::cents(it.with(DecimalMark::Point)?).ok());
    cents.ok_or("write it like 1234.50")
}

pub(super) fn date(text: &str) -> Result<Date> {
    text.parse()
}
