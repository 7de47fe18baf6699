//! A block of money events, held by column so that it packs small and scans fast.

use std::io;

use bincode::{Decode, Encode};
use foldhash::HashMap;

use super::codec::{self, Malformed, Numbers, ReadNumbers};
use super::{Entry, EventId, Kind};
use crate::calendar::Date;
use crate::money::{Cents, MAX_CENTS};

const FULL_TEXT_BYTES: usize = 4 << 20;

/// What the events of one total share.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Encode, Decode)]
pub(crate) struct TotalKey {
    pub kind: Kind,
    pub date: Date,
    pub fiscal_year: Option<i32>,
    pub category: String,
}

/// A column of strings in one allocation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Texts {
    text: String,
    ends: Vec<u32>,
}

impl Texts {
    #[inline]
    pub(super) fn push(&mut self, value: &str) {
        if !value.is_empty() {
            self.text.push_str(value);
        }
        self.ends.push(self.text.len() as u32);
    }

    #[inline]
    pub(super) fn get(&self, position: usize) -> &str {
        let start = position.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[position] as usize]
    }

    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    /// The least and greatest that are not empty, in byte order.
    pub(super) fn bounds(&self) -> Option<(String, String)> {
        // Most pairs differ in their first eight bytes, which compare as one number.
        let keyed = |(start, end): (u32, u32)| {
            let (bytes, range) = (self.text.as_bytes(), start as usize..end as usize);
            let mut word = [0; 8];
            match bytes[range.start..].first_chunk() {
                Some(eight) => word = *eight,
                None => word[..range.len()].copy_from_slice(&bytes[range.clone()]),
            }
            let spare = 8 * 8usize.saturating_sub(range.len());
            (u64::from_be_bytes(word) >> spare << spare, &self.text[range])
        };
        let mut present = self.ranges().filter(|(start, end)| start < end).map(keyed);
        let first = present.next()?;
        let (least, greatest) = present.fold((first, first), |(least, greatest), text| {
            if text >= greatest { (least, text) } else { (least.min(text), greatest) }
        });
        Some((least.1.to_owned(), greatest.1.to_owned()))
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.ranges().map(|(start, end)| &self.text[start as usize..end as usize])
    }

    fn ranges(&self) -> impl Iterator<Item = (u32, u32)> {
        let mut start = 0;
        self.ends.iter().map(move |&end| (std::mem::replace(&mut start, end), end))
    }

    pub(super) fn pack(&self) -> io::Result<Vec<u8>> {
        let lengths: Vec<u32> = self.ranges().map(|(start, end)| end - start).collect();
        codec::pack(&(Numbers(&lengths), &self.text))
    }

    pub(super) fn unpack(packed: &[u8]) -> Result<Self, Malformed> {
        let (ReadNumbers(mut ends), text): (_, String) = codec::unpack(packed)?;
        let mut end = 0u32;
        for length in &mut ends {
            end = end
                .checked_add(*length)
                .filter(|&end| text.is_char_boundary(end as usize))
                .ok_or(Malformed)?;
            *length = end;
        }
        if end as usize == text.len() { Ok(Self { text, ends }) } else { Err(Malformed) }
    }
}

/// Money events from one source, in its order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Batch {
    keys: Vec<TotalKey>,
    key_of: Vec<u32>,
    cents: Vec<Cents>,
    rows: Vec<u32>,
    members: Texts,
    references: Texts,
    memos: Texts,
    /// Accounts, employers and the accounts transferred to, if any event has one of them.
    parties: Option<[Texts; 3]>,
    /// Empty, or for each event the one that it undoes. A reversal has the opposite amount.
    reverses: Vec<EventId>,
    /// Finds a key by its hash while the batch is being filled.
    known_keys: HashMap<u64, u32>,
}

impl Batch {
    pub const FULL_ROWS: usize = 8192;

