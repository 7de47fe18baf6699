//! The keys of `[plan]`, which say what the fund is, and the date of a `[[basis]]`.

use serde_json::Value;

use crate::calendar::{Calendar, Date};
use crate::event::{Status, keyword, slug};
use crate::plan::choices::Denomination;
use crate::plan::key::{description, section};
use crate::plan::setting::Read;
use crate::plan::spelling::{DateOrder, DecimalMark, TextEncoding};
use crate::plan::value_type::ValueType;

const MAX_NAME_BYTES: usize = 500;
const MAX_STATUS_BYTES: usize = 100;

section!(Identity {
    /// The fund's name, as reports show it.
    name: FundName => description("name", "Name").otherwise("Required");

    /// The last day of the fiscal year. `02-28` and `02-29` both mean the last day of February.
    fiscal_year_end: Calendar
        => description("fiscal_year_end", "End of the fiscal year").otherwise("Required");

    /// A further status of members, and the built-in one that it is valued as.
    status: Status => description("statuses.NAME", "Status");
});

section!(
/// How an office writes its files, for those that do not show it.
FileConventions {
    /// How to read 03/04/2010, where a file does not show it.
    date_order: DateOrder => description("date_order", "Order of dates");

    /// How to read 3.000, where a file does not show it.
    decimal_mark: DecimalMark => description("decimal_mark", "Decimal mark");

    /// The encoding of text that is neither Unicode nor Windows-1252.
    encoding: TextEncoding => description("encoding", "Encoding");

    /// What the amounts of event files and of published figures count, where a row's `amounts_in` does
    /// not say. The ledger holds dollars.
    amounts_in: Denomination => description("amounts_in", "Unit of amounts").otherwise("Dollars");
});

section!(Dating {
    /// The first valuation date that the basis applies to.
    effective: Date => description("effective", "Effective").otherwise("Required");
});

pub(crate) struct FundName;

impl ValueType for FundName {
    type Value = String;
    const NAME: &str = "text";

    fn read(value: &Value) -> Read<String> {
        let name = value.as_str().unwrap_or_default().trim();
        if (1..=MAX_NAME_BYTES).contains(&name.len()) {
            return Ok(name.into());
        }
        Err(format!("write the fund's name in quotes, in at most {MAX_NAME_BYTES} bytes"))
    }

    fn described() -> String {
        "Text".into()
    }
}

impl ValueType for Calendar {
    type Value = Self;
    const NAME: &str = "text";

    fn read(value: &Value) -> Read<Self> {
        Self::parse(value.as_str().unwrap_or_default())
            .ok_or_else(|| "write the month and day, like \"06-30\"".into())
    }

    fn described() -> String {
        "Month and day, such as `\"06-30\"`".into()
    }
}

impl ValueType for Status {
    type Value = Self;
    const NAME: &str = "text";

    fn read(value: &Value) -> Read<Self> {
        value.as_str().and_then(Self::parse).ok_or_else(|| {
            let known = Self::ALL.map(Self::name).join(", ");
            format!("write the status that it is valued as, one of {known}")
        })
    }

    fn described() -> String {
        "A built-in status".into()
    }
}

/// Whether a plan may declare a status of this name.
pub(super) fn check_status_name(name: &str) -> Read<()> {
    // A census means something else by the first four, and the figures' ids by the rest.
    const TAKEN: [&str; 8] =
        ["died", "dead", "deceased", "left", "employed", "retired", "in_payment", "total"];
    let mut taken = Status::ALL.map(Status::name).into_iter().chain(TAKEN);
    if name.is_empty() || name.len() > MAX_STATUS_BYTES || slug(name) != name {
        Err(format!(
            "status {name:?} is not a plain name; write it in lower case with _ between words, like special_retirement"
        ))
    } else if taken.any(|taken| keyword(taken) == keyword(name)) {
        Err(format!("status {name:?} has a meaning already; choose another name"))
    } else {
        Ok(())
    }
}
