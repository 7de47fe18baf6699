//! The keys by which a plan works out figures of its own.

use serde_json::Value;

use crate::figure::{NamesUsed, parse};
use crate::plan::key::{description, method, section};
use crate::plan::setting::Read;
use crate::plan::value_type::{OrNone, ValueType};

const MAX_LABEL_BYTES: usize = 200;

section!(OwnFigures {
    /// Defines the figure ID, or replaces the built-in one.
    formula: OrNone<FormulaText> => method("formula.ID", "Formula");

    /// What the report calls a figure that a formula defines.
    label: Label => description("label.ID", "Label").otherwise("Its id, in words");
});

pub(crate) struct FormulaText;

impl ValueType for FormulaText {
    type Value = String;
    const NAME: &str = "formula";

    fn read(value: &Value) -> Read<String> {
        let text = String::read(value)?;
        parse(&text, &mut NamesUsed::default()).map(|_| text)
    }

    fn described() -> String {
        "A formula".into()
    }
}

pub(crate) struct Label;

impl ValueType for Label {
    type Value = String;
    const NAME: &str = "text";

    fn read(value: &Value) -> Read<String> {
        let text = String::read(value)?;
        match text.trim().len() {
            1..=MAX_LABEL_BYTES => Ok(text.trim().into()),
            _ => Err(format!("write a label of at most {MAX_LABEL_BYTES} bytes")),
        }
    }

    fn described() -> String {
        "Text".into()
    }
}
