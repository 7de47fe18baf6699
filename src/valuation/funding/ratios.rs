//! Funded ratios, coverage of benefits, and the accumulated benefit obligation.

use crate::event::{Kind, is_within};
use crate::figure::{Exhibit, Fig, Style, Unit};
use crate::plan::keys::Contribution;
use crate::valuation::categories::Categories;
use crate::valuation::computed::figures::define_abo;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Group, IN_PAYMENT, Id, Scope, flow};
use crate::valuation::sheet::Sheet;

const ABO_RATIO: &str = "Market value as a share of the obligation";

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    let market = sheet.get(Id::MarketValue);
    let disclosed = sheet.stated(Kind::Disclosure);
    let abo: Vec<_> =
        disclosed.into_iter().filter(|input| is_within(&input.selection.category, "abo")).collect();
    if let Some(total) = sheet.computed.and_then(|computed| define_abo(sheet, computed)) {
        sheet.percent(Id::AboRatioPct, ABO_RATIO, market, total);
    } else if !abo.is_empty() {
        let total = Categories::below(abo, 1).define_group(sheet, Scope::Own, Group::Abo);
        sheet.percent(Id::AboRatioPct, ABO_RATIO, market, total);
    }
    if sheet.is_interim() {
        return;
    }
    if let Some(&target) =
        sheet.basis.contribution.target_ratio.as_ref().and_then(|it| it.get(&sheet.year))
    {
        let key = Contribution::target_ratio;
        let target =
            sheet.assumption_as(Id::BasisTargetRatio, key, (key.label, Unit::Rate), Some(target));
        let target =
            sheet.define(Id::FundingTargetPct, "Target funded ratio", Unit::Percent, target * 100);
        sheet.define(
            Id::FundingAboveTargetPct,
            "Above (below) the target",
            Unit::Percent,
            sheet.get(Id::FundingRatioPct) - target,
        );
    }
    coverage(sheet, market);
}

fn coverage(sheet: &mut Sheet<'_>, market: Fig) {
    let benefits = sheet.get(flow(Kind::BenefitPayment));
    let pays_benefits = sheet.is_itemised() && sheet.is_positive(benefits);
    if pays_benefits {
        sheet.define(
            Id::CoverageYears,
            "Years of benefits that market value covers",
            Unit::Ratio,
            market / benefits,
        );
    }
    let Some(savings) = sheet.stated_as(Kind::Disclosure, "annuity_savings_fund") else { return };
    let savings = sheet.money(Id::CoverageMemberFunds, "Annuity savings fund", savings);
    if pays_benefits {
        let label = "Years covered without the annuity savings fund";
        sheet.define(
            Id::CoverageYearsWithoutMemberFunds,
            label,
            Unit::Ratio,
            (market - savings) / benefits,
        );
    }
    let in_payment = sheet.get(Group::Liability.category(IN_PAYMENT));
    if in_payment != Fig::NONE {
        let label = "Liability in payment covered without that fund";
        sheet.percent(Id::CoverageRetireeRatioPct, label, market - savings, in_payment);
    }
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    exhibits
        .exhibit("ratios", "Funded ratios and coverage", exhibits.comparison())
        .lines([
            Id::LiabilityTotal,
            Id::SmoothingValue,
            Id::MarketValue,
            Id::FundingRatioPct,
            Id::FundingMarketRatioPct,
            Id::FundingTargetPct,
            Id::FundingAboveTargetPct,
            Id::CoverageYears,
            Id::CoverageMemberFunds,
            Id::CoverageYearsWithoutMemberFunds,
            Id::CoverageRetireeRatioPct,
        ])
        .finish()
}

pub(in crate::valuation) fn abo_exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.exhibit(
        "abo",
        "Accumulated benefit obligation",
        vec![exhibits.now(), exhibits.previous()],
    );
    if exhibits.has(Id::AboTotal) {
        layout
            .categories(Group::Abo)
            .labelled(Id::AboTotal, "Total", Style::Total)
            .lines([Id::MarketValue, Id::AboRatioPct]);
    }
    layout.finish()
}
