//! A block of census events, stored by column.

use std::borrow::Cow;
use std::io;

use bincode::{Decode, Encode};

use super::batch::Texts;
use super::codec::{self, Malformed};
use super::member::Code;
use super::{
    Action, Birth, CensusEvent, CensusSpan, Form, Labels, MaybeCents, MaybeDate, Member, Service,
    Sex, Status, Years,
};
use crate::calendar::{Date, YEARS};
use crate::money::MAX_CENTS;

const LAST_DAY: i64 = 300_000;
const LAST_MOMENT: i64 = (*YEARS.end() as i64 + 2) * Years::ONE as i64;
const LAST_AMOUNT: i64 = MAX_CENTS + 1;

#[derive(Clone, Copy, Debug)]
struct Line {
    date: Date,
    action: Action,
    row: u32,
    member: Member,
}

/// One column of whole numbers from 0 to `most`, where 0 means that nothing is stated.
struct Column {
    most: i64,
    read: fn(&[Line]) -> Vec<i64>,
    write: fn(&mut [Line], &[i64]),
}

macro_rules! column {
    ($most:expr, |$line:ident, $value:ident| $read:expr, $write:expr) => {
        Column {
            most: $most,
            read: |lines| lines.iter().map(|$line| i64::from($read)).collect(),
            write: |lines, values| {
                lines.iter_mut().zip(values).for_each(|($line, &$value)| $write);
            },
        }
    };
    ($most:expr, $field:ident: $wrapper:ident) => {
        column!($most, |l, v| l.member.$field.0, l.member.$field = $wrapper(v as _))
    };
    ($field:ident: $first:expr, $second:expr) => {
        column!(
            2,
            |l, v| l.member.$field.map_or(0, |value| value as u8 + 1),
            l.member.$field = [None, Some($first), Some($second)][v as usize]
        )
    };
}

/// Stored by position: new columns go at the end.
const COLUMNS: [Column; 22] = [
    column!(LAST_DAY, |l, v| l.date.days_since(Date::MIN), l.date = Date::MIN.plus_days(v as i32)),
    column!(Action::ALL.len() as i64 - 1, |l, v| l.action as u8, {
        l.action = Action::ALL[v as usize]
    }),
    column!(255, |l, v| l.member.status.wrapping_add(1), {
        l.member.status = (v as u8).wrapping_sub(1)
    }),
    column!(u32::MAX as i64 - 1, |l, v| l.member.count - 1, l.member.count = v as u32 + 1),
    column!(LAST_AMOUNT, |l, v| l.member.annual_amount + 1, l.member.annual_amount = v - 1),
    column!(sex: Sex::Male, Sex::Female),
    column!(LAST_MOMENT, birth: Birth),
    column!(LAST_MOMENT, service: Service),
    column!(LAST_DAY, hire_date: MaybeDate),
    column!(LAST_DAY, retirement_date: MaybeDate),
    column!(LAST_AMOUNT, final_pay: MaybeCents),
    column!(LAST_AMOUNT, contributions: MaybeCents),
    column!(vested: false, true),
    column!(married: false, true),
    column!(spouse_sex: Sex::Male, Sex::Female),
    column!(LAST_MOMENT, spouse_birth: Birth),
    column!(LAST_AMOUNT, spouse_amount: MaybeCents),
    column!(Labels::MAX as i64, tier: Code),
    column!(Labels::MAX as i64, payment_form: Code),
    column!(LAST_AMOUNT, original_amount: MaybeCents),
    column!(LAST_AMOUNT, pop_up_amount: MaybeCents),
    column!(LAST_AMOUNT, drop_balance: MaybeCents),
];

/// Where the texts of the codes stand among the stored columns. Format 1 has only those before.
const CODES: usize = 17;

#[derive(Encode, Decode)]
struct Stored {
    /// The form, the labels, and each row's step from the one before.
    head: Vec<u8>,
    ids: Vec<u8>,
    reasons: Vec<u8>,
    /// A column of zeros is empty, or left off the end.
    columns: Vec<Vec<u8>>,
}

/// Census events of one form from one source.
#[derive(Clone, Debug)]
pub(crate) struct CensusBatch {
    pub form: Form,
    lines: Vec<Line>,
    ids: Texts,
    reasons: Texts,
}

impl CensusBatch {
    pub const FULL_ROWS: usize = 8192;

    pub fn new(form: Form) -> Self {
        Self { form, lines: Vec::new(), ids: Texts::default(), reasons: Texts::default() }
    }