    /// Takes the events, and leaves room for as many again.
    pub fn take(&mut self) -> Self {
        fn room<T>(list: &[T]) -> Vec<T> {
            Vec::with_capacity(list.len())
        }
        let texts =
            |it: &Texts| Texts { text: String::with_capacity(it.text.len()), ends: room(&it.ends) };
        let [members, references, memos] =
            [&self.members, &self.references, &self.memos].map(texts);
        let (key_of, cents, rows) = (room(&self.key_of), room(&self.cents), room(&self.rows));
        std::mem::replace(
            self,
            Self { key_of, cents, rows, members, references, memos, ..Self::default() },
        )
    }

    pub fn len(&self) -> usize {
        self.cents.len()
    }

    pub fn is_empty(&self) -> bool {
        self.cents.is_empty()
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        let bytes = |[a, b, c]: [&Texts; 3]| a.text.len() + b.text.len() + c.text.len();
        let parties = self.parties.as_ref().map_or(0, |it| bytes(it.each_ref()));
        self.len() >= Self::FULL_ROWS
            || bytes([&self.members, &self.references, &self.memos]) + parties >= FULL_TEXT_BYTES
    }

    /// Whether it holds only what format 1 can.
    pub fn is_in_format_1(&self) -> bool {
        self.parties.is_none() && self.keys.iter().all(|key| key.kind.is_in_format_1())
    }

    pub fn is_reversal(&self) -> bool {
        !self.reverses.is_empty()
    }

    #[inline]
    pub fn push(&mut self, entry: &Entry<'_>) {
        if self.parties.is_none() && entry.has_parties() {
            let empty = Texts { text: String::new(), ends: vec![0; self.len()] };
            self.parties = Some([empty.clone(), empty.clone(), empty]);
        }
        if let Some([accounts, employers, to_accounts]) = &mut self.parties {
            accounts.push(entry.account);
            employers.push(entry.employer);
            to_accounts.push(entry.to_account);
        }
        let key = self.key_for(entry);
        self.key_of.push(key);
        self.cents.push(entry.cents);
        self.rows.push(entry.row);
        self.members.push(entry.member);
        self.references.push(entry.reference);
        self.memos.push(entry.memo);
    }

    /// Adds the undoing of `original`, to take effect on `date`. A batch holds only reversals or none.
    pub fn push_reversal(&mut self, id: EventId, original: &Entry<'_>, date: Date) {
        self.push(&Entry { date, cents: -original.cents, row: 0, ..*original });
        self.reverses.push(id);
    }

    fn key_for(&mut self, entry: &Entry<'_>) -> u32 {
        let Entry { kind, date, fiscal_year, category, .. } = *entry;
        let fits = |key: &TotalKey| {
            (key.kind, key.date, key.fiscal_year) == (kind, date, fiscal_year)
                && key.category.len() == category.len()
                && (category.is_empty() || key.category == category)
        };
        // Most files run through a few keys at a time.
        for position in self.keys.len().saturating_sub(4)..self.keys.len() {
            if fits(&self.keys[position]) {
                return position as u32;
            }
        }
        let hasher = foldhash::fast::FixedState::default();
        let hash = std::hash::BuildHasher::hash_one(&hasher, (kind, date, fiscal_year, category));
        if let Some(known) =
            self.known_keys.get(&hash).copied().filter(|&it| fits(&self.keys[it as usize]))
        {
            return known;
        }
        let position = self.keys.len() as u32;
        self.keys.push(TotalKey { kind, date, fiscal_year, category: category.into() });
        self.known_keys.insert(hash, position);
        position
    }

    #[inline(always)]
    pub fn get(&self, position: usize) -> Entry<'_> {
        let key = &self.keys[self.key_of[position] as usize];
        let party = |column: usize| self.parties.as_ref().map_or("", |it| it[column].get(position));
        Entry {
            date: key.date,
            kind: key.kind,
            cents: self.cents[position],
            fiscal_year: key.fiscal_year,
            category: &key.category,
            member: self.members.get(position),
            reference: self.references.get(position),
            memo: self.memos.get(position),
            account: party(0),
            employer: party(1),
            to_account: party(2),
            row: self.rows[position],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Entry<'_>> {
        (0..self.len()).map(|position| self.get(position))
    }

    /// The event that the one at `position` undoes.
    pub fn reverses(&self, position: usize) -> Option<EventId> {
        self.reverses.get(position).copied()
    }

