//! Keeps a pension fund's history and rebuilds its actuarial valuation from it.
//!
//! [`Ledger`] appends and values. The module [`api`] has a request for each other job.
//!
//! ```
//! # fn main() -> vested::Result<()> {
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("fund.ledger");
//! let mut ledger = vested::Ledger::create(&path)?;
//! let files = ["plan.toml", "fy2006-2010-summary.csv", "fy2011.csv"];
//! ledger.append(files.map(|file| format!("fixtures/sprs/{file}")), "Fiscal 2011")?;
//!
//! let valuation = ledger.value("2011-07-01".parse()?)?;
//! assert_eq!(valuation.figure("funding.contribution"), Some(89_535_903.into()));
//! # Ok(())
//! # }
//! ```

mod actuarial;
pub mod api;
mod calendar;
mod census;
mod cli;
mod error;
mod event;
mod figure;
#[cfg(fuzzing)]
pub mod fuzzing;
mod history;
mod import;
mod money;
mod plan;
mod progress;
mod reconcile;
mod record;
mod render;
mod replay;
mod review;
mod valuation;
mod web;

pub use api::{Appended, Ledger};
pub use calendar::Date;
pub use cli::run;
pub use error::{Error, Problem, Result};
pub use rust_decimal::Decimal;
pub use valuation::Valuation;
