//! One member's history.

use super::statistics::line_of;
use super::vesting::Vesting;
use super::{Cause, Census, Origin};
use crate::calendar::Date;
use crate::error::{Error, Result};
use crate::event::{Labels, Member};

/// One thing that happened to a member.
pub(crate) struct Episode {
    pub date: Date,
    /// Its line in the reconciliation, or what changed.
    pub what: String,
    pub before: Option<Member>,
    pub after: Option<Member>,
    pub origin: Origin,
}

impl Census<'_> {
    /// What happened to the person up to `date`, reading only the blocks that may hold them.
    pub fn life_of(&self, id: &str, date: Date) -> Result<(Vec<Episode>, Labels)> {
        let mut episodes = Vec::new();
        let vesting = Vesting::of(&self.fund.basis_at(date)?)?;
        let timeline = Census { only: Some(id), ..*self }.walk_to(date, &mut |step| {
            if step.key.person().is_none() {
                return;
            }
            let what = match (step.cause, step.before, step.after) {
                _ if !step.reason.is_empty() => step.reason,
                (Cause::Unitemised, None, _) => "listed",
                (Cause::Unitemised, ..) => "counted_in_a_group",
                (Cause::Missing, None, _) => "accounted_for",
                (Cause::Joined, ..) => "joined",
                (Cause::Died, ..) => "died",
                (Cause::Corrected, ..) => "corrected",
                (Cause::Amended, Some(before), Some(after))
                    if before.annual_amount != after.annual_amount =>
                {
                    "amount_changed"
                }
                (Cause::Amended, ..) => "details_changed",
                _ => line_of(step, &|member| vesting.holds(member, step.labels, step.date)),
            };
            let (before, after) = (step.before.copied(), step.after.copied());
            episodes.push(Episode {
                date: step.date,
                what: what.into(),
                before,
                after,
                origin: step.origin,
            });
        })?;
        if timeline.names.ids.find(id).is_none() {
            return Err(Error::refused(format!(
                "no census names member {id:?}; check the id, with any leading zeros"
            )));
        }
        Ok((episodes, timeline.names.labels))
    }
}
