//! Taking one row of a change file into the membership, or finding that it cannot have happened.

use super::reader::Listing;
use super::timeline::{Cause, Fault, Observer, Occasion, Origin, Standing, Stray, Timeline};
use crate::calendar::Date;
use crate::event::{Action, CensusEvent, MaybeDate, Member, Service, Status};

impl Timeline<'_> {
    pub(super) fn take_change(
        &mut self,
        event: &CensusEvent<'_>,
        origin: Origin,
        observe: &mut Observer<'_>,
    ) {
        let CensusEvent { date, action, reason, .. } = *event;
        let person = self.person(event.id);
        let at = Occasion { person, date, reason, origin };
        let (standing, record) = (self.standings[person], self.members[person]);
        // A snapshot of the same day may have said it already.
        let is_echo = self.last_snapshot == Some(date);
        let since = self.exit(person).map_or(date, |exit| exit.date);
        match (action, standing) {
            (Action::Joined, Standing::Member)
            | (Action::Died, Standing::Dead)
            | (Action::Left, Standing::Left)
                if is_echo =>
            {
                return;
            }
            (_, Standing::Dead) => {
                let what = format!(
                    "died on {since}, so `{}` on {date} cannot follow; check the id and the date, or reverse the death",
                    action.name()
                );
                return self.fault(at, what);
            }
            (Action::Joined, Standing::Member) => {
                return self.fault(at, format!("is a member already on {date}; give a new person a new id, or use status_changed or corrected"));
            }
            (Action::Joined, _)
            | (Action::Died, Standing::Left)
            | (_, Standing::Member | Standing::Missing) => (),
            (_, Standing::Left) => {
                return self.fault(at, format!("left on {since}, so `{}` on {date} cannot follow; record that they joined again first", action.name()));
            }
            (_, Standing::Unknown | Standing::Grouped) => {
                return self.stray(Stray { origin, id: event.id.into(), action, date });
            }
        }
        if action == Action::Retired && record.valued_as.is_in_payment() && !is_echo {
            return self.fault(at, format!("is in payment already on {date}, and cannot retire; use status_changed or corrected"));
        }
        let changed = changed(&record, event);
        let is_salary = |member: &Member| member.valued_as.is_employed();
        if is_salary(&record) != is_salary(&changed) && event.member.stated_amount().is_none() {
            return self.fault(
                at,
                "goes between a salary and an allowance; fill in the new annual_amount".into(),
            );
        }
        self.check_birth(at, &changed, action.name());
        if self.has_snapshot_to_come() {
            let listing =
                if standing == Standing::Member { Listing::Member } else { Listing::Absent };
            self.put_aside(person, listing, record);
            if origin.id.commit > self.census.fund.commit {
                self.recent.insert(person as u32, origin);
            }
        }
        let cause = match action {
            Action::Died => return self.remove(at, Standing::Dead, date, observe),
            Action::Left if event.member.status == Member::NO_STATUS => {
                return self.remove(at, Standing::Left, date, observe);
            }
            Action::Left => Cause::Left,
            Action::Corrected => Cause::Corrected,
            Action::Joined if standing != Standing::Missing => Cause::Joined,
            _ if changed.status == record.status => Cause::Amended,
            _ => Cause::of_status_change(&record, &changed),
        };
        self.find_again(at, observe);
        self.admit(at, cause, changed, observe);
    }

    pub(super) fn check_birth(&mut self, at: Occasion<'_>, record: &Member, what: &str) {
        if let Some(fault) = before_birth(record, what, at.date).or_else(|| record.contradiction())
        {
            self.fault(at, fault);
        }
    }

    /// Everything impossible in the events taken so far. Best asked at the end of the history,
    /// when it is known who joins later.
    pub fn take_faults(&mut self) -> Vec<Fault> {
        let mut faults = std::mem::take(&mut self.faults);
        let snapshots = self.census.fund.snapshots();
        for Stray { origin, id, action, date } in std::mem::take(&mut self.strays) {
            let person = self
                .names
                .ids
                .find(&id)
                .filter(|&person| self.standings[person] != Standing::Unknown);
            let in_force = snapshots.iter().rfind(|snapshot| snapshot.id.date <= date);
            let grouped = in_force.filter(|snapshot| snapshot.roll.is_none());
            let what =
                person.and_then(|person| before_birth(&self.members[person], action.name(), date));
            let what = what.unwrap_or_else(|| match (grouped, person) {
                (Some(snapshot), _) => format!(
                    "is not known on {date}: the census of {} is grouped and names nobody; append a member-level snapshot first",
                    snapshot.id.date
                ),
                (None, Some(_)) => format!(
                    "is not a member until after {date}; date the change on or after the census that first lists them, or record that they joined"
                ),
                (None, None) => format!(
                    "is in no census, so `{}` on {date} is a change to nobody; check the id, with any leading zeros, or record that they joined",
                    action.name()
                ),
            });
            faults.push(Fault { origin, message: format!("member {id:?} {what}") });
        }
        faults.sort_by_key(|fault| (fault.origin.id.commit, fault.origin.source, fault.origin.row));
        faults
    }
}

fn before_birth(record: &Member, what: &str, date: Date) -> Option<String> {
    record.age_at(date).filter(|age| age.0 < 0)?;
    let born = record.birth.date().map_or_else(String::new, |born| format!(" on {born}"));
    Some(format!(
        "has `{what}` on {date}, before their birth{born}; correct whichever date is wrong"
    ))
}

/// The record after a change: what the row states, and the rest as it was.
fn changed(record: &Member, event: &CensusEvent<'_>) -> Member {
    let (stated, date) = (&event.member, event.date);
    macro_rules! stated_or_kept {
        ($($field:ident),*) => {
            Member {
                $($field: if stated.$field == Member::blank().$field { record.$field } else { stated.$field },)*
                ..*record
            }
        };
    }
    let mut next = stated_or_kept!(
        sex,
        birth,
        hire_date,
        retirement_date,
        annual_amount,
        final_pay,
        contributions,
        vested,
        married,
        spouse_sex,
        spouse_birth,
        spouse_amount,
        tier,
        payment_form,
        original_amount,
        pop_up_amount,
        drop_balance
    );
    if stated.status != Member::NO_STATUS {
        (next.status, next.valued_as) = (stated.status, stated.valued_as);
    }
    if stated.married == Some(false) {
        (next.spouse_sex, next.spouse_birth, next.spouse_amount) = Default::default();
        next.pop_up_amount = Default::default();
    } else if stated.has_spouse() {
        next.married = stated.married;
    }
    let is_active = |member: &Member| member.valued_as == Status::Active;
    let earned = record.service_at(date).filter(|_| is_active(record) != is_active(&next));
    if let Some(years) = stated.service.at(date).or(earned) {
        next.service = Service::new(years.max(Default::default()), date, next.valued_as);
    }
    if event.action == Action::Retired && stated.retirement_date.get().is_none() {
        next.retirement_date = MaybeDate::new(Some(date));
    }
    if event.action == Action::Joined
        && record.status == Member::NO_STATUS
        && is_active(&next)
        && next.service_at(date).is_none()
    {
        next.hire_date = MaybeDate::new(Some(date));
    }
    next
}
