//! Averages of those in payment, now and when they retired.

use super::{CensusTables, RETIRED, Subtotal, mean, mean_amount, number};
use crate::census::{Averages, CensusStatistics};
use crate::event::Status;
use crate::render::{Datum, Table};

const SURVIVORS: Subtotal = ("all_survivors", "All survivors", Status::is_survivor);

/// An average over some would pass for that of all.
fn age_at_retirement(sum: &Averages) -> Datum {
    (sum.age_at_retirement.people == sum.heads.count).then(|| mean(sum.age_at_retirement)).into()
}

fn benefit_at_retirement(sum: &Averages) -> Datum {
    (sum.at_retirement.count == sum.heads.count).then(|| mean_amount(sum.at_retirement)).into()
}

impl CensusTables<'_> {
    pub fn retirees(&self, statistics: &CensusStatistics) -> Table {
        let title = format!("All retirees, and those new since {}", self.dates.0);
        let columns = ["average_benefit", "average_age", "average_age_at_retirement"];
        // People read the last in the next table.
        let shown = if self.is_text() { 2 } else { 3 };
        let cells = |sum: &Averages| {
            [mean_amount(sum.heads), mean(sum.age), age_at_retirement(sum)][..shown].to_vec()
        };
        self.averages(statistics, ("retirees", title), &columns[..shown], &[RETIRED], cells)
    }

    /// With no rows, if the census tells nothing of when anyone retired.
    pub fn at_retirement(&self, statistics: &CensusStatistics) -> Table {
        let title = format!("At retirement: all retirees, and those new since {}", self.dates.0);
        let mut table = self.averages(
            statistics,
            ("at_retirement", title),
            &["average_age", "average_benefit"],
            &[RETIRED, SURVIVORS],
            |sum| vec![age_at_retirement(sum), benefit_at_retirement(sum)],
        );
        if table.rows.iter().flat_map(|row| &row[3..]).all(|cell| matches!(cell, Datum::Blank)) {
            table.rows.clear();
        }
        table
    }

    /// A row for each status in payment and each subtotal: of all, and then of the new.
    fn averages(
        &self,
        statistics: &CensusStatistics,
        (id, title): (&str, String),
        columns: &[&str],
        subtotals: &[Subtotal],
        cells: impl Fn(&Averages) -> Vec<Datum>,
    ) -> Table {
        let mut table =
            Table::new(id, title, &[&["retirees", "status", "count"], columns].concat());
        for (who, by_status) in [("all", &statistics.all), ("new", &statistics.new)] {
            let paid = self.statuses().into_iter().filter(|status| status.2.is_in_payment());
            let lines = paid
                .filter_map(|(status, name, _)| Some((self.name(name), *by_status.get(&status)?)));
            let sums =
                subtotals.iter().map(|it| (self.subtotal(*it), self.sum_of(by_status, it.2)));
            for (name, sum) in lines.chain(sums).filter(|(_, sum)| sum.heads.count > 0) {
                let keys = [self.name(who), name, number(sum.heads.count)];
                table.rows.push(keys.into_iter().chain(cells(&sum)).collect());
            }
        }
        table
    }
}