    pub fn len(&self) -> usize {
        self.lines.len()
    }

    pub fn is_full(&self) -> bool {
        self.len() >= Self::FULL_ROWS
    }

    pub fn push(&mut self, event: &CensusEvent<'_>) {
        let CensusEvent { date, action, id, member, reason, row } = *event;
        self.lines.push(Line { date, action, row, member });
        self.ids.push(id);
        self.reasons.push(reason);
    }

    pub fn get(&self, position: usize) -> CensusEvent<'_> {
        let Line { date, action, row, member } = self.lines[position];
        let (id, reason) = (self.ids.get(position), self.reasons.get(position));
        CensusEvent { date, action, id, member, reason, row }
    }

    pub fn iter(&self) -> impl Iterator<Item = CensusEvent<'_>> {
        (0..self.len()).map(|position| self.get(position))
    }

    pub fn span(&self) -> CensusSpan {
        let dates = || self.lines.iter().map(|line| line.date);
        let dates = (dates().min().unwrap_or(Date::MAX), dates().max().unwrap_or(Date::MIN));
        CensusSpan { form: self.form, dates, members: self.ids.bounds() }
    }

    /// Whether it holds anything that format 1 has no column for.
    pub fn needs_format_2(&self) -> bool {
        self.lines.iter().any(|Line { member, .. }| {
            [member.tier, member.payment_form] != [Code::default(); 2]
                || [member.original_amount, member.pop_up_amount, member.drop_balance]
                    != [MaybeCents::default(); 3]
        })
    }

    /// `labels` are those that its records are numbered by.
    pub fn encode(&self, labels: &Labels) -> io::Result<Vec<u8>> {
        let mut before = 0;
        let step = |line: &Line| line.row.wrapping_sub(std::mem::replace(&mut before, line.row));
        let steps: Vec<u32> = self.lines.iter().map(step).collect();
        // Only the codes that it uses are stored, so its bytes depend on nothing outside it.
        let (mut lines, mut own) = (Cow::from(&self.lines), Labels::default());
        if !labels.codes.is_empty() {
            recode(lines.to_mut(), labels, &mut own)
                .map_err(|Malformed| io::ErrorKind::InvalidData)?;
        }
        let pack = |column: &Column| match (column.read)(&lines) {
            values if values.iter().all(|&value| value == 0) => Ok(Vec::new()),
            values => codec::pack(&values),
        };
        let mut columns = COLUMNS.iter().map(pack).collect::<io::Result<Vec<_>>>()?;
        columns.insert(
            CODES,
            if own.codes.is_empty() { Vec::new() } else { codec::pack(&own.codes)? },
        );
        while columns.pop_if(|column| column.is_empty()).is_some() {}
        codec::encode(&Stored {
            head: codec::pack(&(self.form, &labels.statuses, steps))?,
            ids: self.ids.pack()?,
            reasons: self.reasons.pack()?,
            columns,
        })
    }

    /// The batch, and the labels that its records are numbered by.
    pub fn decode(bytes: &[u8]) -> Result<(Self, Labels), Malformed> {
        let mut stored: Stored = codec::decode(bytes)?;
        let (form, statuses, steps): (Form, Vec<(String, Status)>, Vec<u32>) =
            codec::unpack(&stored.head)?;
        let codes = (stored.columns.len() > CODES).then(|| stored.columns.remove(CODES));
        let codes = codes.filter(|packed| !packed.is_empty()).map(|packed| codec::unpack(&packed));
        let labels = Labels { statuses, codes: codes.transpose()?.unwrap_or_default() };
        let (ids, reasons) = (Texts::unpack(&stored.ids)?, Texts::unpack(&stored.reasons)?);
        if [ids.len(), reasons.len()] != [steps.len(); 2]
            || steps.len() > Self::FULL_ROWS
            || stored.columns.len() > COLUMNS.len()
        {
            return Err(Malformed);
        }
        let mut row = 0u32;
        let line = |&step: &u32| {
            row = row.wrapping_add(step);
            Line { date: Date::MIN, action: Action::Cell, row, member: Member::blank() }
        };
        let mut lines: Vec<Line> = steps.iter().map(line).collect();
        for (column, packed) in COLUMNS.iter().zip(&stored.columns) {
            if !packed.is_empty() {
                let values: Vec<i64> = codec::unpack(packed)?;
                let in_range = |value: &i64| (0..=column.most).contains(value);
                if values.len() != lines.len() || !values.iter().all(in_range) {
                    return Err(Malformed);
                }
                (column.write)(&mut lines, &values);
            }
        }
        for Line { member, .. } in &mut lines {
            if usize::from(member.tier.0.max(member.payment_form.0)) > labels.codes.len() {
                return Err(Malformed);
            }
            if member.status != Member::NO_STATUS {
                let status = labels.statuses().get(usize::from(member.status));
                member.valued_as = status.ok_or(Malformed)?.1;
            }
        }
        Ok((Self { form, lines, ids, reasons }, labels))
    }

    /// Renumbers its records from the labels `from` to the labels `to`, which gain any that are new.
    pub fn relabel(&mut self, from: &Labels, to: &mut Labels) -> Result<(), Malformed> {
        if from.codes != to.codes && !from.codes.is_empty() {
            recode(&mut self.lines, from, to)?;
        }
        if from.statuses == to.statuses {
            return Ok(());
        }
        let statuses = from.statuses().iter().map(|(name, status)| to.add_status(name, *status));
        let statuses: Vec<_> = statuses.collect();
        for Line { member, .. } in &mut self.lines {
            if let Some(status) = statuses.get(usize::from(member.status)) {
                (member.status, member.valued_as) = status.ok_or(Malformed)?;
            }
        }
        Ok(())
    }
}

