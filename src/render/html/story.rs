//! The year in a few numbers and plain sentences. Each is a figure; none is worked out here.

use std::cmp::Ordering;

use rust_decimal::Decimal;
use serde::Serialize;

use super::chart::in_words;
use crate::event::Kind;
use crate::figure::{Fig, FigureId, Unit};
use crate::money;
use crate::valuation::Valuation;
use crate::valuation::ids::{Contributions, Id, Table, as_percent, flow};

/// Words, or a figure in words.
#[derive(Clone, Serialize)]
pub(super) struct Phrase {
    text: String,
    pub fig: Option<Fig>,
    /// The punctuation after a figure, which must not start a line.
    stop: String,
}

/// A headline number.
#[derive(Serialize)]
pub(super) struct Tile {
    name: String,
    pub amount: Phrase,
    remark: String,
}

#[derive(Clone, Copy)]
struct Amount {
    fig: Fig,
    value: Decimal,
    unit: Unit,
}

impl Amount {
    /// Without its sign, which the words around it give.
    fn size(self) -> Self {
        Self { value: self.value.abs(), ..self }
    }

    fn by_sign(self, above_zero: &'static str, below: &'static str) -> &'static str {
        if self.value < Decimal::ZERO { below } else { above_zero }
    }

    fn words(self) -> String {
        match self.unit {
            Unit::Money => in_words(self.value),
            Unit::Percent => format!("{}%", money::fixed(self.value, 1).replace('-', "−")),
            unit => unit.shown(self.value),
        }
    }

    fn phrase(self) -> Phrase {
        Phrase { text: self.words(), fig: Some(self.fig), stop: String::new() }
    }
}

/// `wording` with an amount in place of each `@`.
fn say(wording: &str, amounts: &[Amount]) -> Vec<Phrase> {
    let words = |text: &str| Phrase { text: text.into(), fig: None, stop: String::new() };
    let mut pieces = wording.split('@');
    let mut phrases = Vec::from_iter(pieces.next().map(words));
    for (amount, piece) in amounts.iter().zip(pieces) {
        let (stop, rest) = piece.split_at(piece.find(' ').unwrap_or(piece.len()));
        phrases.extend([Phrase { stop: stop.into(), ..amount.phrase() }, words(rest)]);
    }
    phrases
}

pub(super) struct Story<'a>(pub &'a Valuation);

