//! Where the fund stands.

use std::cmp::Ordering;

use super::{Story, Tile};
use crate::money;
use crate::render::html::phrase::{Amount, Sentence, say};
use crate::valuation::ids::{EMPLOYED, Headcount, IN_PAYMENT, Id, Table};

impl Story<'_> {
    /// The liability less the assets, and the assets as a share of the liability.
    pub(super) fn measures(&self) -> (Id, Id) {
        if self.is_on_gasb67() {
            (Id::Gasb67NetLiability, Id::Gasb67RatioPct)
        } else {
            (Id::FundingUnfunded, Id::FundingRatioPct)
        }
    }

    pub fn tiles(&self) -> Vec<Tile> {
        let tile = |name: &str, amount: Amount, remark: Option<String>| Tile {
            name: name.into(),
            amount: amount.phrase(),
            remark: remark.unwrap_or_default(),
        };
        let earlier = |id| Some(format!("{} {}", self.last(id)?.words(), self.then()));
        let plain = |name, id| Some(tile(name, self.now(id)?, earlier(id)));
        let (gap, ratio) = self.measures();
        let (ratio_name, gap_name) = match self.is_on_gasb67() {
            true => ("Funded ratio (GASB 67)", "Net pension liability"),
            false => ("Funded ratio", "Unfunded liability (UAAL)"),
        };
        let unfunded = self.now(gap).map(|now| {
            let remark = self.last(gap).map(|last| {
                let was = last.by_sign(now.by_sign("", " unfunded"), now.by_sign(" surplus", ""));
                format!("{}{was} {}", last.size().words(), self.then())
            });
            tile(now.by_sign(gap_name, "Surplus"), now.size(), remark)
        });
        let set_in =
            |year| self.amount(year, Id::FundingContribution).zip(self.0.contribution_year(year));
        let contribution = set_in(self.0.year).map(|(amount, year)| {
            let remark = set_in(self.0.year - 1)
                .map(|(last, year)| format!("{} due for {year}", last.words()));
            tile(&format!("Due from employer, {year}"), amount, remark)
        });
        let whole =
            plain("Total pension liability", Id::Gasb67Liability).filter(|_| self.is_on_gasb67());
        let market = plain("Market value of assets", Id::MarketValue);
        [plain(ratio_name, ratio), unfunded, market, contribution, whole]
            .into_iter()
            .flatten()
            .collect()
    }

    pub(super) fn position(&self) -> Sentence {
        let (ids, wording) = match self.is_on_gasb67() {
            true => (
                [Id::Gasb67Liability, Id::Gasb67Position, Id::Gasb67NetLiability],
                "Members have earned benefits worth @, the total pension liability under GASB 67. Against them the fund holds @ at market value",
            ),
            false => (
                [Id::LiabilityTotal, Id::SmoothingValue, Id::FundingUnfunded],
                "Members have earned benefits worth @, the actuarial accrued liability. Against them the fund holds @, the actuarial value of assets",
            ),
        };
        if let [Some(liability), Some(assets), Some(gap)] = ids.map(|id| self.now(id)) {
            let left = gap.by_sign(
                if self.is_on_gasb67() { "a net pension liability of @" } else { "@ unfunded" },
                "a surplus of @",
            );
            return Some(say(
                &format!("{wording}, which leaves {left}."),
                &[liability, assets, gap.size()],
            ));
        }
        let why = match self.0.graph.is_withheld(self.0.graph.find(self.0.year, Id::LiabilityTotal))
        {
            true => "The liability is withheld, as it is that of one or two people.",
            false if self.now(Id::LiabilityTotal).is_some() => "",
            false => {
                "No liability is recorded for this date, so there is no funded ratio and no contribution."
            }
        };
        Some(say(
            format!("The fund's assets have a market value of @. {why}").trim_end(),
            &[self.now(Id::MarketValue)?],
        ))
    }

    pub(super) fn ratio(&self) -> Sentence {
        let (id, then) = (self.measures().1, self.then());
        let now = self.now(id)?;
        let Some(last) = self.last(id) else { return Some(say("The funded ratio is @.", &[now])) };
        let moved = match money::round(now.value, 1).cmp(&money::round(last.value, 1)) {
            Ordering::Equal => return Some(say("The funded ratio is unchanged at @.", &[now])),
            Ordering::Greater => "rose",
            Ordering::Less => "fell",
        };
        Some(say(&format!("The funded ratio {moved} to @, from @ {then}."), &[now, last]))
    }

    pub(super) fn cents_on_the_dollar(&self) -> Sentence {
        let ratio = self.now(self.measures().1)?;
        let meaning = format!(
            "So the fund has ${} for each dollar of benefits earned.",
            money::fixed(ratio.value / rust_decimal::Decimal::ONE_HUNDRED, 2)
        );
        Some(
            match self
                .now(Id::FundingMarketRatioPct)
                .filter(|market| market.words() != ratio.words())
            {
                Some(market) => say(
                    &format!(
                        "{meaning} At market value, what its investments would sell for, the ratio is @."
                    ),
                    &[market],
                ),
                None => say(&meaning, &[]),
            },
        )
    }

    pub(super) fn members(&self) -> Sentence {
        let [active, paid] = [EMPLOYED, IN_PAYMENT].map(|row| self.now(Headcount::Count.at(row)));
        Some(match active?.value.is_zero() {
            true => say("No member is still at work, and @ draw a pension.", &[paid?]),
            false => {
                say("The plan has @ members at work, and @ who draw a pension.", &[active?, paid?])
            }
        })
    }
}
