//! What the registry knows of a key, and the macro by which each is declared.

use rust_decimal::Decimal;
use serde_json::Value;

use super::setting::{Read, brief};
use super::value_type::ValueType;
use crate::figure::Unit;

/// What sort of decision a key records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Nature {
    /// What is expected of the future.
    Assumption,
    /// How costs are measured, spread and reported.
    Method,
    /// What members are promised, and what they pay for it.
    BenefitTerm,
    /// What the fund is, and how its files are written.
    Description,
}

impl Nature {
    pub fn name(self) -> &'static str {
        match self {
            Self::Assumption => "assumption",
            Self::Method => "method",
            Self::BenefitTerm => "benefit-term",
            Self::Description => "description",
        }
    }
}

/// A key, and the values of it under which another key applies.
#[derive(Clone, Copy)]
pub(crate) struct Condition(pub &'static Key, pub &'static [&'static str]);

/// One key of a plan file.
#[derive(Clone, Copy)]
pub(crate) struct Key {
    /// A part in capitals stands for a name of the user's: `allowance.WHO.increase`. `ID` may have dots.
    pub name: &'static str,
    /// As a report's line names it.
    pub label: &'static str,
    pub meaning: &'static str,
    pub nature: Nature,
    /// As the plan file would write it.
    pub default: Option<&'static str>,
    /// What holds when a key with no default is not set.
    pub otherwise: Option<&'static str>,
    /// It has an effect if any of these holds, or if there are none.
    pub applies_under: &'static [Condition],
    /// The one value that may be stated where it has no effect.
    pub idle_value: Option<&'static str>,
    pub value_type: AnyType,
}

/// A [`ValueType`] without its Rust type, so that keys can stand in one list.
#[derive(Clone, Copy)]
pub(crate) struct AnyType {
    pub name: &'static str,
    pub unit: Unit,
    pub choices: &'static [&'static str],
    pub described: fn() -> String,
    pub number: fn(&Value) -> Option<Decimal>,
    are_equal: fn(&Value, &Value) -> bool,
}

impl AnyType {
    const fn of<T: ValueType>() -> Self {
        Self {
            name: T::NAME,
            unit: T::UNIT,
            choices: T::CHOICES,
            described: T::described,
            number: |value| T::number(&T::read(value).ok()?),
            are_equal: |a, b| T::read(a).is_ok_and(|a| T::read(b) == Ok(a)),
        }
    }
}

/// The value that a plan file's text stands for.
pub(crate) fn literal(text: &str) -> Value {
    match text {
        "true" | "false" => (text == "true").into(),
        "[]" => Value::Array(Vec::new()),
        _ => text.into(),
    }
}

/// The start of a declaration; [`section!`] adds the type, the default and the meaning.
#[derive(Clone, Copy)]
pub(super) struct Declaration {
    name: &'static str,
    label: &'static str,
    nature: Nature,
    otherwise: Option<&'static str>,
    applies_under: &'static [Condition],
    idle_value: Option<&'static str>,
}

const fn declare(nature: Nature, name: &'static str, label: &'static str) -> Declaration {
    Declaration { name, label, nature, otherwise: None, applies_under: &[], idle_value: None }
}

pub(super) const fn assumption(name: &'static str, label: &'static str) -> Declaration {
    declare(Nature::Assumption, name, label)
}

pub(super) const fn method(name: &'static str, label: &'static str) -> Declaration {
    declare(Nature::Method, name, label)
}

pub(super) const fn benefit_term(name: &'static str, label: &'static str) -> Declaration {
    declare(Nature::BenefitTerm, name, label)
}

pub(super) const fn description(name: &'static str, label: &'static str) -> Declaration {
    declare(Nature::Description, name, label)
}

impl Declaration {
    pub const fn otherwise(self, words: &'static str) -> Self {
        Self { otherwise: Some(words), ..self }
    }

    pub const fn under(self, conditions: &'static [Condition]) -> Self {
        Self { applies_under: conditions, ..self }
    }

    pub const fn idle_at(self, value: &'static str) -> Self {
        Self { idle_value: Some(value), ..self }
    }

    pub const fn of<T: ValueType>(
        self,
        meaning: &'static str,
        default: Option<&'static str>,
    ) -> Key {
        let Self { name, label, nature, otherwise, applies_under, idle_value } = self;
        let (meaning, value_type) = (meaning.trim_ascii(), AnyType::of::<T>());
        Key {
            name,
            label,
            meaning,
            nature,
            default,
            otherwise,
            applies_under,
            idle_value,
            value_type,
        }
    }
}

impl Key {
    /// Whether `given` is this key, with the user's own name where the key takes one.
    pub fn matches<'a>(&self, given: &'a str) -> Option<&'a str> {
        if let Some(group) = self.name.strip_suffix("ID") {
            return given.strip_prefix(group);
        }
        let (mut parts, mut own_name) = (given.split('.'), "");
        for wanted in self.name.split('.') {
            match parts.next()? {
                part if wanted.starts_with(char::is_uppercase) => own_name = part,
                part if part == wanted => (),
                _ => return None,
            }
        }
        parts.next().is_none().then_some(own_name)
    }

    /// Whether `value` means the same as the plan file's `text`.
    pub fn is_value(&self, value: &Value, text: &str) -> bool {
        self.are_equal(value, &literal(text))
    }

    pub fn are_equal(&self, one: &Value, other: &Value) -> bool {
        (self.value_type.are_equal)(one, other)
    }
}

