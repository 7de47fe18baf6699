//! What the year did to the fund.

use super::Story;
use crate::event::Kind;
use crate::render::html::phrase::{Amount, Sentence, say};
use crate::valuation::ids::{Id, flow};

/// A cause, in the words for when it raised the unfunded liability and for when it lowered it.
type Cause = (Id, &'static str, &'static str);

const BENEFITS: [&str; 2] =
    ["Better benefits widened the gap by @.", "Lower benefits narrowed the gap by @."];
const ASSUMPTIONS: [&str; 2] = [
    "New assumptions about the future widened the gap by @.",
    "New assumptions about the future narrowed the gap by @.",
];
const EVERYTHING_ELSE: [&str; 2] = [
    "Pay, retirements, deaths and all else cost @ more than was assumed.",
    "Pay, retirements, deaths and all else cost @ less than was assumed.",
];
const FUNDING_CAUSES: [Cause; 6] = [
    (
        Id::ExperienceExpectedChange,
        "Contributions were @ too little to cover the year's new benefits and the interest on the gap.",
        "Contributions covered the year's new benefits and the interest on the gap, and paid off @.",
    ),
    (
        Id::ExperienceAppropriationShortfall,
        "An appropriation that had been counted on was not paid, which widened the gap by @.",
        "The employer paid more than had been counted on, which narrowed the gap by @.",
    ),
    (
        Id::ExperienceInvestmentLoss,
        "The actuarial value of the investments came out @ below what was assumed, which widened the gap.",
        "The actuarial value of the investments came out @ above what was assumed, which narrowed the gap.",
    ),
    (Id::ExperienceBenefitChange, BENEFITS[0], BENEFITS[1]),
    (Id::ExperienceBasisChange, ASSUMPTIONS[0], ASSUMPTIONS[1]),
    (Id::ExperienceOtherLoss, EVERYTHING_ELSE[0], EVERYTHING_ELSE[1]),
];
const GASB67_CAUSES: [Cause; 3] = [
    (
        Id::Gasb67BenefitChanges,
        "Better benefits added @ to the liability.",
        "Lower benefits took @ from the liability.",
    ),
    (
        Id::Gasb67AssumptionChanges,
        "New assumptions about the future added @ to the liability.",
        "New assumptions about the future took @ from the liability.",
    ),
    (
        Id::Gasb67Experience,
        "Pay, retirements and deaths cost @ more than was assumed.",
        "Pay, retirements and deaths cost @ less than was assumed.",
    ),
];