    pub fn keys(&self) -> &[TotalKey] {
        &self.keys
    }

    /// Each event's key, amount and row.
    pub fn amounts(&self) -> impl Iterator<Item = (usize, Cents, u32)> {
        (0..self.len()).map(|at| (self.key_of[at] as usize, self.cents[at], self.rows[at]))
    }

    pub(super) fn members(&self) -> &Texts {
        &self.members
    }

    pub(super) fn references(&self) -> &Texts {
        &self.references
    }

    pub fn encode(&self) -> io::Result<Vec<u8>> {
        let before = std::iter::once(&0).chain(&self.rows);
        let row_steps: Vec<u32> =
            self.rows.iter().zip(before).map(|(row, before)| row.wrapping_sub(*before)).collect();
        let mut columns = vec![
            codec::pack(&(&self.keys, Numbers(&self.key_of), Numbers(&row_steps), &self.reverses))?,
            codec::pack(&self.cents)?,
        ];
        for texts in [&self.members, &self.references, &self.memos]
            .into_iter()
            .chain(self.parties.iter().flatten())
        {
            columns.push(texts.pack()?);
        }
        Ok(columns.iter().map(codec::encode).collect::<io::Result<Vec<_>>>()?.concat())
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        StoredBatch::read(bytes)?.unpack()
    }
}

/// A batch as stored. Columns are packed apart, so that a search unpacks only the one it needs.
pub(crate) struct StoredBatch {
    keys: Vec<u8>,
    amounts: Vec<u8>,
    members: Vec<u8>,
    references: Vec<u8>,
    memos: Vec<u8>,
    parties: Option<[Vec<u8>; 3]>,
}

impl StoredBatch {
    pub fn read(bytes: &[u8]) -> Result<Self, Malformed> {
        let ([keys, amounts, members, references, memos], rest) = codec::decode_start(bytes)?;
        let parties = if rest.is_empty() { None } else { Some(codec::decode(rest)?) };
        Ok(Self { keys, amounts, members, references, memos, parties })
    }

    pub fn may_have_member(&self, member: &str) -> Result<bool, Malformed> {
        codec::may_hold(&self.members, member)
    }

    pub fn may_have_reference(&self, reference: &str) -> Result<bool, Malformed> {
        codec::may_hold(&self.references, reference)
    }

    pub fn members(&self) -> Result<Texts, Malformed> {
        Texts::unpack(&self.members)
    }

    pub fn references(&self) -> Result<Texts, Malformed> {
        Texts::unpack(&self.references)
    }

    pub fn unpack(&self) -> Result<Batch, Malformed> {
        let (keys, ReadNumbers(key_of), ReadNumbers(mut rows), reverses): (
            Vec<TotalKey>,
            _,
            _,
            Vec<EventId>,
        ) = codec::unpack(&self.keys)?;
        for position in 1..rows.len() {
            rows[position] = rows[position].wrapping_add(rows[position - 1]);
        }
        let cents: Vec<Cents> = codec::unpack(&self.amounts)?;
        let (members, references, memos) =
            (self.members()?, self.references()?, Texts::unpack(&self.memos)?);
        let parties = match &self.parties {
            Some([a, b, c]) => Some([Texts::unpack(a)?, Texts::unpack(b)?, Texts::unpack(c)?]),
            None => None,
        };
        let lengths =
            [key_of.len(), rows.len(), members.ends.len(), references.ends.len(), memos.ends.len()];
        let sound = lengths.iter().all(|&length| length == cents.len())
            && parties.iter().flatten().all(|column| column.len() == cents.len())
            && (reverses.is_empty() || reverses.len() == cents.len())
            && key_of.iter().all(|&key| (key as usize) < keys.len())
            && keys.iter().all(|key| (Date::MIN..=Date::MAX).contains(&key.date))
            && cents.iter().all(|amount| (-MAX_CENTS..=MAX_CENTS).contains(amount));
        let known_keys = HashMap::default();
        let batch = Batch {
            keys,
            key_of,
            cents,
            rows,
            members,
            references,
            memos,
            parties,
            reverses,
            known_keys,
        };
        if sound { Ok(batch) } else { Err(Malformed) }
    }
}
