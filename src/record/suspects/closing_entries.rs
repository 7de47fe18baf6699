//! A general ledger's year-end closing entries, which empty its accounts and move no money.

use std::collections::{BTreeMap, BTreeSet};

use super::Review;
use crate::calendar::Date;
use crate::error::Result;
use crate::event::{EntrySpan, Kind, Total, keyword, slug};
use crate::money::{amount, dollars};

const CLOSING_WORDS: [&str; 12] = [
    "tofundbalance",
    "tonetposition",
    "toretainedearnings",
    "closingentr",
    "closingjournal",
    "yearendclos",
    "endofyearclos",
    "yeclos",
    "closeto",
    "closeout",
    "closingto",
    "toclose",
];

fn says_closing(memo: &str) -> bool {
    let memo = keyword(memo);
    ["close", "closing"].contains(&memo.as_str())
        || CLOSING_WORDS.iter().any(|words| memo.contains(words))
}

impl Review<'_> {
    pub(super) fn find_closing_entries(&mut self) -> Result<()> {
        let calendar = match self.fund.plan() {
            Some(plan) => plan.calendar,
            None => self.new.laid_over(self.fund)?.calendar(),
        };
        let flows = || self.new.index().totals.iter().filter(|total| total.key.kind.is_flow());

        let is_at_close = |date| calendar.is_year_end(calendar.close_of(date));
        let days: BTreeSet<(Kind, Date)> = flows()
            .filter(|total| total.cents < 0 || is_at_close(total.key.date))
            .map(|total| (total.key.kind, total.key.date))
            .collect();
        // By kind, day and category (or none, for all): what the year came to before that day's entries emptied it.
        let mut emptied: BTreeMap<(Kind, Date, Option<String>), i128> = BTreeMap::new();
        for &(kind, date) in days.iter().filter(|day| calendar.is_year_end(day.1)) {
            let start = calendar.start(calendar.year_of(calendar.close_of(date)));
            let recorded = self.fund.totals(kind, start, date).map(|posted| &posted.total);
            let new = flows()
                .filter(|total| total.key.kind == kind && (start..=date).contains(&total.key.date));
            let mut sums: BTreeMap<Option<String>, (i128, i128)> = BTreeMap::new();
            for Total { key, cents, .. } in recorded.chain(new) {
                for category in [None, Some(slug(&key.category))] {
                    let (year, before) = sums.entry(category).or_default();
                    (*year, *before) =
                        (*year + cents, *before + if key.date < date { *cents } else { 0 });
                }
            }
            let zeroed = sums.into_iter().filter(|(_, (year, before))| {
                (*year == 0 && *before != 0)
                    || (kind != Kind::InvestmentIncome && *year < 0 && *before > 0)
            });
            emptied.extend(zeroed.map(|(category, (_, before))| ((kind, date, category), before)));
        }
        let mut found = Vec::new();
        for block in self.new_blocks() {
            let is_wanted = |span: &EntrySpan| {
                days.iter()
                    .any(|(kind, date)| span.kinds & kind.bit() != 0 && span.touches(*date, *date))
            };
            if !block.info.span().is_some_and(is_wanted) {
                continue;
            }
            self.each_new_row(&block, |row, entry| {
                // Only investment income is ever closed with a positive amount.
                if (entry.cents >= 0 && entry.kind != Kind::InvestmentIncome) || !days.contains(&(entry.kind, entry.date)) {
                    return;
                }
                let is_opposite = |category| emptied.get(&(entry.kind, entry.date, category)).is_some_and(|before| (*before < 0) != (entry.cents < 0));
                let effect = match is_opposite(None) || is_opposite(Some(slug(entry.category))) {
                    true => "brings the year's total to nothing, or less",
                    false if entry.cents < 0 && (says_closing(entry.memo) || says_closing(entry.reference)) => "says so, and lowers the year's total",
                    false => return,
                };
                found.push((row, format!(
                    "{} of {} looks like a closing entry, which moves no money: it {effect}. If it is one, reverse it, and have the mapping ignore such rows",
                    entry.kind, amount(dollars(entry.cents))
                )));
            })?;
        }
        found.into_iter().for_each(|(row, reason)| self.name(row, None, reason));
        Ok(())
    }
}
