//! The report's first page: key results and the balance sheet, beside the previous year's.

use crate::figure::{Exhibit, FigureId, Style};
use crate::valuation::exhibits::{ExhibitBuilder, Layout, without_formulas};
use crate::valuation::ids::{Group, Id, as_percent};

pub(in crate::valuation) fn summary(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout = exhibits.exhibit("summary", "Key results", exhibits.comparison());
    let accounts = |layout: &mut Layout<'_>| {
        layout.lines([
            Id::Gasb67Liability,
            Id::Gasb67Position,
            Id::Gasb67NetLiability,
            Id::Gasb67RatioPct,
        ]);
    };
    if !exhibits.has(Id::LiabilityTotal) && exhibits.has(Id::Gasb67NetLiability) {
        layout.section("Under GASB 67", accounts);
    }
    layout
        .section("Participants", crate::valuation::overview::membership::participants)
        .lines([Id::PayrollCovered])
        .section("Assets and liabilities", |layout| {
            layout.lines([
                Id::MarketValue,
                Id::SmoothingValue,
                Id::LiabilityTotal,
                Id::FundingUnfunded,
                Id::FundingRatioPct,
                Id::FundingMarketRatioPct,
            ]);
        });
    if exhibits.calendar.is_year_end(exhibits.date) {
        layout
            .section("Contribution", |layout| contribution(layout, Id::into))
            .section("Contribution as a rate of pay", |layout| contribution(layout, as_percent))
            .lines([Id::ExperienceLoss]);
    }
    layout.section("If markets fell by a fifth", |layout| {
        layout.lines([Id::ExposureAssets, Id::ExposureRatioPct]);
    });
    without_formulas(layout.finish())
}

fn contribution(layout: &mut Layout<'_>, id: fn(Id) -> FigureId) {
    let lines = [
        (Id::FundingNormalCost, "Normal contribution", Style::Plain),
        (Id::FundingAmortization, "Accrued liability contribution", Style::Plain),
        (Id::FundingContribution, "Actuarially determined contribution", Style::Total),
        (Id::FundingMinimumNormalCost, "Minimum normal contribution", Style::Plain),
        (Id::FundingMinimumAmortization, "Minimum accrued liability contribution", Style::Plain),
        (Id::FundingMinimum, "Total statutory minimum", Style::Total),
        (Id::FundingPremium, "Group insurance premium", Style::Plain),
    ];
    for (part, label, style) in lines {
        layout.labelled(id(part), label, style);
    }
}

pub(in crate::valuation) fn balance_sheet(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout =
        exhibits.exhibit("balance-sheet", "Comparative balance sheet", exhibits.comparison());
    if exhibits.has(Id::FundingUnfunded) {
        layout
            .section("Assets", |layout| {
                layout.lines([Id::SmoothingValue, Id::FundingUnfunded]).labelled(
                    Id::FundingBalance,
                    "Total assets",
                    Style::Total,
                );
            })
            .section("Liabilities", |layout| {
                layout.top_categories(Group::Liability).labelled(
                    Id::LiabilityTotal,
                    "Total liabilities",
                    Style::Total,
                );
            });
    }
    without_formulas(layout.finish())
}
