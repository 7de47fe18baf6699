//! The whole history walked once: what is impossible in it, and the head counts that it gives.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::{Census, Timeline};
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{Headcount, Sex};
use crate::replay::Heads;

impl<'a> Census<'a> {
    /// The timeline at its end, and what must be added to the recorded head counts to make them those
    /// of the events. A commit that touches the census records that, so afterward it is nothing.
    pub fn audit(&self) -> Result<(Timeline<'a>, Vec<Headcount>)> {
        let mut moved: HashMap<(Date, u8, Option<Sex>), Heads> = HashMap::default();
        let mut timeline = Timeline::new(*self);
        timeline.advance(Date::MAX, &mut |step| {
            for (member, sign) in [(step.before, -1), (step.after, 1)] {
                if let Some(member) = member {
                    let heads = moved.entry((step.date, member.status, member.sex)).or_default();
                    heads.add(sign * i64::from(member.count), sign * member.annual_amount);
                }
            }
        })?;
        let mut owed = BTreeMap::new();
        for ((date, status, sex), heads) in moved {
            if let Some((name, valued_as)) =
                timeline.names.labels.statuses().get(usize::from(status))
            {
                owed.insert((date, name, sex), (*valued_as, heads));
            }
        }
        for entry in &self.fund.census.headcounts {
            let (_, heads) = owed
                .entry((entry.date, &entry.status, entry.sex))
                .or_insert((entry.valued_as, Heads::default()));
            heads.add(entry.count.saturating_neg(), entry.cents.saturating_neg());
        }
        let owed = owed.into_iter().filter(|(_, (_, heads))| *heads != Heads::default());
        let owed = owed.map(|((date, status, sex), (valued_as, Heads { count, cents }))| {
            Headcount { date, status: status.clone(), valued_as, sex, count, cents }
        });
        let owed = owed.collect();
        Ok((timeline, owed))
    }
}
