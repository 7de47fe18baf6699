//! What could go wrong from here.

use rust_decimal::Decimal;

use super::Story;
use crate::render::html::phrase::{Sentence, say};
use crate::valuation::ids::{HIGHER, Id, LOWER, Sensitivity, Table};

impl Story<'_> {
    pub(super) fn assumed_return(&self) -> Sentence {
        let rate = self.now(Id::BasisInterest)?;
        Some(say(
            "These figures count on investments earning @ a year; whatever they fail to earn must come from contributions.",
            &[rate],
        ))
    }

    pub(super) fn sensitivity(&self) -> Sentence {
        let [lower, higher] = [LOWER, HIGHER].map(|side| {
            self.now(Sensitivity::NetLiability.at(side)).filter(|it| it.value > Decimal::ZERO)
        });
        Some(say(
            "At one point less the net pension liability would be @, and at one point more @.",
            &[lower?, higher?],
        ))
    }

    pub(super) fn after_a_fall(&self) -> Sentence {
        Some(say(
            "If markets fell by a fifth today, the funded ratio at market value would be @.",
            &[self.now(Id::ExposureRatioPct)?],
        ))
    }

    pub(super) fn deferred(&self) -> Sentence {
        let (smoothed, market) = (self.now(Id::SmoothingValue)?, self.now(Id::MarketValue)?);
        let wording = match smoothed.value.cmp(&market.value) {
            _ if self.is_on_gasb67() || smoothed.words() == market.words() => return None,
            std::cmp::Ordering::Greater => {
                "Assets are counted at @ and would sell for @, so past losses are still to be taken in, and will raise the contribution."
            }
            _ => {
                "Assets are counted at @ and would sell for @, so past gains are still to be taken in, and are a cushion."
            }
        };
        Some(say(wording, &[smoothed, market]))
    }

    pub(super) fn cash_flow(&self) -> Sentence {
        let net = self
            .now(Id::SmoothingNetCashFlow)
            .filter(|it| it.value < Decimal::ZERO && !self.0.is_interim());
        let mut phrases = say(
            "In the year the fund paid out @ more than it took in from all sources but investments.",
            &[net?.size()],
        );
        if let Some(years) = self.now(Id::CoverageYears) {
            phrases
                .extend(say(" Its assets are @ times a year's benefits, which is no forecast of when they run out.", &[years]));
        }
        Some(phrases)
    }

    pub(super) fn depletion(&self) -> Sentence {
        let year = self.now(Id::DepletionYear)?.value.normalize();
        Some(say(
            &format!("On the test that GASB 67 asks for, the assets run out in fiscal {year}."),
            &[],
        ))
    }
}
