//! The plan's fiduciary net position and its changes, in the lines of GASB 67.

use crate::event::{Kind, is_within};
use crate::figure::{Exhibit, Expr, Fig};
use crate::valuation::exhibits::{ExhibitBuilder, without_formulas};
use crate::valuation::ids::Id;
use crate::valuation::inputs::Input;
use crate::valuation::sheet::{Sheet, some_total};

/// The lines of the change, in order. Deductions are negative.
pub(super) const CHANGES: [Id; 9] = [
    Id::Gasb67EmployerContributions,
    Id::Gasb67NonemployerContributions,
    Id::Gasb67MemberContributions,
    Id::Gasb67NetInvestmentIncome,
    Id::Gasb67Benefits,
    Id::Gasb67Refunds,
    Id::Gasb67AdministrativeExpense,
    Id::Gasb67Other,
    Id::Gasb67NotItemised,
];

/// Whether a flow is part of net investment income.
pub(super) fn is_investment(flow: &Input) -> bool {
    match flow.selection.kind {
        Kind::Expense => is_within(&flow.selection.category, "investment"),
        kind => kind == Kind::InvestmentIncome,
    }
}

pub(super) fn derive(sheet: &mut Sheet<'_>) {
    let opening = sheet.money(
        Id::Gasb67OpeningPosition,
        "Fiduciary net position, beginning",
        sheet.last(Id::MarketPreliminary),
    );
    let position = sheet.money(
        Id::Gasb67Position,
        "Fiduciary net position, ending",
        sheet.get(Id::MarketPreliminary),
    );
    if sheet.is_itemised() {
        derive_flows(sheet);
    } else {
        sheet.money(Id::Gasb67NotItemised, "Change not itemized", position - opening);
    }
    let changes = CHANGES.into_iter().map(|id| sheet.get(id)).filter(|&fig| fig != Fig::NONE);
    sheet.money(
        Id::Gasb67PositionChange,
        "Net change in fiduciary net position",
        Expr::sum(changes),
    );
}

fn derive_flows(sheet: &mut Sheet<'_>) {
    let is_nonemployer = |flow: &&Input| {
        ["nonemployer", "non_employer"].iter().any(|name| is_within(&flow.selection.category, name))
    };
    let nonemployer =
        some_total(sheet.flows(Kind::EmployerContribution).iter().filter(is_nonemployer));
    let nonemployer = nonemployer.map(|paid| {
        sheet.money(Id::Gasb67NonemployerContributions, "Nonemployer contributions", paid)
    });
    let fees =
        Expr::sum(some_total(sheet.flows(Kind::Expense).iter().filter(|flow| is_investment(flow))));
    let has_fees = sheet.flows(Kind::Expense).iter().any(is_investment);
    let mut income = sheet.flow([Kind::InvestmentIncome]);
    if has_fees {
        income = sheet.money(Id::Gasb67InvestmentIncome, "Investment income", income)
            + sheet.money(Id::Gasb67InvestmentExpense, "Less investment expense", -fees.clone());
    }
    let flow = |kind| sheet.flow([kind]);
    let lines = [
        (
            Id::Gasb67EmployerContributions,
            "Employer contributions",
            flow(Kind::EmployerContribution) - Expr::sum(nonemployer),
        ),
        (Id::Gasb67MemberContributions, "Member contributions", flow(Kind::MemberContribution)),
        (Id::Gasb67NetInvestmentIncome, "Net investment income", income),
        (Id::Gasb67Benefits, "Benefit payments", -flow(Kind::BenefitPayment)),
        (Id::Gasb67Refunds, "Refunds", -flow(Kind::Refund)),
        (Id::Gasb67AdministrativeExpense, "Administrative expense", fees - flow(Kind::Expense)),
        (Id::Gasb67Other, "Other", flow(Kind::OtherIncome) - flow(Kind::OtherDeduction)),
    ];
    for (id, label, amount) in lines {
        sheet.money(id, label, amount);
    }
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let title = "Statement of changes in fiduciary net position (GASB 67)";
    let mut layout = exhibits.exhibit("fiduciary-changes", title, vec![exhibits.now()]);
    if exhibits.has(Id::Gasb67PositionChange) {
        let (additions, deductions) = CHANGES.split_at(4);
        layout
            .section("Additions", |layout| {
                let gross = [Id::Gasb67InvestmentIncome, Id::Gasb67InvestmentExpense];
                layout.lines(additions[..3].iter().copied()).lines(gross).lines([additions[3]]);
            })
            .section("Deductions and other changes", |layout| {
                _ = layout.lines(deductions.iter().copied())
            })
            .total(Id::Gasb67PositionChange)
            .lines([Id::Gasb67OpeningPosition])
            .total(Id::Gasb67Position);
    }
    without_formulas(layout.finish())
}
