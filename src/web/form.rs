//! The fields of a query or of a posted form.

use std::fmt::Display;

use serde_json::Value;

use crate::{Date, Error, Result};

#[derive(Clone, Default)]
pub(super) struct Form(pub Vec<(String, String)>);

impl Form {
    pub fn decode(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().collect())
    }

    pub fn encode(&self) -> String {
        form_urlencoded::Serializer::new(String::new()).extend_pairs(&self.0).finish()
    }

    /// Every value under the name, with the empty ones, so that the columns of a grid line up.
    pub fn column(&self, name: &str) -> Vec<&str> {
        self.0.iter().filter(|(own, _)| own == name).map(|(_, value)| value.trim()).collect()
    }

    pub fn all(&self, name: &str) -> Vec<&str> {
        self.column(name).into_iter().filter(|value| !value.is_empty()).collect()
    }

    /// `None` if it was left empty.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.all(name).first().copied()
    }

    pub fn text(&self, name: &str) -> &str {
        self.get(name).unwrap_or_default()
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    /// A fault names the field and its value.
    pub fn read<T, E: Display>(
        &self,
        name: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Result<Option<T>> {
        let read = |text| {
            parse(text).map_err(|fault| {
                Error::refused(format!("{} {text:?}: {fault}", name.replace('_', " ")))
            })
        };
        self.get(name).map(read).transpose()
    }

    pub fn date(&self, name: &str) -> Result<Option<Date>> {
        self.read(name, str::parse)
    }

    /// Only the named fields that are filled in.
    pub fn only(&self, names: &[&str]) -> Self {
        let is_kept = |(name, value): &&(String, String)| {
            names.contains(&name.as_str()) && !value.trim().is_empty()
        };
        Self(self.0.iter().filter(is_kept).cloned().collect())
    }

    /// With this as the one value under the name.
    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.0.retain(|(own, _)| own != name);
        self.0.push((name.into(), value.to_string()));
        self
    }

    /// For a template to fill the form in again.
    pub fn values(&self) -> Value {
        Value::Object(
            self.0.iter().map(|(name, value)| (name.clone(), value.trim().into())).collect(),
        )
    }
}
