//! Benefit rules and forms of payment, as sentences.

use serde_json::Value;

use super::values::{
    choice, dollars, elections, items, number, numbered, percent, plain, sentence, series, spaced,
    steps, text, years,
};

/// Whom a rule is for, such as `for men, at age 55 or over`. Empty if it is for all.
pub(super) fn conditions(when: &Value) -> Vec<String> {
    let span = |what: &str| {
        let [least, limit] = ["min", "below"].map(|end| when.get(format!("{end}_{what}")));
        match (least.map(plain), limit.map(plain)) {
            (Some(least), Some(limit)) => Some(format!("at least {least} but under {limit}")),
            (Some(least), None) => Some(format!("at least {least}")),
            (None, limit) => limit.map(|limit| format!("under {limit}")),
        }
    };
    let listed = |key: &str, words: fn(&str) -> String| {
        let names: Vec<_> = items(&when[key]).iter().map(|name| words(text(name))).collect();
        (!names.is_empty()).then(|| series(names, "or"))
    };
    let tier = |name: &str| match name {
        "default" => "the first tier".into(),
        _ => format!("tier {}", sentence(&spaced(name))),
    };
    let eligible = |name: &str| match name {
        "nothing" => "not yet eligible to retire".into(),
        _ => format!("eligible for {name} retirement"),
    };
    let parts = [
        when.get("sex").map(|sex| if sex == "male" { "for men" } else { "for women" }.into()),
        listed("tier", tier).map(|tiers| format!("in {tiers}")),
        span("age").map(|span| format!("aged {span}")),
        span("service").map(|span| format!("with {span} years of service")),
        span("points").map(|span| format!("with age plus service {span}")),
        listed("eligible_for", eligible).map(|states| format!("when {states}")),
    ];
    parts.into_iter().flatten().collect()
}

/// A sentence for each rule.
pub(super) fn benefit(rules: &Value) -> Vec<String> {
    let mut lines: Vec<String> = items(rules).iter().map(rule).collect();
    if lines.len() > 1 {
        lines.push("The first of these that is met applies.".into());
    }
    lines
}

fn rule(rule: &Value) -> String {
    let causes = items(&rule["on"]).iter().map(|cause| spaced(text(cause))).collect();
    let mut opening = vec![format!("On {}", series(causes, "or"))];
    opening.extend(conditions(&rule["when"]));
    let amount = amount(rule);
    let paid = match text(&rule["pays"]) {
        "refund" if amount.is_empty() => "a refund of the member's contributions".into(),
        "refund" => format!("a refund of {amount}"),
        "lump-sum" => format!("a lump sum of {amount}"),
        "spouse" => format!("an allowance to the spouse of {amount}"),
        _ if rule.get("end_age").is_some() => format!("an allowance of {amount}"),
        _ => format!("an allowance for life of {amount}"),
    };
    let term = |key: &str, words: &dyn Fn(&Value) -> String| rule.get(key).map(words);
    let terms = [
        term("final_years", &|it| format!("final pay is over {}", years(it))),
        term("reduction", &reduction),
        term("minimum", &|it| format!("at least {}", dollars(it))),
        term("maximum", &|it| format!("at most {}", dollars(it))),
        term("multiplier", &|it| format!("all multiplied by {}", plain(it))),
        term("start_age", &|it| match number(it) {
            Some(_) => format!("payable from age {}", plain(it)),
            None => format!("payable from {}", choice(it)),
        }),
        term("end_age", &|it| format!("payable until age {}", plain(it))),
        term("raised_until_service", &|it| {
            format!("rising with pay until the member would have had {} of service", years(it))
        }),
        term("form", &|it| format!("as the survivor's part of the form {}", spaced(text(it)))),
        match &rule["at_least_refund"] {
            Value::Bool(true) => Some("the member's contributions".into()),
            multiple => number(multiple)
                .filter(|multiple| !multiple.is_zero())
                .map(|_| format!("{} of the member's contributions", percent(multiple))),
        }
        .map(|refund: String| format!("or {refund} if worth more")),
        term("elections", &|it| format!("assumed to be taken as {}", elections(it))),
        term("elected", &|it| format!("assumed to be taken by {} of those entitled", percent(it))),
        term("load", &|it| format!("loaded by {}", percent(it))),
        (rule["insured"] == true).then(|| "paid by insurance".into()),
    ];
    let parts: Vec<_> = [paid].into_iter().chain(terms.into_iter().flatten()).collect();
    format!("{}: {}.", opening.join(", "), parts.join("; "))
}