/// Keys that are read into one struct.
pub(crate) trait Section: Default {
    const KEYS: &'static [&'static Key];

    /// `None` unless `key` is one of its own. `given` is the key as the user wrote it.
    fn set(&mut self, key: &Key, given: &str, value: &Value) -> Option<Read<()>>;
}

pub(super) fn read<T: ValueType>(given: &str, value: &Value) -> Read<T::Value> {
    T::read(value).map_err(|fault| match T::FAULT_NAMES_VALUE {
        true => format!("{given}: {fault}"),
        false => format!("{given} is {}; {fault}", brief(value)),
    })
}

/// Declares keys. Each becomes a field of the struct, which is an `Option` unless it has a default,
/// and a constant of the same name: `basis.assets.years` is the value, and `Assets::years` the key.
/// Its doc comment is its meaning in the manual.
macro_rules! section {
    ($(#[doc = $doc:literal])* $section:ident {$(
        $(#[doc = $meaning:literal])+
        $field:ident: $type:ty $(= $default:literal)? => $declaration:expr;
    )+}) => {
        $(#[doc = $doc])*
        #[derive(Clone, Debug, PartialEq)]
        pub(crate) struct $section {
            $(pub $field: section!(@type $type $(, $default)?),)+
        }

        #[allow(non_upper_case_globals)]
        impl $section {$(
            pub const $field: &$crate::plan::key::Key =
                &$declaration.of::<$type>(concat!($($meaning),+), section!(@text $($default)?));
        )+}

        impl Default for $section {
            fn default() -> Self {
                Self { $($field: section!(@default $type $(, $default)?),)+ }
            }
        }

        impl $crate::plan::key::Section for $section {
            const KEYS: &[&$crate::plan::key::Key] = &[$(Self::$field),+];

            fn set(
                &mut self,
                key: &$crate::plan::key::Key,
                given: &str,
                value: &serde_json::Value,
            ) -> Option<$crate::plan::setting::Read<()>> {
                $(if key.name == Self::$field.name {
                    let read = $crate::plan::key::read::<$type>(given, value);
                    return Some(read.map(|read| self.$field = read.into()));
                })+
                None
            }
        }
    };
    // A section of which a narrower one replaces only the keys that it names. None has a default.
    (layered $(#[doc = $doc:literal])* $section:ident {$(
        $(#[doc = $meaning:literal])+ $field:ident: $type:ty => $declaration:expr;
    )+}) => {
        section!($(#[doc = $doc])* $section { $($(#[doc = $meaning])+ $field: $type => $declaration;)+ });

        impl $section {
            pub fn or(self, wider: &Self) -> Self {
                Self { $($field: self.$field.or_else(|| wider.$field.clone()),)+ }
            }
        }
    };
    (@type $type:ty) => { Option<<$type as $crate::plan::value_type::ValueType>::Value> };
    (@type $type:ty, $default:literal) => { <$type as $crate::plan::value_type::ValueType>::Value };
    (@text) => { None };
    (@text $default:literal) => { Some($default) };
    (@default $type:ty) => { None };
    (@default $type:ty, $default:literal) => {
        <$type as $crate::plan::value_type::ValueType>::read(&$crate::plan::key::literal($default))
            .expect("a key's default is of its type")
    };
}
pub(super) use section;
