//! How an office spells dates, numbers and text in its files.

use std::str::FromStr;

use encoding_rs::Encoding;
use serde_json::Value;

use super::setting::Read;
use super::value_type::ValueType;
use crate::event::keyword;

/// The order of the day, month and year in a date such as `03/04/10`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Month first.
    Mdy,
    /// Day first.
    Dmy,
    /// Year first. Needed only for two-digit years, and never inferred.
    Ymd,
}

impl FromStr for DateOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match keyword(text).as_str() {
            "mdy" | "monthfirst" => Ok(Self::Mdy),
            "dmy" | "dayfirst" => Ok(Self::Dmy),
            "ymd" | "yearfirst" => Ok(Self::Ymd),
            _ => Err(format!("{text:?} is not a date order; use mdy, dmy or ymd")),
        }
    }
}

/// What stands between the dollars and the cents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.50`
    Point,
    /// `1.234,50`
    Comma,
}

impl FromStr for DecimalMark {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().to_lowercase().as_str() {
            "point" | "period" | "dot" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(format!("{text:?} is not a decimal mark; use point or comma")),
        }
    }
}

/// An encoding by its web name or its Windows code page.
pub(crate) fn encoding_named(name: &str) -> Result<&'static Encoding, String> {
    let lower = name.trim().to_lowercase();
    let label = match lower.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" | "ansi" => "windows-1252",
        "mac-roman" | "macroman" => "macintosh",
        other => other,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        format!(
            "{name:?} is not an encoding; use one such as utf-8, utf-16, windows-1252 or shift_jis"
        )
    })
}

pub(crate) struct TextEncoding;

fn text_of(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

impl ValueType for DateOrder {
    type Value = Self;
    const NAME: &str = "choice";
    const CHOICES: &[&str] = &["mdy", "dmy", "ymd"];
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self::Value> {
        text_of(value).parse()
    }
}

impl ValueType for DecimalMark {
    type Value = Self;
    const NAME: &str = "choice";
    const CHOICES: &[&str] = &["point", "comma"];
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self::Value> {
        text_of(value).parse()
    }
}

impl ValueType for TextEncoding {
    type Value = &'static Encoding;
    const NAME: &str = "text";
    const FAULT_NAMES_VALUE: bool = true;

    fn read(value: &Value) -> Read<Self::Value> {
        encoding_named(&text_of(value))
    }

    fn described() -> String {
        "A name such as `windows-1251`".into()
    }
}
