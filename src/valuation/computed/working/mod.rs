//! One member's part in a computed liability, year by year.

mod page;
mod years;

use rust_decimal::Decimal;

use self::page::{Page, line, of_member, table};
use super::figures::FROM_CENSUS;
use super::members;
use crate::actuarial::{Person, TestLife};
use crate::calendar::Date;
use crate::census::Census;
use crate::error::{Error, Result};
use crate::event::slug;
use crate::figure::{Cell, Derivation, Exhibit, Expr, Fig, FigureId, Style, Unit};
use crate::money::dollars;
use crate::valuation::Valuation;
use crate::valuation::categories::readable;
use crate::valuation::ids::{Group, Id, Scope};

impl Valuation {
    /// Puts a member's working in place of its exhibits. `id` may also be a grouped row's file and row.
    pub(crate) fn show_member(&mut self, census: Census<'_>, id: &str) -> Result<()> {
        let date = self.as_of;
        let is_computed = self.graph.find(self.year, Id::BenefitsValueTotal) != Fig::NONE;
        let Some(membership) = census.at(date)?.filter(|_| is_computed) else {
            return Err(Error::refused(
                "only a computed liability has a member's working; use --liability computed",
            ));
        };
        let Some(found) = membership.find(id).and_then(|key| Some((key, membership.get(key)?)))
        else {
            let example = membership
                .iter()
                .next()
                .map(|(key, _)| format!(", such as {:?}", membership.id(key)));
            return Err(Error::refused(format!(
                "the census at {date} has no member {id:?}; give an id with any leading zeros, or a grouped row's file and row{}",
                example.unwrap_or_default()
            )));
        };
        let (person, life) =
            members::test_life(&membership, found, &census.fund.basis_at(date)?, self.calendar)?;
        let mut page = Page::new(&mut self.graph, self.year);
        self.exhibits = exhibits(&mut page, &membership.name(found.0), &person, &life);
        Ok(())
    }

    /// The shown member's part in the figure `id`.
    pub(crate) fn members_part(&self, id: &str) -> Option<Fig> {
        let id = Scope::Computed.without(id).map_or(id.into(), |id| id.to_string());
        self.find(of_member(id).as_str())
    }

    /// The date of the census, if the figure is a sum over its members.
    pub(crate) fn census_under(&self, fig: Fig) -> Option<Date> {
        let Derivation::Described(sentence) = &self.graph[fig].derivation else { return None };
        sentence.rsplit_once(FROM_CENSUS)?.1.trim_end_matches('.').parse().ok()
    }
}

fn exhibits(page: &mut Page, name: &str, person: &Person, life: &TestLife) -> Vec<Exhibit> {
    let mut summary = table("member", &format!("The working for {name}"), &[""]);
    let facts = [
        ("Status", Some(person.status)),
        ("Sex", person.sex.map(|sex| sex.name())),
        ("Tier", life.tier.as_deref()),
        ("Form of payment", life.form.as_deref()),
    ];
    for (label, text) in facts {
        summary.lines.extend(text.map(|text| line(label, Style::Plain, [Cell::Text(text.into())])));
    }
    let (how, is_employed) = ("As the census gives it.", person.role.earns_pay());
    let age = page.exact(
        ["age", "Age"],
        Unit::Count,
        person.age.unwrap_or(0).into(),
        "The census's, to a whole year by liability.age.",
    );
    let label = if is_employed { "Pay" } else { "Allowance" };
    let mut figs =
        vec![age, page.exact(["annual_amount", label], Unit::Money, dollars(person.amount), how)];
    if person.count > 1 {
        figs.push(page.exact(
            ["count", "People in the row"],
            Unit::Count,
            person.count.into(),
            how,
        ));
    }

    let interest = page.graph.find(page.year, Id::BasisInterest);
    let years = years::years(page, life, [age, interest]);
    let (payments, benefits) = years::payments(page, life, &years);
    let (mut tables, mut liability) = (Vec::new(), Expr::from(benefits));
    figs.push(benefits);
    if is_employed {
        let (pay, [future_pay, future_costs]) = years::pay(page, life, &years);
        tables = vec![years::decrements(page, life, &years), pay, years::exits(page, life, &years)];
        liability = liability - future_costs;
        figs.insert(figs.len() - 1, future_pay);
        figs.push(future_costs);
    }
    page.at_top();
    let liability =
        page.worked([Id::LiabilityTotal.name(), Group::Liability.label()], Unit::Money, liability);
    figs.push(liability);
    let how = "The same valuation as everyone's, of this member alone.";
    if is_employed {
        let cost = life.normal_cost.values().sum();
        figs.push(page.exact(
            [Id::NormalCostTotal.name(), Group::NormalCost.label()],
            Unit::Money,
            cost,
            how,
        ));
        figs.push(page.exact(
            [Id::AboTotal.name(), Group::Abo.label()],
            Unit::Money,
            life.accumulated,
            how,
        ));
    }
    if life.term_cost > Decimal::ZERO {
        figs.push(page.exact(
            [Id::TermCost.name(), "One-year term cost of insured benefits"],
            Unit::Money,
            life.term_cost,
            how,
        ));
    }
    let whole = page.graph.find(page.year, Id::LiabilityTotal);
    let whole = page.worked(
        ["everyones_liability", "Accrued liability of all members"],
        Unit::Money,
        whole,
    );
    figs.extend([
        whole,
        page.worked(["share", "This member's share of it"], Unit::Rate, liability / whole),
    ]);
    for fig in figs.into_iter().filter(|fig| page.graph.value(*fig).is_some()) {
        let style = if fig == liability { Style::Total } else { Style::Plain };
        summary.lines.push(line(&page.graph[fig].label, style, [fig.into()]));
    }
    summary.notes.push(format!("The keys that apply: {}.", life.keys.join(", ")));
    summary.notes.push(
        "Each line of the tables is rounded to the cent, so their totals may differ by some cents."
            .into(),
    );
    [summary, by_category(page, life, how)].into_iter().chain(tables).chain([payments]).collect()
}

/// Under the ids of the fund's own figures, so that each is this member's part in one of those.
fn by_category(page: &mut Page, life: &TestLife, how: &str) -> Exhibit {
    let groups = [Group::BenefitsValue, Group::Liability, Group::NormalCost];
    let groups = &groups[..if life.normal_cost.is_empty() { 2 } else { 3 }];
    let heads: Vec<_> = groups.iter().map(|group| group.label()).collect();
    let mut exhibit = table("member-groups", "This member's part in each group", &heads);
    for category in life.liability.keys() {
        let benefit = category.strip_prefix("active:").unwrap_or(category);
        let parts = [
            (&life.benefits_value, &**category),
            (&life.liability, category),
            (&life.normal_cost, benefit),
        ];
        let cells = groups.iter().zip(parts).map(|(group, (amounts, name))| {
            let (id, label): (FigureId, _) =
                (group.category(&slug(name)), format!("{}: {name}", group.label()));
            amounts.get(name).map_or(Cell::Blank, |amount| {
                page.exact([id.as_str(), &label], Unit::Money, *amount, how).into()
            })
        });
        exhibit.lines.push(line(readable(&category.replace(':', ": ")), Style::Plain, cells));
    }
    exhibit
}
