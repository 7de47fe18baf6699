//! What a member, or a grouped row of members, is known by in a replay.

/// A person has the same key at both ends of a [`Period`]; a cell does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum MemberKey {
    Person(u32),
    Cell(u32),
}

impl MemberKey {
    pub(super) fn person(self) -> Option<usize> {
        if let Self::Person(person) = self { Some(person as usize) } else { None }
    }
}
