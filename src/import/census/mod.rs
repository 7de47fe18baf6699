//! Census files: grouped snapshots, member-level snapshots and change files.

mod cell;

use cell::{amount, birth, count, flag, past_date, sex, short, years};

use super::{Column, Input, ReadOptions, Row, Table};
use crate::calendar::{Calendar, Date};
use crate::error::{Problem, Problems, Result, suggestion};
use crate::event::{
    Action, CensusEvent, Labels, MaybeCents, MaybeDate, Member, Service, Status, keyword,
};

const MAX_SERVICE: i32 = 90;
const MAX_ID_BYTES: usize = 500;
const MAX_LABEL_BYTES: usize = 100;

macro_rules! columns {
    ($($place:ident: $column:expr,)*) => {
        const COLUMNS: &[Column<'_>] = &[$($column),*];
        columns!(@number 0; $($place)*);
    };
    (@number $number:expr; $first:ident $($rest:ident)*) => {
        const $first: usize = $number;
        columns!(@number $first + 1; $($rest)*);
    };
    (@number $number:expr;) => {};
}

columns! {
    DATE: Column::date("date").or(&["as of", "census date", "effective date"]).required(),
    MEMBER: Column::id("member").or(&["member id", "member no", "member number", "id"]),
    CHANGE: Column::text("change").or(&["movement", "event"]),
    STATUS: Column::text("status"),
    AMOUNT: Column::amount("annual_amount"),
    COUNT: Column::number("count").or(&["number"]),
    SEX: Column::text("sex").or(&["gender"]),
    BIRTH: Column::date("birth_date").or(&["date of birth", "dob"]),
    AGE: Column::number("age"),
    SERVICE: Column::number("service").or(&["years of service"]),
    HIRE: Column::date("hire_date").or(&["date of hire"]),
    RETIREMENT: Column::date("retirement_date").or(&["date of retirement"]),
    DEATH: Column::date("death_date").or(&["date of death"]),
    FINAL_PAY: Column::amount("final_pay").or(&["final salary", "final compensation"]),
    CONTRIBUTIONS: Column::amount("contributions").or(&["accumulated contributions"]),
    VESTED: Column::text("vested"),
    MARRIED: Column::text("married"),
    SPOUSE_SEX: Column::text("spouse_sex").or(&["spouse gender"]),
    SPOUSE_BIRTH: Column::date("spouse_birth_date").or(&["spouse date of birth", "spouse dob"]),
    SPOUSE_AGE: Column::number("spouse_age"),
    SPOUSE_AMOUNT: Column::amount("spouse_amount").or(&["spouse annual amount", "spouse allowance"]),
    REASON: Column::text("reason"),
    TIER: Column::text("tier").or(&["benefit tier"]),
    FORM: Column::text("payment_form").or(&["form of payment", "payment option", "form"]),
    ORIGINAL: Column::amount("original_amount").or(&["original allowance"]),
    POP_UP: Column::amount("pop_up_amount"),
    DROP_BALANCE: Column::amount("drop_balance"),
}

/// What a blank snapshot, and a blank change file, start with.
pub(super) fn usual_columns() -> [Vec<Column<'static>>; 2] {
    let snapshot = [DATE, MEMBER, STATUS, SEX, BIRTH, SERVICE, AMOUNT, SPOUSE_BIRTH];
    let changes = [DATE, MEMBER, CHANGE, STATUS, SEX, BIRTH, AMOUNT, REASON];
    [snapshot, changes].map(|places| places.map(|place| COLUMNS[place]).into())
}

/// A row of a census file.
pub(crate) enum CensusRow<'a> {
    /// A row of the snapshot of this date: a cell, or a person added, dead or gone.
    Listed(Date, CensusEvent<'a>),
    Change(CensusEvent<'a>),
}

/// Gives `each` every good row, in order, numbered by `labels`, which gain the file's codes. Every
/// bad one goes to `problems`.
pub(crate) fn read_census(
    input: &Input,
    options: &ReadOptions,
    calendar: Calendar,
    labels: &mut Labels,
    problems: &mut Problems,
    each: &mut dyn FnMut(CensusRow<'_>, &Labels) -> Result<()>,
) -> Result<()> {
    let mut table = Table::open(input, options, COLUMNS, problems)?;
    let is_changes = table.has(CHANGE);
    let needed: &[usize] = if is_changes { &[MEMBER] } else { &[STATUS, AMOUNT] };
    if let Some(&lacking) = needed.iter().find(|&&column| !table.has(column)) {
        let message = format!(
            "has no {} column; a snapshot needs date, status and annual_amount, and a change file date, member and change",
            COLUMNS[lacking].name
        );
        return Err(Problem::at(&input.name, table.header_line(), message).into());
    }
    let mut reader =
        Reader { calendar, labels, statuses: Vec::new(), close: (Date::MIN, Date::MIN) };
    let mut is_empty = true;
    while let Some(row) = table.next_row(problems)? {
        is_empty = false;
        if let Some(read) = if is_changes { reader.change(&row) } else { reader.listed(&row) } {
            each(read, reader.labels)?;
        }
    }
    if is_empty {
        problems.warn(Problem::in_file(&input.name, "has a header and no rows"));
    }
    Ok(())
}

/// What a status cell says.
#[derive(Clone, Copy)]
enum Said {
    Status(u8, Status),
    Gone(Action),
}

struct Reader<'a> {
    calendar: Calendar,
    labels: &'a mut Labels,
    /// The file's own spellings, so that each is worked out once.
    statuses: Vec<(String, Said)>,
    /// The latest snapshot date, and the close that it belongs to.
    close: (Date, Date),
}

impl Reader<'_> {
    fn listed<'r>(&mut self, row: &Row<'r>) -> Option<CensusRow<'r>> {
        let (date, said) = (row.date(DATE), row.filled(STATUS).and_then(|_| self.status(row)));
        let date = date?;
        if self.close.0 != date {
            self.close = (date, self.calendar.close_of(date));
        }
        let status =
            if let Some(Said::Status(_, status)) = said { status } else { Status::Inactive };
        let event = self.event(row, date, self.close.1, status);
        let death = row.optional(DEATH, |row, column| row.date_until(column, date.year()));
        let (mut event, said, death) = (event?, said?, death?);
        event.action = match (said, death) {
            (_, Some(death)) if death > date => {
                return row.reject(
                    DEATH,
                    &format!("is after the snapshot's date, {date}; record it in a change file"),
                );
            }
            (_, Some(_)) => Action::Died,
            (Said::Gone(action), None) => action,
            (Said::Status(number, valued_as), None) => {
                (event.member.status, event.member.valued_as) = (number, valued_as);
                row.filled(AMOUNT)?;
                if event.id.is_empty() { Action::Cell } else { Action::Added }
            }
        };
        if event.action != Action::Cell {
            row.filled(MEMBER)?;
        }
        event.date = death.unwrap_or(date);
        if death.is_some() && event.member.birth.date() > death {
            return row.reject(DEATH, "is before birth_date; correct whichever is wrong");
        }
        match event.member.count {
            // Reports print empty cells.
            0 if event.action == Action::Cell && event.member.annual_amount == 0 => None,
            0 => row.reject(
                COUNT,
                "leaves nobody to have this row's amount; correct it, or remove the row",
            ),
            _ => Some(CensusRow::Listed(date, event)),
        }
    }

    fn change<'r>(&mut self, row: &Row<'r>) -> Option<CensusRow<'r>> {
        let (date, action, id) = (row.date(DATE), action(row), row.filled(MEMBER));
        let said = row.optional(STATUS, |row, _| self.status(row));
        let date = date?;
        // Whether service goes on growing is settled when the change is applied.
        let event = self.event(row, date, date, Status::Inactive);
        let (mut event, action, said, _) = (event?, action?, said?, id?);
        if row
            .optional(DEATH, |row, column| row.date_until(column, date.year()))?
            .is_some_and(|death| (death, action) != (date, Action::Died))
        {
            return row.reject(
                DEATH,
                "does not fit this row; write a death as `died`, dated the day of the death",
            );
        }
        let is_blank = event.member == Member::blank() && said.is_none();
        let status = match (action, said) {
            (Action::Died, _) | (Action::Left, Some(Said::Gone(Action::Left))) => None,
            (_, Some(Said::Gone(_))) => {
                return row.reject(STATUS, "is a change; write it in the change column");
            }
            (Action::Retired, Some(Said::Status(_, status))) if !status.is_retired() => {
                return row.reject(
                    STATUS,
                    "is no retirement; give the status that they retire to, such as service",
                );
            }
            (Action::Left, Some(Said::Status(_, status)))
                if !matches!(status, Status::Deferred | Status::Inactive) =>
            {
                return row.reject(STATUS, "is not one that a leaver keeps; write deferred or inactive, or leave it empty if they keep no rights");
            }
            (_, Some(Said::Status(number, status))) => Some((number, status)),
            (Action::Joined, None) => Some((Status::Active as u8, Status::Active)),
            (Action::Retired, None) => Some((Status::Service as u8, Status::Service)),
            (Action::StatusChanged, None) => return row.filled(STATUS).and(None),
            (_, None) => None,
        };
        if let Some(status) = status {
            (event.member.status, event.member.valued_as) = status;
        }
        // A salary left in place would be valued as an allowance.
        let is_deferring = action == Action::Left && event.member.valued_as == Status::Deferred;
        if matches!(action, Action::Joined | Action::Retired | Action::AmountChanged)
            || is_deferring
        {
            row.filled(AMOUNT)?;
        }
        if action == Action::Corrected && is_blank {
            return row.reject(CHANGE, "states nothing; fill in the columns that were wrong");
        }
        Some(CensusRow::Change(CensusEvent { action, ..event }))
    }

    fn status(&mut self, row: &Row<'_>) -> Option<Said> {
        const KEPT: usize = 500;
        let text = row.text(STATUS);
        if let Some((_, said)) = self.statuses.iter().find(|(known, _)| known == text) {
            return Some(*said);
        }
        let (given, statuses) = (keyword(text), self.labels.statuses());
        let exact = statuses.iter().position(|(name, _)| name == text);
        let said = match exact
            .or_else(|| statuses.iter().position(|(name, _)| keyword(name) == given))
        {
            Some(place) => Said::Status(place as u8, statuses[place].1),
            None if ["died", "dead", "deceased"].contains(&given.as_str()) => {
                Said::Gone(Action::Died)
            }
            None if given == "left" => Said::Gone(Action::Left),
            None => {
                let names: Vec<&str> = statuses.iter().map(|(name, _)| name.as_str()).collect();
                let hint = suggestion(text, names.iter().copied());
                let reason = format!(
                    "is unknown{hint}; use one of {}, or declare it under [plan.statuses] in the plan file",
                    names.join(", ")
                );
                return row.reject(STATUS, &reason);
            }
        };
        if self.statuses.len() < KEPT {
            self.statuses.push((text.into(), said));
        }
        Some(said)
    }

    /// The row but for its status and what happened. Ages and service are those on the day `on`.
    fn event<'r>(
        &mut self,
        row: &Row<'r>,
        date: Date,
        on: Date,
        status: Status,
    ) -> Option<CensusEvent<'r>> {
        // Every cell is read before any is given up on, so that all of a row's faults are reported.
        let id = row.id(MEMBER).and_then(|_| short(row, MEMBER, MAX_ID_BYTES));
        let reason = short(row, REASON, MAX_LABEL_BYTES);
        let [annual_amount, final_pay, contributions, spouse_amount] =
            [AMOUNT, FINAL_PAY, CONTRIBUTIONS, SPOUSE_AMOUNT]
                .map(|column| row.optional(column, amount));
        let [original_amount, pop_up_amount, drop_balance] =
            [ORIGINAL, POP_UP, DROP_BALANCE].map(|column| row.optional(column, amount));
        if status.is_employed() && drop_balance.flatten().is_some_and(|cents| cents > 0) {
            return row.reject(DROP_BALANCE, "is not valued for an active member; list a member in DROP as a pensioner, with that form of payment");
        }
        let [tier, payment_form] = [TIER, FORM].map(|column| {
            self.labels.add_code(short(row, column, MAX_LABEL_BYTES)?).or_else(|| {
                row.reject(
                    column,
                    &format!(
                        "is one too many; a census may have {} tiers and forms of payment",
                        Labels::MAX
                    ),
                )
            })
        });
        let [sex, spouse_sex] = [SEX, SPOUSE_SEX].map(|column| sex(row, column));
        let [birth, spouse_birth] =
            [(BIRTH, AGE), (SPOUSE_BIRTH, SPOUSE_AGE)].map(|columns| birth(row, columns, date, on));
        let [vested, married] = [VESTED, MARRIED].map(|column| row.optional(column, flag));
        let service = row.optional(SERVICE, |row, column| years(row, column, MAX_SERVICE));
        let hired = row.optional(HIRE, |row, column| past_date(row, column, date));
        let retired = row.optional(RETIREMENT, Row::date);
        let count = row.optional(COUNT, |row, column| count(row, column, MEMBER));
        let member = Member {
            sex: sex?,
            birth: birth?,
            service: service?.map(|years| Service::new(years, on, status)).unwrap_or_default(),
            hire_date: MaybeDate::new(hired?),
            retirement_date: MaybeDate::new(retired?),
            count: count?.unwrap_or(1),
            annual_amount: annual_amount?.unwrap_or(Member::NO_AMOUNT),
            final_pay: MaybeCents::new(final_pay?),
            contributions: MaybeCents::new(contributions?),
            vested: vested?,
            married: married?,
            spouse_sex: spouse_sex?,
            spouse_birth: spouse_birth?,
            spouse_amount: MaybeCents::new(spouse_amount?),
            tier: tier?,
            payment_form: payment_form?,
            original_amount: MaybeCents::new(original_amount?),
            pop_up_amount: MaybeCents::new(pop_up_amount?),
            drop_balance: MaybeCents::new(drop_balance?),
            ..Member::blank()
        };
        if pop_up_amount?.is_some_and(|popped| popped > 0 && popped < member.annual_amount) {
            return row.reject(POP_UP, "is less than annual_amount; give the whole allowance after the pop-up, not the rise");
        }
        if service?.is_some_and(|service| member.age_at(on).is_some_and(|age| service > age)) {
            return row.reject(SERVICE, "is more than the age; correct whichever is wrong");
        }
        if let Some(fault) = member.contradiction() {
            row.problem(format!("this person {fault}"));
            return None;
        }
        let line = u32::try_from(row.line()).unwrap_or(u32::MAX);
        Some(CensusEvent {
            date,
            action: Action::Added,
            id: id?,
            member,
            reason: reason?,
            row: line,
        })
    }
}

fn action(row: &Row<'_>) -> Option<Action> {
    let text = row.filled(CHANGE)?;
    let named = |same: &dyn Fn(&str) -> bool| {
        Action::changes().iter().copied().find(|action| same(action.name()))
    };
    named(&|name| name == text).or_else(|| named(&|name| keyword(name) == keyword(text))).or_else(
        || {
            let names: Vec<_> = Action::changes().iter().map(|action| action.name()).collect();
            let hint = suggestion(text, names.iter().copied());
            row.reject(CHANGE, &format!("is unknown{hint}; use one of {}", names.join(", ")))
        },
    )
}