impl Story<'_> {
    pub(super) fn flows(&self) -> Sentence {
        // The flows of a year that is brought forward are not all of the year's.
        self.now(Id::SmoothingExpected).or(self
            .now(Id::Gasb67PositionChange)
            .filter(|_| self.nonzero(Id::Gasb67NotItemised).is_none()))?;
        let income = self.nonzero(flow(Kind::InvestmentIncome));
        let mut clauses = Vec::new();
        clauses.extend(income.map(|income| {
            (income.by_sign("investments earned @", "investments lost @"), income.size())
        }));
        clauses.extend(
            self.nonzero(flow(Kind::BenefitPayment))
                .map(|paid| ("the fund paid @ in benefits", paid)),
        );
        let (wordings, mut amounts): (Vec<_>, Vec<_>) = clauses.into_iter().unzip();
        let when = if self.0.is_interim() { "So far in" } else { "In" };
        let mut wording = format!("{when} fiscal {}, {}.", self.0.year, wordings.join(" and "));
        if let Some(repaid) = self
            .nonzero(Id::ExperiencePassThrough)
            .filter(|_| self.now(flow(Kind::BenefitPayment)).is_some())
        {
            wording += " Of those benefits, @ was paid for another body and paid back by it, which is neither a gain nor a loss.";
            amounts.push(repaid);
        }
        (!amounts.is_empty()).then(|| say(&wording, &amounts))
    }

    /// Why a good year can show an investment loss, and a bad one a gain.
    pub(super) fn smoothing(&self) -> Sentence {
        let (loss, expected) =
            (self.nonzero(Id::ExperienceInvestmentLoss)?, self.now(Id::SmoothingExpectedIncome)?);
        let was_good = self.now(flow(Kind::InvestmentIncome))?.value > expected.value;
        let wording = match (was_good, loss.value.is_sign_positive()) {
            (true, _) if self.is_on_gasb67() => {
                "The investments beat the @ that they were assumed to earn."
            }
            (false, _) if self.is_on_gasb67() => {
                "The investments missed the @ that they were assumed to earn."
            }
            (true, true) => {
                "The investments beat the @ that they were assumed to earn, but the actuarial value spreads each year's result over several, and is still taking in earlier losses."
            }
            (false, false) => {
                "The investments missed the @ that they were assumed to earn, but the actuarial value spreads each year's result over several, and is still taking in earlier gains."
            }
            _ => return None,
        };
        Some(say(wording, &[expected]))
    }

    pub(super) fn experience(&self) -> Sentence {
        let [whole, investment, other] =
            [Id::ExperienceLoss, Id::ExperienceInvestmentLoss, Id::ExperienceOtherLoss]
                .map(|id| self.now(id));
        let amounts = [whole?, investment?, other?];
        let [whole, investment, other] = amounts.map(|amount| amount.by_sign("loss", "gain"));
        let wording = format!(
            "Against the assumptions, the year brought an actuarial {whole} of @: a {investment} of @ on the \
             actuarial value of the investments, and a {other} of @ from all other causes."
        );
        let is_eventful = amounts.iter().any(|amount| !amount.value.is_zero());
        is_eventful.then(|| say(&wording, &amounts.map(Amount::size)))
    }

    pub(super) fn new_terms(&self) -> Sentence {
        let ids = match self.is_on_gasb67() {
            true => [Id::Gasb67BenefitChanges, Id::Gasb67AssumptionChanges],
            false => [Id::ExperienceBenefitChange, Id::ExperienceBasisChange],
        };
        let changes = ids.into_iter().zip(["Changes of benefits", "New assumptions"]).filter_map(
            |(id, what)| {
                let change = self.nonzero(id)?;
                Some((
                    format!("{what} {} the liability by @.", change.by_sign("raised", "lowered")),
                    change.size(),
                ))
            },
        );
        Self::joined(changes)
    }

    fn joined(sentences: impl Iterator<Item = (impl AsRef<str>, Amount)>) -> Sentence {
        let (wordings, amounts): (Vec<String>, Vec<Amount>) =
            sentences.map(|(wording, amount)| (wording.as_ref().to_owned(), amount)).unzip();
        (!amounts.is_empty()).then(|| say(&wordings.join(" "), &amounts))
    }

    pub(super) fn movement(&self) -> Sentence {
        let id = self.measures().0;
        let now = self.now(id)?;
        let Some(last) = self.last(id) else {
            return Some(say(
                "The ledger has no valuation of a year ago to compare this one with.",
                &[],
            ));
        };
        let [was, is] = [last, now].map(|gap| gap.by_sign("a gap of @", "a surplus of @"));
        let moved = if now.value > last.value {
            "lost ground"
        } else if now.value < last.value {
            "gained ground"
        } else {
            "held its ground"
        };
        let wording = format!(
            "In dollars the fund {moved}: between benefits earned and assets it had {was} {}, and now has {is}.",
            self.then()
        );
        let mut phrases = say(&wording, &[last.size(), now.size()]);
        if let [Some(liability), Some(assets)] =
            [Id::Gasb67LiabilityChange, Id::Gasb67PositionChange].map(|id| self.now(id))
            && self.is_on_gasb67()
        {
            let [liability_moved, assets_moved] =
                [liability, assets].map(|change| change.by_sign("grew", "shrank"));
            phrases.extend(say(
                &format!(
                    " The liability {liability_moved} by @, and the assets {assets_moved} by @."
                ),
                &[liability.size(), assets.size()],
            ));
        }
        Some(phrases)
    }

    /// Largest first.
    pub(super) fn causes(&self) -> Sentence {
        self.now(self.measures().0)?;
        let known = if self.is_on_gasb67() { &GASB67_CAUSES[..] } else { &FUNDING_CAUSES };
        let mut causes: Vec<_> = known
            .iter()
            .filter_map(|&(id, raised, lowered)| {
                self.nonzero(id).map(|it| (it.by_sign(raised, lowered), it.size()))
            })
            .collect();
        causes.sort_by_key(|(_, amount)| std::cmp::Reverse(amount.value));
        let (id, is_over) = (self.measures().0, !self.0.is_interim());
        let is_unexplained = causes.is_empty()
            && is_over
            && self.last(id).zip(self.now(id)).is_some_and(|(last, now)| last.value != now.value)
            && !self.is_on_gasb67();
        Self::joined(causes.into_iter()).or_else(|| is_unexplained.then(|| say("The ledger lacks the year's flows or last year's normal cost, so it cannot say why.", &[])))
    }
}
