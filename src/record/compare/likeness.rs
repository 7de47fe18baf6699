//! How likely it is that two unequal rows, a few days apart at most, are the same money.

use super::digest::{BLANK, Digest};
use crate::event::Kind;

/// A row that is a week or more from another, and shares no ref with it, is new money.
pub(super) const NEAR_DAYS: i32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    /// Means nothing, unless the files are versions of each other.
    Faint,
    /// The same amount, for another person and on another day or check.
    Distant,
    /// The same amount. Many of them, all different, show a file sent again.
    Echo,
    /// Worth a warning, but says nothing of the file.
    Alike,
    /// Worth a warning, and many of them show a file sent again.
    Firm,
    /// Very likely the same money.
    Strong,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Ids {
    Same,
    Different,
    /// One or both are empty.
    Unknown,
}

impl Ids {
    fn of_members(a: &Digest, b: &Digest) -> Self {
        match Self::of(a.member_letters, b.member_letters) {
            Self::Different => Self::Different,
            _ => Self::of(a.member, b.member),
        }
    }

    fn of(a: u64, b: u64) -> Self {
        match (a, b) {
            (BLANK, _) | (_, BLANK) => Self::Unknown,
            _ if a == b => Self::Same,
            _ => Self::Different,
        }
    }
}

/// Whether a member or a ref ties the two together.
pub(super) fn are_tied(old: &Digest, new: &Digest) -> bool {
    match Ids::of_members(old, new) {
        _ if old.is_of_another_party(new) => false,
        Ids::Unknown => Ids::of(old.reference, new.reference) == Ids::Same,
        members => members == Ids::Same,
    }
}

/// Whether one is a member's contribution and the other an employer's, which often matches it.
pub(super) fn is_other_share(old: &Digest, new: &Digest) -> bool {
    let is_contribution =
        |kind| matches!(kind, Kind::MemberContribution | Kind::EmployerContribution);
    old.kind != new.kind && is_contribution(old.kind) && is_contribution(new.kind)
}

pub(super) fn count_differences(old: &Digest, new: &Digest) -> usize {
    let same = [
        old.date == new.date,
        old.kind == new.kind,
        old.cents == new.cents,
        old.category == new.category,
        (old.member, old.member_letters) == (new.member, new.member_letters),
        old.reference == new.reference,
        old.memo == new.memo,
    ];
    same.iter().filter(|same| !**same).count()
}

pub(super) fn likeness(old: &Digest, new: &Digest) -> Option<Likeness> {
    use Likeness::*;
    let (member, reference) = (Ids::of_members(old, new), Ids::of(old.reference, new.reference));
    let (kind, category, memo) =
        (old.kind == new.kind, old.category == new.category, old.memo == new.memo);
    let (day, amount) = (old.date == new.date, old.cents == new.cents && new.cents != 0);
    let own_ref = reference == Ids::Different;
    if !(kind || (old.kind.is_flow() && new.kind.is_flow())) {
        return None;
    } else if new.kind.is_stated() {
        // The rule that a value is stated once judges these.
        return (day && (category || amount)).then_some(Faint);
    } else if is_other_share(old, new) {
        return (reference == Ids::Same).then_some(Faint);
    } else if old.is_of_another_party(new) {
        return (kind && day && amount && member != Ids::Different && !own_ref).then_some(Echo);
    } else if old.cents == -new.cents && new.cents != 0 {
        // A void or a return, most often.
        return (day && are_tied(old, new)).then_some(Faint);
    }
    Some(match (reference, member, amount) {
        (Ids::Same, Ids::Different, true) => Echo,
        (Ids::Same, _, true) => Strong,
        (Ids::Same, Ids::Same, false) if kind && category => Strong,
        (Ids::Same, Ids::Unknown, false) if kind && category && memo && day => Firm,
        (Ids::Same, ..) => Faint,

        (_, Ids::Same, true) if day && kind && category && !own_ref => Strong,
        (_, Ids::Same, true) if day || (kind && !own_ref) => Firm,
        (_, Ids::Same, true) if kind => Alike,
        (_, Ids::Same, true) => Echo,
        (_, Ids::Same, false) if day && kind && category && !own_ref => {
            if Ids::of(old.memo, new.memo) == Ids::Different { Alike } else { Firm }
        }
        (_, Ids::Same, false) if day || kind => Faint,

        (_, Ids::Different, true) if day && !own_ref => Echo,
        (_, Ids::Different, true) if day || kind => Distant,

        (_, Ids::Unknown, true) if !own_ref && day && (kind || (category && memo)) => Firm,
        (_, Ids::Unknown, true)
            if !own_ref && kind && category && memo && old.member == new.member =>
        {
            Firm
        }
        (_, Ids::Unknown, true) if day || (!own_ref && (kind || (category && memo))) => Echo,
        (_, Ids::Unknown, true) => Distant,
        (_, Ids::Unknown, false) if day && kind && (category || (memo && new.memo != BLANK)) => {
            Faint
        }
        _ => return None,
    })
}