impl Story<'_> {
    fn amount(&self, year: i32, id: impl Into<FigureId>) -> Option<Amount> {
        let (graph, fig) = (&self.0.graph, self.0.graph.find(year, id));
        Some(Amount { fig, value: graph.value(fig)?, unit: graph[fig].unit })
    }

    fn now(&self, id: impl Into<FigureId>) -> Option<Amount> {
        self.amount(self.0.year, id)
    }

    fn nonzero(&self, id: impl Into<FigureId>) -> Option<Amount> {
        self.now(id).filter(|amount| !amount.value.is_zero())
    }

    fn last(&self, id: impl Into<FigureId>) -> Option<Amount> {
        self.amount(self.0.year - 1, id)
    }

    fn then(&self) -> &'static str {
        if self.0.is_interim() { "at the last year-end" } else { "a year ago" }
    }

    pub fn tiles(&self) -> Vec<Tile> {
        let tile = |name: &str, amount: Amount, remark: Option<String>| Tile {
            name: name.into(),
            amount: amount.phrase(),
            remark: remark.unwrap_or_default(),
        };
        let earlier = |id| Some(format!("{} {}", self.last(id)?.words(), self.then()));
        let plain = |name, id| Some(tile(name, self.now(id)?, earlier(id)));
        let unfunded = self.now(Id::FundingUnfunded).map(|now| {
            let remark = self.last(Id::FundingUnfunded).map(|last| {
                let was = last.by_sign(now.by_sign("", " unfunded"), now.by_sign(" surplus", ""));
                format!("{}{was} {}", last.size().words(), self.then())
            });
            tile(now.by_sign("Unfunded liability", "Surplus"), now.size(), remark)
        });
        let set_in =
            |year| self.amount(year, Id::FundingContribution).zip(self.0.contribution_year(year));
        let contribution = set_in(self.0.year).map(|(amount, year)| {
            let remark =
                set_in(self.0.year - 1).map(|(last, year)| format!("{} for {year}", last.words()));
            tile(&format!("Contribution, fiscal {year}"), amount, remark)
        });
        let ratio = plain("Funded ratio", Id::FundingRatioPct);
        let market = plain("Market value of assets", Id::MarketValue);
        [ratio, unfunded, market, contribution].into_iter().flatten().collect()
    }

    pub fn paragraphs(&self) -> Vec<Vec<Phrase>> {
        let paragraphs = [
            vec![self.position(), self.ratio()],
            vec![self.flows(), self.experience(), self.assumptions()],
            vec![self.contribution(), self.minimum(), self.paid()],
        ];
        let joined = paragraphs.map(|sentences| {
            sentences.into_iter().flatten().collect::<Vec<_>>().join(say(" ", &[]).as_slice())
        });
        joined.into_iter().filter(|paragraph| !paragraph.is_empty()).collect()
    }

    fn position(&self) -> Option<Vec<Phrase>> {
        let assets = self.now(Id::SmoothingValue)?;
        let Some((liability, gap)) =
            self.now(Id::LiabilityTotal).zip(self.now(Id::FundingUnfunded))
        else {
            let wording = "The fund's assets have an actuarial value of @. No liability is \
                recorded for this date, so there is no funded ratio and no contribution.";
            return Some(say(wording, &[assets]));
        };
        let wording = format!(
            "Members have earned benefits worth @. Against them the fund holds assets with an \
             actuarial value of @, which leaves {}.",
            gap.by_sign("@ unfunded", "a surplus of @")
        );
        Some(say(&wording, &[liability, assets, gap.size()]))
    }

    fn ratio(&self) -> Option<Vec<Phrase>> {
        let (now, then) = (self.now(Id::FundingRatioPct)?, self.then());
        let Some(last) = self.last(Id::FundingRatioPct) else {
            return Some(say("The funded ratio is @.", &[now]));
        };
        let moved = match money::round(now.value, 1).cmp(&money::round(last.value, 1)) {
            Ordering::Equal => return Some(say("The funded ratio is unchanged at @.", &[now])),
            Ordering::Greater => "rose",
            Ordering::Less => "fell",
        };
        Some(say(&format!("The funded ratio {moved} to @, from @ {then}."), &[now, last]))
    }

    fn flows(&self) -> Option<Vec<Phrase>> {
        // The flows of a year that is brought forward are not all of the year's.
        self.now(Id::SmoothingExpected)?;
        let income = self.nonzero(flow(Kind::InvestmentIncome));
        let mut clauses = Vec::new();
        clauses.extend(income.map(|income| {
            (income.by_sign("investments earned @", "investments lost @"), income.size())
        }));
        clauses.extend(
            self.nonzero(flow(Kind::BenefitPayment))
                .map(|paid| ("the fund paid @ in benefits", paid)),
        );
        let (wordings, amounts): (Vec<_>, Vec<_>) = clauses.into_iter().unzip();
        let when = if self.0.is_interim() { "So far in" } else { "In" };
        let wording = format!("{when} fiscal {}, {}.", self.0.year, wordings.join(" and "));
        (!amounts.is_empty()).then(|| say(&wording, &amounts))
    }

    fn experience(&self) -> Option<Vec<Phrase>> {
        let [whole, investment, other] =
            [Id::ExperienceLoss, Id::ExperienceInvestmentLoss, Id::ExperienceOtherLoss]
                .map(|id| self.now(id));
        let amounts = [whole?, investment?, other?];
        let [whole, investment, other] = amounts.map(|amount| amount.by_sign("loss", "gain"));
        let wording = format!(
            "Against the assumptions, the year brought a {whole} of @: a {investment} of @ on the \
             actuarial value of the investments, and a {other} of @ from all other causes."
        );
        let is_eventful = amounts.iter().any(|amount| !amount.value.is_zero());
        is_eventful.then(|| say(&wording, &amounts.map(Amount::size)))
    }

    fn assumptions(&self) -> Option<Vec<Phrase>> {
        let change = self.nonzero(Id::ExperienceBasisChange)?;
        let moved = change.by_sign("raised", "lowered");
        Some(say(&format!("New assumptions {moved} the liability by @."), &[change.size()]))
    }

    fn contribution(&self) -> Option<Vec<Phrase>> {
        let (amount, year) =
            (self.now(Id::FundingContribution)?, self.0.contribution_year(self.0.year)?);
        let opening = format!("The employer's contribution for fiscal {year} is @");
        Some(match self.nonzero(as_percent(Id::FundingContribution)) {
            Some(rate) => say(&format!("{opening}, or @ of pay."), &[amount, rate]),
            None => say(&format!("{opening}."), &[amount]),
        })
    }

    fn minimum(&self) -> Option<Vec<Phrase>> {
        Some(say("The statutory minimum is @.", &[self.nonzero(Id::FundingMinimum)?]))
    }

    fn paid(&self) -> Option<Vec<Phrase>> {
        let year = self.0.year;
        let amounts = [
            self.now(Contributions::Contributed.at(year))?,
            self.nonzero(Contributions::Required.at(year))?,
        ];
        Some(say(
            &format!(
                "For fiscal {year} the employer paid @, against an annual required contribution of @."
            ),
            &amounts,
        ))
    }
}
