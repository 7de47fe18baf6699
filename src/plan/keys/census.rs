//! What a plan says of its census.

use serde_json::Value;

use crate::plan::key::{description, section};
use crate::plan::setting::Read;
use crate::plan::value_type::ValueType;

const MAX_CAVEAT_BYTES: usize = 500;

section!(CensusSource {
    /// Whether the census is an estimate and not the fund's own records. Text says what was
    /// estimated, and reports quote it.
    estimated: Caveat = "false" => description("census.estimated", "Estimated census");
});

/// `None` if there is none, and empty if it is not put in words.
pub(crate) struct Caveat;

impl ValueType for Caveat {
    type Value = Option<String>;
    const NAME: &str = "flag-or-text";

    fn read(value: &Value) -> Read<Self::Value> {
        let text = value.as_str().unwrap_or_default().trim();
        match (value.as_bool(), text.to_lowercase().as_str()) {
            (Some(flag), _) => Ok(flag.then(String::new)),
            (_, "none" | "no" | "false") => Ok(None),
            (_, "yes" | "true") => Ok(Some(String::new())),
            _ if text.len() <= MAX_CAVEAT_BYTES && text.contains(char::is_alphabetic) => {
                Ok(Some(text.into()))
            }
            _ => Err(format!(
                "write true, false, or what was estimated, in quotes and in at most {MAX_CAVEAT_BYTES} bytes"
            )),
        }
    }

    fn described() -> String {
        "`true`, `false`, or a sentence".into()
    }
}

impl CensusSource {
    /// How every notice of an estimate begins.
    pub const ESTIMATED: &str = "The census is an estimate, not the fund's own records.";

    /// What a reader of the census must be told, if anything.
    pub fn notice(&self) -> Option<String> {
        let what = self.estimated.as_ref()?;
        let stop = if what.is_empty() || what.ends_with('.') { "" } else { "." };
        Some(format!("{} {what}{stop}", Self::ESTIMATED).trim_end().into())
    }
}
