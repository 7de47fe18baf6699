//! Commits that hash and total correctly, but are not the reversals that they claim to be.

use super::History;
use crate::error::{Error, Result};
use crate::event::{Batch, Entry, EventId, Kind, Record, SourcedRecord};
use crate::record::{self, CommitInfo, Stage};

fn id(number: u64) -> EventId {
    EventId { commit: 1, number }
}

fn payment(cents: i64) -> Entry<'static> {
    Entry::new("2020-09-30".parse().unwrap(), Kind::BenefitPayment, cents)
}

/// The events that a reversal names, and those that it mirrors.
type Claim<'a> = (&'a [u64], &'a [(u64, Entry<'a>)]);

/// Verifies a ledger of two payments, of 100 and 200, followed by a commit for each claim.
fn verify(claims: &[Claim<'_>]) -> Result<u64> {
    let folder = tempfile::tempdir()?;
    let mut history = History::create(&folder.path().join("fund"), "", &Default::default())?;
    let mut commit = |rows: &[SourcedRecord], batch: &Batch| {
        let mut stage = Stage::default();
        stage.push_records(None, rows)?;
        stage.push_batch(None, batch)?;
        record::commit(&mut history, &CommitInfo::default(), |_, _, _| Ok(stage.clone()))
    };
    let mut payments = Batch::default();
    [100, 200].iter().for_each(|cents| payments.push(&payment(*cents)));
    commit(&[], &payments)?;
    for (named, mirrored) in claims {
        let events = named.iter().copied().map(id).collect();
        let record = Record::Reversal { commit: None, events, reason: "A test".into() };
        let mut batch = Batch::default();
        mirrored.iter().for_each(|(at, entry)| batch.push_reversal(id(*at), entry, entry.date));
        commit(&[SourcedRecord { row: 0, record }], &batch)?;
    }
    history.verify()
}

#[test]
fn verify_finds_a_reversal_that_is_not_the_opposite_of_what_it_names() {
    let first = payment(100);
    let honest: Claim<'_> = (&[1], &[(1, first)]);
    assert_eq!(verify(&[honest]).unwrap(), 4);
    let dishonest: [Claim<'_>; 6] = [
        (&[1], &[(1, payment(101))]),
        (&[1], &[(1, Entry { kind: Kind::Refund, ..first })]),
        (&[1], &[(1, Entry { date: first.date.plus_days(-1), ..first })]),
        (&[1], &[(2, payment(200))]),
        (&[1, 2], &[(1, first)]),
        (&[1], &[(1, first), (2, payment(200))]),
    ];
    for claim in dishonest {
        assert!(matches!(verify(&[claim]), Err(Error::Damaged { commit: 2, .. })), "{claim:?}");
    }
    assert!(matches!(verify(&[honest, honest]), Err(Error::Damaged { commit: 3, .. })));
}
