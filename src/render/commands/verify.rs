//! What is intact of a history, and what is not.

use std::fmt;

use crate::api::{Extent, Verified};
use crate::money::counted;
use crate::render::{Datum, Format, Report, Table};

/// `14 events through commit 6, head be63...`
pub(crate) fn extent(Extent { revision, events }: &Extent) -> impl fmt::Display {
    format!(
        "{} through commit {}, head {}",
        counted(*events, "event"),
        revision.commit,
        revision.head
    )
}

pub(crate) fn restored(Extent { revision, events }: &Extent, location: &str) -> String {
    let events = counted(*events, "event");
    format!(
        "Restored {events} to {location}, through commit {}, head {}.",
        revision.commit, revision.head
    )
}

pub(crate) fn report(verified: &Verified, format: Format) -> Report {
    let (intact, damage, compared) =
        (verified.intact.as_ref(), verified.damage.as_ref(), verified.checkpoint.as_ref());
    let mismatch = compared.and_then(|compared| compared.mismatch.as_deref());
    let mut lines = Vec::new();
    lines.extend(damage.map(|damage| format!("FAILED: {damage}.")));
    lines.extend(mismatch.map(|mismatch| format!("FAILED: {mismatch}.")));
    lines.push(match intact.map(extent) {
        None => "No commit is intact. Restore the ledger from an export.".into(),
        Some(extent) if verified.is_sound() => format!("Verified {extent}."),
        Some(extent) if damage.is_none() => format!("The chain agrees with itself: {extent}."),
        Some(extent) => {
            format!("Intact: {extent}.\n`vested export --intact -o FILE` saves that part.")
        }
    });
    if let Some(compared) = compared.filter(|_| mismatch.is_none()) {
        let signed = compared.required_signer.as_ref().map(|key| format!(", signed by {key}"));
        lines.push(format!(
            "It matches the checkpoint of commit {}{}.",
            compared.commit,
            signed.unwrap_or_default()
        ));
    }
    let facts = vec![
        ("verified", verified.is_sound().into()),
        ("commit", intact.map(|intact| intact.revision.commit).into()),
        ("head", intact.map(|intact| intact.revision.head.as_str()).into()),
        ("events", intact.map(|intact| intact.events).into()),
        ("first_bad_commit", damage.map(|damage| damage.commit).into()),
        ("damage", damage.map(|damage| damage.reason.as_str()).into()),
        ("checkpoint_matches", compared.map(|_| mismatch.is_none()).into()),
        ("checkpoint_mismatch", mismatch.into()),
    ];
    let tables = Vec::from_iter((format == Format::Csv).then(|| one_row(&facts)));
    Report { facts, opening: lines, tables, ..Report::default() }
}

fn one_row(facts: &[(&str, serde_json::Value)]) -> Table {
    let mut table = Table::new("verify", "", &Vec::from_iter(facts.iter().map(|fact| fact.0)));
    let cell = |value: &serde_json::Value| match value.as_str() {
        Some(text) => Datum::text(text),
        None => (!value.is_null()).then(|| Datum::text(value)).into(),
    };
    table.rows.push(facts.iter().map(|fact| cell(&fact.1)).collect());
    table
}
