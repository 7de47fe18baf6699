//! A valuation without the amounts that belong to one or two people, for pages that are handed out.

use std::collections::{BTreeMap, BTreeSet};

use super::Valuation;
use super::computed::figures::FROM_CENSUS;
use crate::event::Status;
use crate::figure::{Derivation, Expr, Fig, Figure, FigureGraph, Unit};
use crate::replay::Fund;
use crate::valuation::ids::{Expected, Group, Headcount, IN_PAYMENT, Id, Projected, Table};

/// The fewest people whose amounts may be shown added together.
pub(crate) const FEWEST_PEOPLE: i64 = 3;

const NOTE: &str = "An amount is withheld if it belongs to one or two people, or would give theirs away. The text report and the workbook have them all.";

/// Whose an amount is: members or groups of them, each with how many people it stands for.
pub(crate) type Owners = BTreeMap<String, i64>;

/// What reading the events showed.
#[derive(Clone, Default)]
pub(crate) struct Personal {
    /// Recorded amounts that are all for one or two members.
    pub amounts: BTreeMap<Fig, Owners>,
    /// Recorded amounts that hold such an amount for some day or file.
    pub itemized: BTreeSet<Fig>,
}

fn is_few(owners: &Owners) -> bool {
    (1..FEWEST_PEOPLE).contains(&owners.values().sum())
}

impl Valuation {
    pub(crate) fn without_personal_amounts(&self, fund: &Fund, personal: &Personal) -> Self {
        let mut withheld = personal.amounts.clone();
        withheld.extend(self.census_amounts(fund).filter(|(_, owners)| is_few(owners)));
        withheld.retain(|fig, _| is_amount(&self.graph, *fig));
        let mut shown = self.clone();
        if withheld.is_empty() {
            return shown;
        }
        cover(&self.graph, &mut withheld);
        for (fig, figure) in self.graph.iter() {
            if withheld.contains_key(&fig) {
                shown.graph.withhold(fig);
            } else if operands(figure).iter().any(|it| withheld.contains_key(it)) {
                shown.graph.describe(fig, "Worked out from amounts that are withheld.");
            }
        }
        for exhibit in &mut shown.exhibits {
            let is_open = |fig: Fig| matches!(shown.graph[fig].derivation, Derivation::Formula(_));
            for line in &mut exhibit.lines {
                line.formula.take_if(|_| {
                    !line.cells.first().and_then(|cell| cell.fig()).is_some_and(is_open)
                });
            }
            if exhibit.figs().any(|fig| withheld.contains_key(&fig)) {
                exhibit.notes.push(NOTE.into());
            }
        }
        shown
    }

    /// The figures that are a census group's own, with that group.
    fn census_amounts<'a>(&'a self, fund: &'a Fund) -> impl Iterator<Item = (Fig, Owners)> + 'a {
        let mut years = BTreeMap::new();
        self.graph.iter().filter_map(move |(fig, figure)| {
            let date = self.calendar.end(figure.year).min(self.as_of);
            let takes = whose(figure)?;
            let counts =
                years.entry(figure.year).or_insert_with(|| fund.headcounts(date)).as_ref()?;
            let mut owners = Owners::new();
            for ((status, name, _), heads) in
                counts.groups.iter().filter(|((status, name, _), _)| takes(*status, name))
            {
                *owners.entry(format!("{} {name} {}", figure.year, status.name())).or_default() +=
                    heads.count;
            }
            if is_split_by_vesting(figure) && owners.values().sum::<i64>() < FEWEST_TO_SPLIT {
                owners = Owners::from([(format!("{} {}", figure.year, figure.id), 1)]);
            }
            Some((fig, owners))
        })
    }
}

/// Head counts do not say how many members are vested, so in a smaller fund either part may be one person's.
const FEWEST_TO_SPLIT: i64 = 100;

fn is_split_by_vesting(figure: &Figure) -> bool {
    figure.id.ends_with("other_vested") || figure.id.ends_with("non_vested")
}

type Takes<'a> = Box<dyn Fn(Status, &str) -> bool + 'a>;

