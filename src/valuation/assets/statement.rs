//! The statement of net assets, and whether the flows arrive at it.

use crate::calendar::Date;
use crate::event::Kind;
use crate::figure::{Exhibit, Style};
use crate::money::amount;
use crate::valuation::categories::Categories;
use crate::valuation::exhibits::ExhibitBuilder;
use crate::valuation::ids::Id;
use crate::valuation::sheet::Sheet;

pub(in crate::valuation) fn derive(sheet: &mut Sheet<'_>) {
    let Some(date) = statement_date(sheet) else { return };
    let sides = [
        (Kind::StatementAsset, Id::StatementAssets),
        (Kind::StatementPayable, Id::StatementPayables),
    ];
    let [assets, payables] = sides.map(|(kind, id)| {
        Categories::of(sheet.stated_on(kind, date)).define(sheet, id, id, kind.label())
    });
    let net = sheet.money(Id::StatementNet, "Net assets", assets - payables);
    let preliminary = sheet.get(Id::MarketPreliminary);
    let difference = sheet.money(
        Id::StatementDifference,
        "The statement less the preliminary market value",
        net - preliminary,
    );
    let [Some(net), Some(preliminary), Some(difference)] =
        [net, preliminary, difference].map(|fig| sheet.value(fig))
    else {
        return;
    };
    sheet.remarks.market_is_anchored = true;
    if !difference.is_zero() {
        let message = format!(
            "at {} the statement shows net assets of {}, but the recorded history gives {}: the statement is {} {}",
            sheet.date,
            amount(net),
            amount(preliminary),
            amount(difference.abs()),
            if difference.is_sign_positive() { "higher" } else { "lower" }
        );
        sheet.report_break(message, Some(difference));
    }
}

/// A statement of a year's first day is the close's too, if no money moved on that day.
fn statement_date(sheet: &Sheet<'_>) -> Option<Date> {
    let next = sheet.date.plus_days(1);
    let next_is_close = !sheet.is_interim()
        && !Kind::flows().any(|kind| sheet.fund.sum(kind, next, next).is_recorded());
    let has_lines = |date| {
        [Kind::StatementAsset, Kind::StatementPayable]
            .iter()
            .any(|&kind| !sheet.stated_on(kind, date).is_empty())
    };
    [Some(sheet.date), next_is_close.then_some(next)]
        .into_iter()
        .flatten()
        .find(|&date| has_lines(date))
}

pub(in crate::valuation) fn exhibit(exhibits: &ExhibitBuilder<'_>) -> Exhibit {
    let title = match exhibits.basis.accounting.standard.has_gasb67() {
        true => "Statement of fiduciary net position (GASB 67)",
        false => "Statement of net assets",
    };
    let mut layout = exhibits.exhibit("statement", title, vec![exhibits.now()]);
    if exhibits.has(Id::StatementNet) {
        for (heading, id, total) in [
            ("Assets", Id::StatementAssets, "Total assets"),
            ("Payables", Id::StatementPayables, "Total payables"),
        ] {
            layout.section(heading, |layout| {
                layout.categories(id).labelled(id, total, Style::Total);
            });
        }
        layout.total(Id::StatementNet).lines([Id::MarketPreliminary, Id::StatementDifference]);
    }
    layout.finish()
}