/// Renumbers the codes that `lines` use from the labels `from` to the labels `to`.
fn recode(lines: &mut [Line], from: &Labels, to: &mut Labels) -> Result<(), Malformed> {
    let mut known = [None; 256];
    for code in lines.iter_mut().flat_map(|it| [&mut it.member.tier, &mut it.member.payment_form]) {
        let number = &mut known[usize::from(code.0)];
        *number = number.or_else(|| to.add_code(from.code(*code).unwrap_or_default()));
        *code = number.ok_or(Malformed)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn full_batch(labels: &mut Labels) -> CensusBatch {
        let day = |text: &str| text.parse::<Date>().unwrap();
        let date = day("2011-06-30");
        let (status, valued_as) = labels.add_status("special", Status::Service).unwrap();
        let member = Member {
            status,
            valued_as,
            sex: Some(Sex::Female),
            birth: Birth::on(day("1950-02-03")),
            service: Service::new(Years(255_000), date, valued_as),
            hire_date: MaybeDate::new(Some(day("1975-01-01"))),
            retirement_date: MaybeDate::new(Some(day("2000-07-01"))),
            count: 3,
            annual_amount: MAX_CENTS,
            final_pay: MaybeCents::new(Some(0)),
            contributions: MaybeCents::new(Some(MAX_CENTS)),
            vested: Some(true),
            married: Some(false),
            spouse_sex: Some(Sex::Male),
            spouse_birth: Birth::aged(Years(600_000), date),
            spouse_amount: MaybeCents::new(Some(450_000)),
            tier: labels.add_code("Tier 2").unwrap(),
            payment_form: labels.add_code("J&S").unwrap(),
            original_amount: MaybeCents::new(Some(1)),
            pop_up_amount: MaybeCents::new(Some(2)),
            drop_balance: MaybeCents::new(Some(0)),
        };
        let event =
            CensusEvent { date, action: Action::Joined, id: "007", member, reason: "é", row: 9 };
        let mut batch = CensusBatch::new(Form::Changes);
        batch.push(&event);
        batch.push(&CensusEvent { action: Action::Died, member: Member::blank(), row: 2, ..event });
        batch
    }

    #[test]
    fn every_column_survives_storage_and_renumbering() {
        let mut labels = Labels::default();
        let bytes = full_batch(&mut labels).encode(&labels).unwrap();
        let mut other = Labels::default();
        other.add_status("first", Status::Child);
        other.add_code("J&S");
        let (mut read, stored) = CensusBatch::decode(&bytes).unwrap();
        read.relabel(&stored, &mut other).unwrap();
        assert!(read.iter().eq(full_batch(&mut other).iter()));
    }

    proptest! {
        #[test]
        fn damaged_bytes_never_panic(place: prop::sample::Index, byte: u8) {
            let mut labels = Labels::default();
            let mut bytes = full_batch(&mut labels).encode(&labels).unwrap();
            *place.get_mut(&mut bytes) = byte;
            if let Ok((batch, labels)) = CensusBatch::decode(&bytes) {
                prop_assert_eq!(batch.len(), 2);
                batch.iter().for_each(|event| drop(event.member.columns(event.date, &labels)));
            }
        }
    }
}
