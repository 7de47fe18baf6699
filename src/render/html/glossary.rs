//! The terms of a US valuation report, and links to them from wherever they are used.

use minijinja::{HtmlEscape, Value};
use serde::Serialize;

#[derive(Serialize)]
pub(super) struct Term {
    pub name: &'static str,
    pub meaning: &'static str,
    pub anchor: String,
}

/// Each term, the words by which it appears (in lower case), and what it means.
const TERMS: [(&str, &[&str], &str); 22] = [
    (
        "Actuarial accrued liability (AAL)",
        &["actuarial accrued liability", "accrued liability"],
        "What the benefits that members have earned so far are worth today, if the assumptions come true.",
    ),
    (
        "Actuarial gain or loss",
        &["actuarial loss", "actuarial gain", "investment loss", "liability experience"],
        "By how much the year went better or worse than was assumed.",
    ),
    (
        "Actuarial value of assets (AVA)",
        &["actuarial value of assets", "actuarial value"],
        "The assets with investment gains and losses taken in over several years, which steadies the contribution.",
    ),
    (
        "Actuarially determined contribution (ADC)",
        &["actuarially determined contribution", "determined contribution", "recommended"],
        "What the employer should pay for a year: its share of the normal cost, and a payment toward the UAAL.",
    ),
    (
        "Accumulated benefit obligation",
        &["accumulated benefit obligation"],
        "The value of benefits earned so far on today's pay, with no future raises.",
    ),
    (
        "Amortization",
        &["amortization"],
        "Paying off the UAAL in yearly payments with interest, like a mortgage.",
    ),
    (
        "Annual required contribution (ARC)",
        &["annual required contribution", "required contribution"],
        "The yardstick for contributions under the older accounting standards, GASB 25 and 27.",
    ),
    (
        "Appropriation",
        &["appropriation", "appropriated"],
        "Money that the sponsoring government puts in its budget for the fund. It can be cut before it is paid.",
    ),
    ("Covered payroll", &["covered payroll"], "The pay on which contributions are based."),
    (
        "Deferred outflow or inflow",
        &["deferred outflow", "deferred inflow"],
        "A loss or a gain that the employer's accounts will take in over later years.",
    ),
    (
        "Discount rate",
        &["discount rate", "interest rate", "rate of return"],
        "The yearly return at which future payments are brought to today's value. A lower one makes the liability larger.",
    ),
    (
        "Fiduciary net position",
        &["fiduciary net position"],
        "The fund's assets at market value, less what it owes, as its financial statements show them.",
    ),
    (
        "Funded ratio",
        &["funded ratio"],
        "Assets as a share of the liability. At 100% the fund has a dollar for each dollar of benefits earned.",
    ),
    (
        "GASB",
        &["gasb"],
        "The Governmental Accounting Standards Board. Its Statement 67 is for a plan's accounts, and 68 for its employers'.",
    ),
    ("Market value", &["market value"], "What the assets would sell for."),
    (
        "Net pension liability (NPL)",
        &["net pension liability"],
        "The total pension liability less the fiduciary net position: the gap, as the accounts show it.",
    ),
    (
        "Net pension obligation",
        &["net pension obligation"],
        "Under GASB 27, what the employer has paid too little over the years, with interest.",
    ),
    (
        "Normal cost",
        &["normal cost", "normal contribution", "service cost"],
        "The cost of the benefits that members earn in one year.",
    ),
    (
        "Receivable",
        &["receivable"],
        "A contribution that is promised for a year and counted as an asset, but not yet paid.",
    ),
    ("Statutory minimum", &["statutory minimum"], "The least that the law lets the employer pay."),
    (
        "Total pension liability (TPL)",
        &["total pension liability"],
        "The value of benefits earned so far, measured as GASB 67 prescribes.",
    ),
    (
        "Unfunded actuarial accrued liability (UAAL)",
        &["unfunded actuarial accrued liability", "unfunded liability", "uaal", "unfunded"],
        "The actuarial accrued liability less the actuarial value of assets: the gap that future contributions must close.",
    ),
];

fn anchor(term: usize) -> String {
    format!("term-{}", term + 1)
}

/// The first and longest term in `text`: which it is, and where.
fn find(text: &str) -> Option<(usize, std::ops::Range<usize>)> {
    let lower = text.to_ascii_lowercase();
    let spellings = TERMS
        .iter()
        .enumerate()
        .flat_map(|(term, (_, words, _))| words.iter().map(move |words| (term, words)));
    let found = spellings.filter_map(|(term, words)| {
        lower.find(words).map(|start| (term, start..start + words.len()))
    });
    found.min_by_key(|(_, place)| (place.start, std::cmp::Reverse(place.end)))
}

fn link(term: usize, text: &str, attributes: &str) -> String {
    format!("<a class=\"term\" href=\"#{}\"{attributes}>{}</a>", anchor(term), HtmlEscape(text))
}

/// A sentence with each of its terms linked.
pub(super) fn with_terms(mut text: &str) -> Value {
    let mut html = String::new();
    while let Some((term, place)) = find(text) {
        html += &format!(
            "{}{}",
            HtmlEscape(&text[..place.start]),
            link(term, &text[place.clone()], "")
        );
        text = &text[place.end..];
    }
    Value::from_safe_string(format!("{html}{}", HtmlEscape(text)))
}

/// A label, linked whole to its first term. Tab passes over it, to go from figure to figure.
pub(super) fn as_term(label: &str) -> Value {
    find(label).map_or_else(
        || label.into(),
        |(term, _)| Value::from_safe_string(link(term, label, " tabindex=\"-1\"")),
    )
}

/// The terms that `html` links to, in alphabetical order.
pub(super) fn linked_from(html: &str) -> Vec<Term> {
    let used = TERMS
        .iter()
        .enumerate()
        .filter(|(term, _)| html.contains(&format!("href=\"#{}\"", anchor(*term))));
    let mut terms: Vec<Term> = used
        .map(|(term, &(name, _, meaning))| Term { name, meaning, anchor: anchor(term) })
        .collect();
    terms.sort_by_key(|term| term.name);
    terms
}
