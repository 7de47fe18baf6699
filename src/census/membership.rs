//! Who the members are at a date, and how they moved between two.

use std::sync::Arc;

use rayon::prelude::*;

use super::reader::Names;
use super::timeline::{Cause, Observer, Standing, Timeline};
use super::{Census, MemberKey};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Labels, Member};

pub(crate) struct Membership {
    pub date: Date,
    /// The day of the latest snapshot or movement that it rests on.
    pub census_date: Date,
    names: Arc<Names>,
    /// By person. Those who are not members at this date have a count of 0.
    people: Vec<Member>,
    /// Each with its file and row.
    cells: Vec<(Member, String)>,
}

/// Someone joining, going, or changing status.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Movement {
    pub key: MemberKey,
    pub cause: Cause,
}

pub(crate) struct Period {
    pub opening: Membership,
    pub closing: Membership,
    /// In order of date.
    pub movements: Vec<Movement>,
}

impl Membership {
    pub fn iter(&self) -> impl Iterator<Item = (MemberKey, &Member)> {
        let people =
            (0..).map(MemberKey::Person).zip(&self.people).filter(|(_, member)| member.count > 0);
        people.chain((0..).map(MemberKey::Cell).zip(self.cells.iter().map(|(cell, _)| cell)))
    }

    pub fn par_iter(&self) -> impl ParallelIterator<Item = (MemberKey, &Member)> {
        let people = self
            .people
            .par_iter()
            .enumerate()
            .map(|(at, member)| (MemberKey::Person(at as u32), member));
        let cells = self
            .cells
            .par_iter()
            .enumerate()
            .map(|(at, (cell, _))| (MemberKey::Cell(at as u32), cell));
        people.chain(cells).filter(|(_, member)| member.count > 0)
    }

    pub fn get(&self, key: MemberKey) -> Option<&Member> {
        match key {
            MemberKey::Person(person) => {
                self.people.get(person as usize).filter(|member| member.count > 0)
            }
            MemberKey::Cell(cell) => self.cells.get(cell as usize).map(|(cell, _)| cell),
        }
    }

    /// For a message: `member "00123"`, or a cell's file and row.
    pub fn name(&self, key: MemberKey) -> String {
        match key {
            MemberKey::Person(person) => {
                format!("member {:?}", self.names.ids.get(person as usize))
            }
            MemberKey::Cell(cell) => {
                self.cells.get(cell as usize).map(|(_, place)| place.clone()).unwrap_or_default()
            }
        }
    }

    pub fn status_name(&self, member: &Member) -> &str {
        self.names.labels.status_name(member)
    }

    pub fn labels(&self) -> &Labels {
        &self.names.labels
    }

    /// A member by their id, or a grouped row by its file and row.
    pub fn find(&self, name: &str) -> Option<MemberKey> {
        let person = self.names.ids.find(name).map(|person| MemberKey::Person(person as u32));
        let cell = || self.cells.iter().position(|(_, place)| place == name);
        person.or_else(|| Some(MemberKey::Cell(cell()? as u32)))
    }

    /// What [`Self::find`] takes.
    pub fn id(&self, key: MemberKey) -> &str {
        match key {
            MemberKey::Person(person) => self.names.ids.get(person as usize),
            MemberKey::Cell(cell) => self.cells.get(cell as usize).map_or("", |(_, place)| place),
        }
    }

    pub fn is_member_level(&self) -> bool {
        self.cells.is_empty()
    }
}