/// Which members a figure is about, if it is a head count's amount or a part of a liability.
fn whose(figure: &Figure) -> Option<Takes<'_>> {
    let is_computed =
        matches!(&figure.derivation, Derivation::Described(how) if how.contains(FROM_CENSUS));
    let levels: Vec<&str> = figure.id.split('.').collect();
    if let [Headcount::NAME, own, column] = levels[..]
        && column == Headcount::AnnualAmount.column()
    {
        return Some(Box::new(move |_, name| name == own));
    } else if figure.id == Id::PayrollCovered.name() || figure.id == Id::PayrollFuture.name() {
        return is_computed
            .then(|| Box::new(|status: Status, _: &str| status.is_employed()) as Takes<'_>);
    }
    let of_actives = [Projected::Payroll, Projected::NormalCost, Projected::MemberContributions]
        .map(Table::column);
    if matches!(levels[..], [Projected::NAME, _, column] if of_actives.contains(&column)) {
        return Some(Box::new(|status, _| status.is_employed()));
    }
    let groups =
        [Group::Liability, Group::NormalCost, Group::BenefitsValue, Group::Abo].map(Group::total);
    let group = levels
        .iter()
        .position(|level| groups.iter().any(|total| total.name().split('.').next() == Some(level)));
    let below = group.map_or(&[][..], |at| &levels[at + 1..]);
    let says = |word: &str| below.iter().any(|level| level.contains(word));
    let takes: fn(Status) -> bool = match below {
        // The actuary's own totals are for a whole fund, which a partial census does not show.
        [] | [_] if !is_computed => return None,
        [IN_PAYMENT, ..] if says("disab") => Status::is_disabled,
        [IN_PAYMENT, ..] if says("benefici") || says("surviv") => Status::is_survivor,
        [IN_PAYMENT, "service", ..] => |status| status == Status::Service,
        [IN_PAYMENT, ..] => Status::is_in_payment,
        ["deferred", ..] => |status| status == Status::Deferred,
        [.., "non_contributing" | "inactive"] => |status| status == Status::Inactive,
        _ if !is_computed => return None,
        [] if levels[0] == Expected::NAME
            && levels.last() == Some(&Expected::Benefits.column()) =>
        {
            |_| true
        }
        _ => Status::is_employed,
    };
    Some(Box::new(move |status, _| takes(status)))
}

fn is_amount(graph: &FigureGraph, fig: Fig) -> bool {
    graph[fig].unit == Unit::Money && graph.value(fig).is_some_and(|value| !value.is_zero())
}

fn operands(figure: &Figure) -> Vec<Fig> {
    if let Derivation::Formula(expr) = &figure.derivation { expr.operands() } else { Vec::new() }
}

fn is_plain_sum(expr: &Expr) -> bool {
    match expr {
        Expr::Figure(_) | Expr::Number(_) => true,
        Expr::Round(inner) => is_plain_sum(inner),
        Expr::Sum(terms) => terms.iter().all(|(_, term)| is_plain_sum(term)),
        _ => false,
    }
}

/// How a formula gives a withheld amount away, and so what else must be withheld.
enum Leak {
    /// This figure, which is those people's too.
    Follows(Fig, Owners),
    /// Any one of these.
    Needs(Vec<Fig>),
}

fn leak(graph: &FigureGraph, withheld: &BTreeMap<Fig, Owners>, fig: Fig) -> Option<Leak> {
    let Derivation::Formula(expr) = &graph[fig].derivation else { return None };
    let amounts = expr.operands().into_iter().filter(|&it| is_amount(graph, it));
    let (hidden, open): (Vec<Fig>, Vec<Fig>) = amounts.partition(|it| withheld.contains_key(it));
    if let Some(owners) = withheld.get(&fig) {
        return match open[..] {
            _ if !hidden.is_empty() || !is_plain_sum(expr) => None,
            [] => None,
            [only] => Some(Leak::Follows(only, owners.clone())),
            _ => Some(Leak::Needs(open)),
        };
    }
    let owners: Owners = hidden.iter().flat_map(|it| withheld[it].clone()).collect();
    if hidden.is_empty() || graph.value(fig).is_none() || (hidden.len() > 1 && !is_few(&owners)) {
        None
    } else if open.is_empty() || graph[fig].unit != Unit::Money {
        Some(Leak::Follows(fig, owners))
    } else {
        is_plain_sum(expr).then_some(Leak::Needs(open))
    }
}

/// Withholds more, until no sum or ratio that is shown gives away what is withheld.
fn cover(graph: &FigureGraph, withheld: &mut BTreeMap<Fig, Owners>) {
    loop {
        let leaks: Vec<(Fig, Leak)> =
            graph.iter().filter_map(|(fig, _)| Some((fig, leak(graph, withheld, fig)?))).collect();
        let (mut uses, before) = (BTreeMap::<Fig, usize>::new(), withheld.len());
        for (_, leak) in &leaks {
            match leak {
                Leak::Follows(fig, owners) => _ = withheld.insert(*fig, owners.clone()),
                Leak::Needs(choices) => {
                    choices.iter().for_each(|fig| *uses.entry(*fig).or_default() += 1)
                }
            }
        }
        // What follows is settled first, since it may be all that a sum needs.
        for (fig, _) in leaks.iter().take(if withheld.len() == before { usize::MAX } else { 0 }) {
            let Some(Leak::Needs(choices)) = leak(graph, withheld, *fig) else { continue };
            // The one that mends the most sums, and of those the one that a reader will miss least.
            let cost = |fig: &Fig| {
                (std::cmp::Reverse(uses.get(fig)), graph.value(*fig).map(|value| value.abs()))
            };
            withheld.extend(
                choices
                    .into_iter()
                    .min_by_key(cost)
                    .map(|fig| (fig, Owners::from([(format!("{fig:?}"), FEWEST_PEOPLE)]))),
            );
        }
        if withheld.len() == before {
            return;
        }
    }
}
