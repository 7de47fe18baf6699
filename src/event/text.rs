//! Users' labels in the forms by which they are compared.

use unicode_normalization::UnicodeNormalization;

/// A category as part of a figure's id: `In payment: Service` is `in_payment.service`.
pub(crate) fn slug(category: &str) -> String {
    if category.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return category.to_ascii_lowercase();
    }
    let level = |level: &str| {
        let words = level.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join("_").to_lowercase()
    };
    let levels = category.split(':').map(level).filter(|level| !level.is_empty());
    levels.collect::<Vec<_>>().join(".")
}

/// Whether the slug `inner` is `outer` or a level below it. Everything is within the empty slug.
pub(crate) fn is_within(inner: &str, outer: &str) -> bool {
    let rest = inner.strip_prefix(outer);
    outer.is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

/// A name without its case, spacing and punctuation: `Fiscal Year` and `fiscal_year` are equal.
pub(crate) fn keyword(text: &str) -> String {
    if text.is_ascii() {
        let mut word = text.to_ascii_lowercase();
        word.retain(|c| c.is_ascii_alphanumeric());
        return word;
    }
    text.nfkc().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