impl Timeline<'_> {
    /// The records of the persons and cells that are members now.
    pub fn current(&self) -> impl Iterator<Item = (MemberKey, &Member)> {
        let people = (0..).map(MemberKey::Person).zip(&self.members).zip(&self.standings);
        let people =
            people.filter(|(_, standing)| **standing == Standing::Member).map(|(person, _)| person);
        people.chain((0..).map(MemberKey::Cell).zip(self.cells.iter().map(|(cell, _)| cell)))
    }

    /// The membership now, out of `people`, which are the timeline's own records or a copy.
    fn membership(
        &self,
        mut people: Vec<Member>,
        date: Date,
        census_date: Date,
        names: Arc<Names>,
    ) -> Membership {
        for (member, standing) in people.iter_mut().zip(&self.standings) {
            member.count = u32::from(*standing == Standing::Member);
        }
        let cells = self
            .cells
            .iter()
            .map(|(cell, origin)| (*cell, origin.place(self.census.fund)))
            .collect();
        Membership { date, census_date, names, people, cells }
    }

    fn finish(mut self, date: Date, census_date: Date) -> Membership {
        let names = Arc::new(std::mem::replace(&mut self.names, self.census.names()));
        let people = std::mem::take(&mut self.members);
        self.membership(people, date, census_date, names)
    }
}

impl<'a> Census<'a> {
    /// The timeline, stopped at `date`.
    pub fn walk_to(&self, date: Date, observe: &mut Observer<'_>) -> Result<Timeline<'a>> {
        let mut timeline = Timeline::new(*self);
        timeline.advance(self.fund.census_cut(date), observe)?;
        Ok(timeline)
    }

    /// `None` if there is no census by `date`.
    pub fn at(&self, date: Date) -> Result<Option<Membership>> {
        Walk::through(*self, date).at(date)
    }
}

/// The membership at one date after another. Asked in order of date, it reads each event once.
pub(crate) struct Walk<'a> {
    pub census: Census<'a>,
    /// The membership at this date takes the records, where an earlier one copies them.
    last: Date,
    stopped: Option<(Date, Timeline<'a>)>,
}

impl<'a> Walk<'a> {
    pub fn through(census: Census<'a>, last: Date) -> Self {
        Self { census, last: census.fund.calendar().close_of(last), stopped: None }
    }

    /// `None` if there is no census by `date`.
    pub fn at(&mut self, date: Date) -> Result<Option<Membership>> {
        let Some(census_date) = self.census.fund.census_date(date) else { return Ok(None) };
        let timeline = self.resume_to(date)?;
        Ok(Some(self.stop(timeline, date, census_date)))
    }

    /// `None` if there is no census by `from`.
    pub fn between(&mut self, from: Date, to: Date) -> Result<Option<Period>> {
        let fund = self.census.fund;
        let Some((first, last)) = fund.census_date(from).zip(fund.census_date(to)) else {
            return Ok(None);
        };
        let mut timeline = self.resume_to(from)?;
        let opening = timeline.membership(
            timeline.members.clone(),
            fund.calendar().close_of(from),
            first,
            Arc::new(self.census.names()),
        );
        let mut movements = Vec::new();
        timeline.advance(fund.census_cut(to), &mut |step| {
            if step.cause < Cause::Unitemised {
                movements.push(Movement { key: step.key, cause: step.cause });
            }
        })?;
        let closing = self.stop(timeline, to, last);
        let opening = Membership { names: Arc::clone(&closing.names), ..opening };
        Ok(Some(Period { opening, closing, movements }))
    }

    fn resume_to(&mut self, date: Date) -> Result<Timeline<'a>> {
        let cut = self.census.fund.census_cut(date);
        let stopped = self.stopped.take().filter(|(stopped, _)| *stopped <= cut);
        let mut timeline = stopped.map_or_else(|| Timeline::new(self.census), |stopped| stopped.1);
        timeline.advance(cut, &mut |_| ())?;
        Ok(timeline)
    }

    fn stop(&mut self, timeline: Timeline<'a>, date: Date, census_date: Date) -> Membership {
        let close = self.census.fund.calendar().close_of(date);
        if close >= self.last {
            return timeline.finish(close, census_date);
        }
        let (people, names) = (timeline.members.clone(), Arc::new(timeline.names.clone()));
        let membership = timeline.membership(people, close, census_date, names);
        self.stopped = Some((self.census.fund.census_cut(date), timeline));
        membership
    }
}
