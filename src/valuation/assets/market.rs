//! Market value, rolled forward from last year's by the recorded flows.

use crate::event::{Kind, Nature};
use crate::figure::{Absent, Exhibit, Expr, Fig, Style, Unit};
use crate::valuation::categories::Categories;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::{Id, flow};
use crate::valuation::sheet::{Sheet, total};

impl Sheet<'_> {
    /// The sum of the year's flows of these kinds.
    pub fn flow(&self, kinds: impl IntoIterator<Item = Kind>) -> Expr {
        let totals = kinds.into_iter().map(|kind| self.graph.find(self.year, flow(kind)));
        Expr::sum(totals.filter(|&fig| fig != Fig::NONE))
    }

    /// `market_value` or `actuarial_value`, if the year takes it as it is.
    pub fn brought_forward(&self, category: &str) -> Option<Expr> {
        self.stated_as(Kind::BroughtForward, category)
    }

    /// Whether the recorded flows are all of the year's, so that values can be rolled through it.
    pub fn is_itemised(&self) -> bool {
        let recorded = |kind| !self.flows(kind).is_empty();
        match (self.brought_forward("market_value"), self.brought_forward("actuarial_value")) {
            (Some(_), _) => {
                self.value(self.get(Id::MarketNotItemised)).is_some_and(|change| change.is_zero())
            }
            // The sponsor's payments are recorded even for years that are only brought forward.
            (None, Some(_)) => {
                Kind::flows().filter(|&kind| kind != Kind::EmployerContribution).any(recorded)
            }
            (None, None) => self.is_interim() || Kind::flows().any(recorded),
        }
    }

    /// Why a year that is not itemized has no value for `category`.
    pub fn not_brought_forward(&self, category: &str) -> Absent {
        let (year, date) = (self.year, self.date);
        if self
            .brought_forward("market_value")
            .or(self.brought_forward("actuarial_value"))
            .or(self.brought_forward("unfunded_liability"))
            .is_some()
        {
            return Absent::because(format!("no {category} is brought forward at {date}"));
        }
        Absent::refusing(format!(
            "fiscal {year} is a gap, with neither flows nor brought-forward values; append its flows, or \
             brought_forward rows for market_value and actuarial_value dated {date} (0 for a fund that began then)"
        ))
    }
}

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    const PRELIMINARY: &str = "Preliminary market value";
    let label = format!("Market value at {}, without the receivable", sheet.opening_date());
    let opening = sheet.alias(Id::MarketOpening, label, sheet.last(Id::MarketPreliminary));
    for kind in Kind::flows() {
        if !sheet.flows(kind).is_empty() {
            Categories::of(sheet.flows(kind)).define(sheet, flow(kind), flow(kind), kind.label());
        }
    }
    let additions = sheet.money(
        Id::MarketAdditions,
        "Total additions",
        sheet.flow(Kind::of_nature(Nature::Inflow)),
    );
    let deductions = sheet.money(
        Id::MarketDeductions,
        "Total deductions",
        sheet.flow(Kind::of_nature(Nature::Outflow)),
    );
    let rolled = opening + additions - deductions;
    let preliminary = if let Some(stated) = sheet.brought_forward("market_value") {
        sheet.money(Id::MarketNotItemised, "Change not itemized", stated.clone() - rolled);
        sheet.note("market", "Market value is brought forward as stated.");
        sheet.remarks.market_is_anchored = true;
        sheet.as_given(Id::MarketPreliminary, PRELIMINARY, Unit::Money, stated)
    } else if sheet.is_itemised() {
        sheet.money(Id::MarketPreliminary, PRELIMINARY, rolled)
    } else {
        sheet.absent(Id::MarketPreliminary, PRELIMINARY, sheet.not_brought_forward("market_value"))
    };
    let receivable =
        if sheet.is_interim() { receivable_remaining(sheet) } else { receivable(sheet) };
    sheet.money(Id::MarketValue, "Market value of assets", preliminary + receivable);
}

const RECEIVABLE: &str = "Appropriation receivable";

fn receivable(sheet: &mut Sheet<'_>) -> Fig {
    let next = sheet.year + 1;
    let [appropriated, cut, paid] =
        [Kind::Appropriation, Kind::AppropriationReduction, Kind::EmployerContribution]
            .map(|kind| sheet.for_year(kind, next));
    // With no lag, next year's contribution is the one now being set, and not yet an asset.
    // A roll over the lag takes that year's payment off the bases, so it must not be an asset too.
    if appropriated.is_empty() || sheet.basis.contribution.lag == 0 || sheet.basis.rolls_over_lag()
    {
        return sheet.money(Id::MarketReceivable, RECEIVABLE, 0);
    }
    let appropriated = sheet.money(
        Id::ReceivableAppropriation,
        format!("Appropriation for fiscal {next}"),
        total(appropriated),
    );
    let cut = sheet.money(Id::ReceivableReductions, "Reductions", total(cut));
    let paid = sheet.money(Id::ReceivablePaid, "Paid in advance", total(paid));
    let face = sheet.money(
        Id::ReceivableFace,
        "Still to be paid",
        Expr::not_below_zero(appropriated - cut - paid),
    );
    if sheet.basis.assets.discount_receivable {
        sheet.rounded(Id::MarketReceivable, RECEIVABLE, face / Expr::one_plus(sheet.rate()))
    } else {
        sheet.money(Id::MarketReceivable, RECEIVABLE, face)
    }
}

fn receivable_remaining(sheet: &mut Sheet<'_>) -> Fig {
    let since = |kind| {
        total(sheet.flows(kind).iter().filter(|input| input.selection.fiscal_year == sheet.year))
    };
    // An appropriation made since the close is not booked, but it absorbs the cuts made since.
    let cut =
        Expr::not_below_zero(since(Kind::AppropriationReduction) - since(Kind::Appropriation));
    let paid = since(Kind::EmployerContribution);
    let booked = sheet.alias(
        Id::ReceivableOpening,
        "Booked at the last valuation",
        sheet.last(Id::MarketReceivable),
    );
    let cut = sheet.money(Id::ReceivableReductions, "Reductions since", cut);
    let paid = sheet.money(Id::ReceivablePaid, "Paid since", paid);
    sheet.money(Id::MarketReceivable, RECEIVABLE, Expr::not_below_zero(booked - cut - paid))
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let mut layout =
        exhibits.exhibit("market", "Reconciliation of market value", vec![exhibits.now()]);
    layout.lines([Id::MarketOpening]);
    let sides = [
        ("Additions", Nature::Inflow, Id::MarketAdditions),
        ("Deductions", Nature::Outflow, Id::MarketDeductions),
    ];
    for (heading, nature, total) in sides {
        layout.section(heading, |layout| {
            for kind in Kind::of_nature(nature) {
                layout.group(&flow(kind), kind.label());
            }
            layout.total(total);
        });
    }
    layout.lines([Id::MarketNotItemised]).total(Id::MarketPreliminary);
    layout.section("Receivable", |layout| {
        layout.lines([
            Id::ReceivableOpening,
            Id::ReceivableAppropriation,
            Id::ReceivableReductions,
            Id::ReceivablePaid,
            Id::ReceivableFace,
            Id::MarketReceivable,
        ]);
    });
    layout.total(Id::MarketValue);
    if exhibits
        .graph
        .value(exhibits.get(Id::StatementDifference))
        .is_some_and(|difference| !difference.is_zero())
    {
        layout.labelled(
            Id::StatementDifference,
            "BREAK: the statement less the preliminary value",
            Style::Total,
        );
    }
    layout.finish()
}
