//! What the employer owes, and whether it paid.

use rust_decimal::Decimal;

use super::Story;
use crate::event::Kind;
use crate::render::html::phrase::{Phrase, Sentence, say};
use crate::valuation::ids::{Appropriations, Contributions, Id, Table, as_percent, flow};

impl Story<'_> {
    pub(super) fn contribution(&self) -> Sentence {
        let (amount, year) =
            (self.now(Id::FundingContribution)?, self.0.contribution_year(self.0.year)?);
        let opening = format!(
            "The actuarially determined contribution, which the employer should pay for fiscal {year}, is @"
        );
        Some(match self.nonzero(as_percent(Id::FundingContribution)) {
            Some(rate) => say(&format!("{opening}, or @ of pay."), &[amount, rate]),
            None => say(&format!("{opening}."), &[amount]),
        })
    }

    pub(super) fn minimum(&self) -> Sentence {
        if let Some(fixed) = self.now(Id::RateFixedContribution) {
            let is_short =
                self.now(Id::RateForAmortization).is_some_and(|left| left.value <= Decimal::ZERO);
            let effect =
                if is_short { ", which leaves nothing for the unfunded liability" } else { "" };
            return Some(say(
                &format!("The rate that is fixed by law brings in @{effect}."),
                &[fixed],
            ));
        }
        let minimum = self.nonzero(Id::FundingMinimum)?;
        let is_less =
            self.now(Id::FundingContribution).is_some_and(|whole| minimum.value < whole.value);
        Some(say(
            if is_less {
                "The law lets it pay as little as @."
            } else {
                "The statutory minimum is @."
            },
            &[minimum],
        ))
    }

    pub(super) fn next_appropriation(&self) -> Sentence {
        let year = self.0.year + 1;
        self.nonzero(Appropriations::Cut.at(year))?;
        let amounts = [
            self.now(Appropriations::Appropriated.at(year))?,
            self.now(Appropriations::Paid.at(year))?,
        ];
        Some(self.with_reasons(
            say(
                &format!("The @ budgeted for fiscal {year} (its appropriation) has been cut to @"),
                &amounts,
            ),
            year,
        ))
    }

    /// Ends a sentence with why a year's appropriation was cut.
    fn with_reasons(&self, mut sentence: Vec<Phrase>, year: i32) -> Vec<Phrase> {
        match (
            self.0.reasons_for_cuts.get(&year),
            sentence.iter_mut().rfind(|it| !it.text.is_empty()),
        ) {
            (None, Some(last)) if last.fig.is_some() => last.stop.push('.'),
            (None, _) => sentence.push(Phrase::words(".")),
            (Some(reasons), _) => {
                sentence.push(Phrase::words(format!(" ({}).", reasons.join("; "))))
            }
        }
        sentence
    }

    pub(super) fn paid(&self) -> Sentence {
        let year = self.0.year;
        let Some(paid) = self.now(Contributions::Pension.at(year)) else {
            let paid =
                self.nonzero(flow(Kind::EmployerContribution)).filter(|_| self.0.is_interim())?;
            return Some(say(
                &format!("So far in fiscal {year} the employer has paid @."),
                &[paid],
            ));
        };
        let asked = [
            (Contributions::Determined.at(year), "the actuarially determined contribution of @"),
            (Appropriations::Appropriated.at(year), "the @ first appropriated"),
            (Contributions::Required.at(year), "the annual required contribution of @"),
        ];
        let opening = format!("For fiscal {year} the employer paid");
        let is_rough = Some(year) <= self.0.rough_through;
        let Some((asked, what)) = asked
            .into_iter()
            .skip(is_rough.into())
            .find_map(|(id, what)| Some((self.now(id)?, what)))
        else {
            return Some(say(
                &format!("{opening} @ toward pensions; the ledger does not show what was due."),
                &[paid],
            ));
        };
        Some(match (paid.value.is_zero(), paid.value < asked.value) {
            (true, true) => {
                say(&format!("{opening} nothing toward pensions, against {what}."), &[asked])
            }
            (true, false) => say(
                &format!(
                    "For fiscal {year} nothing was due from the employer, and it paid nothing."
                ),
                &[],
            ),
            (false, true) => {
                say(&format!("{opening} @ toward pensions, short of {what}."), &[paid, asked])
            }
            (false, false) => say(
                &format!("{opening} in full: @ toward pensions, against {what}."),
                &[paid, asked],
            ),
        })
    }

    pub(super) fn cut(&self) -> Sentence {
        let year = self.0.year;
        let (cut, appropriated) = (
            self.nonzero(Appropriations::Cut.at(year))?,
            self.now(Appropriations::Appropriated.at(year))?,
        );
        let sentence = match cut.value == appropriated.value {
            true => say("That year's appropriation was cut to nothing", &[]),
            false => say("That year's appropriation of @ was cut by @", &[appropriated, cut]),
        };
        Some(self.with_reasons(sentence, year))
    }

    pub(super) fn premium(&self) -> Sentence {
        let premium = self.nonzero(Appropriations::Premium.at(self.0.year))?;
        Some(say(
            "A group insurance premium of @ is apart from this, and funds no pension.",
            &[premium],
        ))
    }

    pub(super) fn shortfalls(&self) -> Sentence {
        let (graph, year) = (&self.0.graph, self.0.year);
        let whole = self
            .now(Appropriations::Accumulated.at(year))
            .filter(|it| it.value.is_sign_positive() && !it.value.is_zero())?;
        let (first, _) = Appropriations::Accumulated
            .rows(graph, year)
            .next()
            .filter(|(_, fig)| *fig != whole.fig)?;
        Some(say(
            &format!(
                "With interest, its shortfalls since fiscal {first} add up to @. That is not owed on top of the unfunded liability, and later contributions have asked again for some of it."
            ),
            &[whole],
        ))
    }
}
