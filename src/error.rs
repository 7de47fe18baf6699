//! Errors, and the list of everything wrong with a user's files.

use std::fmt;

/// More bad rows than this are counted but not listed.
const MAX_LISTED_PROBLEMS: usize = 10_000;

/// The result of anything that `vested` can refuse.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something was not done. Nothing was written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request cannot be met; the text says why and what to do.
    #[error("{0}")]
    Refused(String),
    /// The input files have faults.
    #[error("{}", listing(problems, *unlisted))]
    #[non_exhaustive]
    Input {
        /// The faults, in the order found.
        problems: Vec<Problem>,
        /// How many more there were.
        unlisted: u64,
    },
    /// The stored history fails its checks.
    #[error("the history is damaged at commit {commit}: {reason}")]
    #[non_exhaustive]
    Damaged {
        /// The first bad commit.
        commit: u64,
        /// What is wrong with it.
        reason: String,
    },
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl Error {
    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self::Refused(message.into())
    }

    pub(crate) fn damaged(commit: u64, reason: impl Into<String>) -> Self {
        Self::Damaged { commit, reason: reason.into() }
    }
}

impl From<vested_ledger::Error> for Error {
    fn from(error: vested_ledger::Error) -> Self {
        match error {
            vested_ledger::Error::Damaged(damage) => Self::damaged(damage.commit, damage.reason),
            vested_ledger::Error::NotFound(_) => Self::Refused(format!(
                "{error}; check the path given with -L, or create one with `vested init`"
            )),
            other => Self::Refused(other.to_string()),
        }
    }
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Input { problems: vec![problem], unlisted: 0 }
    }
}

fn listing(problems: &[Problem], unlisted: u64) -> String {
    let mut lines: Vec<String> = problems.iter().map(Problem::to_string).collect();
    if unlisted > 0 {
        lines.push(format!("and {unlisted} more"));
    }
    lines.join("\n")
}

/// One fault in a user's file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Problem {
    /// The file's name.
    pub file: String,
    /// The line or sheet row, from 1, unless the fault is the whole file's.
    pub line: Option<u64>,
    /// The value, what is wrong with it, and what to do.
    pub message: String,
}

impl Problem {
    pub(crate) fn at(file: &str, line: impl Into<u64>, message: impl Into<String>) -> Self {
        Self { file: file.into(), line: Some(line.into()), message: message.into() }
    }

    pub(crate) fn in_file(file: &str, message: impl Into<String>) -> Self {
        Self { file: file.into(), line: None, message: message.into() }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "{}:{line}: {}", self.file, self.message),
            None => write!(f, "{}: {}", self.file, self.message),
        }
    }
}

/// A row that is read as an event, but perhaps should not be. It is a suspect unless the ledger holds it.
#[derive(Clone, Debug)]
pub(crate) struct Doubt {
    pub problem: Problem,
    /// Whether it is recorded only if the user accepts it.
    pub refuses: bool,
}

/// Gathers faults, so that one pass reports them all, and warnings, which refuse nothing.
#[derive(Clone, Debug, Default)]
pub(crate) struct Problems {
    listed: Vec<Problem>,
    unlisted: u64,
    pub warnings: Vec<Problem>,
    pub doubts: Vec<Doubt>,
}

impl Problems {
    pub fn push(&mut self, problem: Problem) {
        if self.listed.len() < MAX_LISTED_PROBLEMS {
            self.listed.push(problem);
        } else {
            self.unlisted += 1;
        }
    }

    pub fn warn(&mut self, warning: Problem) {
        if self.warnings.len() < MAX_LISTED_PROBLEMS {
            self.warnings.push(warning);
        }
    }

    pub fn doubt(&mut self, problem: Problem, refuses: bool) {
        if self.doubts.len() < MAX_LISTED_PROBLEMS {
            self.doubts.push(Doubt { problem, refuses });
        }
    }

    /// The value, or `None` with the input's faults kept. Other errors pass through.
    pub fn absorb<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Error::Input { problems, unlisted }) => {
                problems.into_iter().for_each(|problem| self.push(problem));
                self.unlisted += unlisted;
                Ok(None)
            }
            Err(other) => Err(other),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.listed.is_empty()
    }

    /// Refuses if there is any fault.
    pub fn check(&self) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        Err(Error::Input { problems: self.listed.clone(), unlisted: self.unlisted })
    }
}

/// ` (did you mean "amount"?)` if one of `known` is close to `given`; otherwise nothing.
pub(crate) fn suggestion<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let given: String = given.chars().take(100).collect::<String>().to_lowercase();
    known
        .into_iter()
        .map(|name| (strsim::normalized_damerau_levenshtein(&given, name), name))
        .filter(|(likeness, _)| *likeness >= 0.6)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(String::new, |(_, name)| format!(" (did you mean {name:?}?)"))
}