fn amount(rule: &Value) -> String {
    if let Some(other) = rule.get("same_as") {
        return format!("the amount of the {} benefit", spaced(text(other)));
    }
    let of_pay = |share: &Value| format!("{} of final pay", percent(share));
    let after =
        rule.get("accrual_after").map(|it| format!(" (counting after the first {})", years(it)));
    let earned = |key: &str, shown: &dyn Fn(&Value) -> String| {
        let rates = rule.get(key)?;
        Some(for_each_year(rates, shown, "year of service") + after.as_deref().unwrap_or_default())
    };
    let shares = [rule.get("share").map(of_pay), earned("accrual", &of_pay)];
    let shares: Vec<_> = shares.into_iter().flatten().collect();
    let most = rule.get("max_share").map(|most| format!(", up to {} in all", percent(most)));
    let parts = [
        (!shares.is_empty()).then(|| shares.join(", plus ") + &most.unwrap_or_default()),
        rule.get("dollars").map(dollars),
        earned("dollars_per_year", &dollars),
        rule.get("account").map(|multiples| {
            let shown = |it: &Value| format!("{} of the member's contributions", percent(it));
            steps(multiples, &shown, &|years| format!("{years} years of service"))
        }),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", plus ")
}

/// Rates that each run from their key to the next; years before the first earn nothing.
fn for_each_year(rates: &Value, shown: &dyn Fn(&Value) -> String, year: &str) -> String {
    let entries = numbered(rates).unwrap_or_else(|| [(0, rates)].into());
    let ends = entries.keys().skip(1).map(Some).chain([None]);
    let is_nil = |rate: &Value| number(rate).is_some_and(|rate| rate.is_zero());
    let earning = entries.iter().zip(ends).filter(|((_, it), _)| entries.len() == 1 || !is_nil(it));
    let span = |((from, rate), to): ((&i32, &&Value), Option<&i32>)| {
        let from = if *from > 0 { format!(" over {from}") } else { String::new() };
        let to = to.map(|to| format!(" up to {to}")).unwrap_or_default();
        format!("{} for each {year}{from}{to}", shown(rate))
    };
    series(earning.map(span).collect(), "and")
}

fn reduction(terms: &Value) -> String {
    if let Some(rates) = terms.get("per_year") {
        let full = [
            terms.get("before_age").map(|it| format!("age {}", plain(it))),
            terms.get("before_service").map(|it| format!("{} of service", years(it))),
            terms.get("before_points").map(|it| format!("age plus service of {}", plain(it))),
        ];
        let full: Vec<_> = full.into_iter().flatten().collect();
        let which = if full.len() > 1 { "the nearest of " } else { "" };
        let rates = for_each_year(rates, &percent, "year early");
        return format!("reduced by {rates}, counted to {which}{}", series(full, "and"));
    }
    match terms.get("by_age") {
        Some(kept) => format!("reduced to {}", steps(kept, &percent, &|age| format!("age {age}"))),
        None => format!("reduced by the factors of {}", text(&terms["table"]["file"])),
    }
}

pub(super) fn form(terms: &Value) -> String {
    let is_set = |key: &str| terms.get(key).filter(|it| number(it).is_some_and(|it| !it.is_zero()));
    let flag = |key: &str, words: &str| (terms[key] == true).then(|| words.to_owned());
    let parts = [
        Some(match is_set("certain") {
            Some(certain) if terms["certain_only"] == true => {
                format!("For {} only", years(certain))
            }
            Some(certain) => format!("For life, with {} certain", years(certain)),
            None => "For life".into(),
        }),
        is_set("survivor").map(|share| format!("{} goes on to the survivor", percent(share))),
        flag("pop_up", "the reduction ends if the survivor dies first"),
        flag("cash_refund", "contributions not yet paid out are refunded at death"),
        terms.get("drop").map(|drop| {
            format!(
                "for the first {}, {} of the allowance goes to a DROP account that earns {}",
                years(&drop["years"]),
                drop.get("credit").map_or("all".into(), percent),
                percent(&drop["interest"])
            )
        }),
        terms.get("factor").map(|factor| match numbered(factor) {
            _ if factor == "equivalent" => "actuarially equivalent to a life allowance".into(),
            Some(points) => {
                let points = points.iter().map(|(age, it)| format!("{} at age {age}", plain(it)));
                format!("the allowance is multiplied by {}", series(points.collect(), "and"))
            }
            None => format!("the allowance is multiplied by {}", plain(factor)),
        }),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("; ") + "."
}
