//! Members by sex, age and service.

use std::collections::{BTreeMap, BTreeSet};

use super::bands::{Bands, UNKNOWN};
use super::{CensusTables, both};
use crate::census::{CensusStatistics, Class};
use crate::event::{Sex, Status, status_label};
use crate::render::{Datum, Table};
use crate::replay::{Headcounts, Heads};

impl CensusTables<'_> {
    pub fn by_sex(&self, now: &Headcounts) -> Table {
        let mut lines = BTreeMap::new();
        for ((valued_as, name, sex), heads) in &now.groups {
            let place = self.labels.find_status(name).map(|status| status.0);
            lines.entry((*valued_as, place, name)).or_insert([Heads::default(); 3])
                [sex_place(*sex)]
            .add(heads.count, heads.cents);
        }
        let mut table = self.sex_table("by_sex", "Members by sex", &["status"]);
        table.rows = lines
            .into_iter()
            .map(|((.., name), sexes)| sex_row([self.name(name)], sexes))
            .collect();
        table
    }

    pub fn by_age(&self, statistics: &CensusStatistics) -> Vec<Table> {
        self.distribution(statistics, ("age", &self.banding.age), |_| true, |class| class.age)
    }

    pub fn by_service(&self, statistics: &CensusStatistics) -> Vec<Table> {
        let axis = ("service", &self.banding.service);
        self.distribution(statistics, axis, Status::is_employed, |class| class.service)
    }

    /// By status and by age or service, as `years` picks. Text has a table for each status.
    fn distribution(
        &self,
        statistics: &CensusStatistics,
        (what, banding): (&str, &Option<Bands>),
        takes: fn(Status) -> bool,
        years: fn(&Class) -> Option<i32>,
    ) -> Vec<Table> {
        let banding = banding.clone().unwrap_or(Bands::Every(if self.is_text() { 5 } else { 1 }));
        let id = format!("by_{what}");
        let mut whole = self.sex_table(&id, &format!("Members by {what}"), &["status", what]);
        let mut apart = Vec::new();
        for (status, name, _) in self.statuses().into_iter().filter(|status| takes(status.2)) {
            let (mut bands, mut total) = (BTreeMap::new(), [Heads::default(); 3]);
            for (class, heads) in
                statistics.classes.iter().filter(|(class, _)| class.status == status)
            {
                for sexes in [
                    bands.entry(banding.of(years(class))).or_insert([Heads::default(); 3]),
                    &mut total,
                ] {
                    sexes[sex_place(class.sex)].add(heads.count, heads.cents);
                }
            }
            let rows =
                bands.iter().map(|(first, sexes)| (Datum::Text(banding.name(*first)), *sexes));
            if !self.is_text() {
                whole
                    .rows
                    .extend(rows.map(|(band, sexes)| sex_row([self.name(name), band], sexes)));
            } else if bands.keys().any(|&first| first != UNKNOWN) {
                let mut table =
                    self.sex_table(&id, &format!("{}, by {what}", status_label(name)), &[what]);
                table.rows = rows
                    .chain([(self.name("total"), total)])
                    .map(|(band, sexes)| sex_row([band], sexes))
                    .collect();
                apart.push(table);
            }
        }
        if self.is_text() { apart } else { vec![whole] }
    }

    pub fn age_and_service(&self, statistics: &CensusStatistics) -> Table {
        const TOTAL: i32 = UNKNOWN - 1;
        let (id, title) = ("by_age_and_service", "Active members by age and years of service");
        let [by_age, by_service] = [&self.banding.age, &self.banding.service]
            .map(|bands| bands.clone().unwrap_or(Bands::Every(5)));
        let mut cells: BTreeMap<(i32, i32), Heads> = BTreeMap::new();
        for (class, heads) in statistics
            .classes
            .iter()
            .filter(|(class, _)| self.valued_as(class.status).is_employed())
        {
            let (age, service) = (by_age.of(class.age), by_service.of(class.service));
            let places = [(age, service), (age, TOTAL), (TOTAL, service), (TOTAL, TOTAL)];
            let places = &places[..if self.is_text() { 4 } else { 1 }];
            places
                .iter()
                .for_each(|place| cells.entry(*place).or_default().add(heads.count, heads.cents));
        }
        let name =
            |bands: &Bands, first| if first == TOTAL { "Total".into() } else { bands.name(first) };
        if !self.is_text() {
            let row = |((age, service), heads)| {
                [Datum::Text(name(&by_age, age)), Datum::Text(name(&by_service, service))]
                    .into_iter()
                    .chain(both(heads))
                    .collect()
            };
            return Table {
                rows: cells.into_iter().map(row).collect(),
                ..Table::new(id, title, &["age", "service", "count", "annual_amount"])
            };
        }
        let bands = |side: fn(&(i32, i32)) -> i32| {
            let mut bands: Vec<i32> =
                cells.keys().map(side).collect::<BTreeSet<_>>().into_iter().collect();
            bands.sort_by_key(|&first| first == TOTAL);
            bands
        };
        let (ages, services) = (bands(|place| place.0), bands(|place| place.1));
        let mut table = Table::new(id, title, &["age", ""]);
        table.columns.extend(services.iter().map(|&service| name(&by_service, service)));
        for &age in ages.iter().filter(|_| ages[0] < TOTAL && services[0] < TOTAL) {
            for (line, keys) in
                [[name(&by_age, age), "Number".into()], [String::new(), "Pay".into()]]
                    .into_iter()
                    .enumerate()
            {
                let cell = |service: &i32| {
                    cells.get(&(age, *service)).map(|heads| both(*heads)[line].clone()).into()
                };
                table.rows.push(
                    keys.map(Datum::Text).into_iter().chain(services.iter().map(cell)).collect(),
                );
            }
        }
        table
    }

    fn sex_table(&self, id: &str, title: &str, keys: &[&str]) -> Table {
        let groups = ["men", "women", "unstated"].map(|sex| match self.is_text() {
            true => [sex.into(), "amount".into()],
            false => [sex.into(), format!("{sex}_amount")],
        });
        let all = if self.is_text() { ["all", "amount"] } else { ["count", "annual_amount"] };
        let mut table = Table::new(id, title, keys);
        table.columns.extend(groups.into_iter().flatten().chain(all.map(String::from)));
        table
    }
}

fn sex_place(sex: Option<Sex>) -> usize {
    sex.map_or(2, |sex| sex as usize)
}

fn sex_row<const KEYS: usize>(keys: [Datum; KEYS], sexes: [Heads; 3]) -> Vec<Datum> {
    let mut total = Heads::default();
    sexes.iter().for_each(|heads| total.add(heads.count, heads.cents));
    let cells =
        |heads: Heads| if heads.count == 0 { [Datum::Blank, Datum::Blank] } else { both(heads) };
    keys.into_iter().chain(sexes.into_iter().chain([total]).flat_map(cells)).collect()
}
