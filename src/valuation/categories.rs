//! Users' nested categories as figures, with a subtotal at every level.

use foldhash::HashMap;

use super::ids::{Group, Scope};
use super::inputs::Input;
use super::sheet::Sheet;
use crate::event::slug;
use crate::figure::{Expr, Fig, FigureId};

/// Dotted paths as a tree, each level in the order first seen. The root is the empty path.
#[derive(Default)]
pub(super) struct Tree {
    children: HashMap<String, Vec<String>>,
}

impl Tree {
    pub fn insert(&mut self, path: &str) {
        if path.is_empty() || self.children.contains_key(path) {
            return;
        }
        let parent = path.rsplit_once('.').map_or("", |(parent, _)| parent);
        self.insert(parent);
        self.children.entry(parent.into()).or_default().push(path.into());
        self.children.insert(path.into(), Vec::new());
    }

    pub fn children(&self, path: &str) -> &[String] {
        self.children.get(path).map_or(&[], Vec::as_slice)
    }
}

/// Amounts by category, ready to be defined as figures.
#[derive(Default)]
pub(super) struct Categories {
    tree: Tree,
    names: HashMap<String, String>,
    amounts: HashMap<String, Vec<Fig>>,
}

impl Categories {
    pub fn of<'a>(inputs: impl IntoIterator<Item = &'a Input>) -> Self {
        Self::below(inputs, 0)
    }

    /// Leaves out the first `levels` of each category.
    pub fn below<'a>(inputs: impl IntoIterator<Item = &'a Input>, levels: usize) -> Self {
        let mut categories = Self::default();
        for input in inputs {
            categories
                .add(input.category.splitn(levels + 1, ':').nth(levels).unwrap_or(""), input.fig);
        }
        categories
    }

    pub fn add(&mut self, category: &str, amount: Fig) {
        let mut path = String::new();
        for level in category.split(':') {
            let step = slug(level);
            if step.is_empty() {
                continue;
            }
            path = match (path.is_empty(), step.as_str()) {
                // `total` is the id of the whole.
                (true, "total") => "total_recorded".into(),
                (true, _) => step,
                (false, _) => format!("{path}.{step}"),
            };
            self.names.entry(path.clone()).or_insert_with(|| readable(level));
        }
        self.tree.insert(&path);
        self.amounts.entry(path).or_default().push(amount);
    }

    /// Defines `<group>.<category>` at every level, and their total as `total_id`.
    pub fn define(
        &self,
        sheet: &mut Sheet<'_>,
        group: impl Into<FigureId>,
        total_id: impl Into<FigureId>,
        label: &str,
    ) -> Fig {
        let total = self.sum_of(sheet, &group.into(), "", label);
        sheet.money(total_id, label, total)
    }

    pub fn define_group(&self, sheet: &mut Sheet<'_>, scope: Scope, group: Group) -> Fig {
        self.define(sheet, scope.of(group), scope.of(group.total()), group.label())
    }

    fn sum_of(&self, sheet: &mut Sheet<'_>, group: &FigureId, path: &str, label: &str) -> Expr {
        let own = self.amounts.get(path).map(|amounts| Expr::sum(amounts.iter().copied()));
        let mut parts = Vec::new();
        for child in self.tree.children(path) {
            let label = format!("{label}: {}", self.names[child]);
            let sum = self.sum_of(sheet, group, child, &label);
            parts.push(sheet.money(group.child(child), label, sum));
        }
        match own {
            Some(own) if parts.is_empty() => return own,
            Some(own) => {
                let level = if path.is_empty() { group.clone() } else { group.child(path) };
                let id = level.child("unclassified");
                parts.push(sheet.money(&id, format!("{label}: Unclassified"), own));
            }
            None => (),
        }
        Expr::sum(parts)
    }
}

/// `in_payment` as `In payment`.
pub(super) fn readable(level: &str) -> String {
    let spaced = level.trim().replace('_', " ");
    let mut letters = spaced.chars();
    letters.next().map_or_else(String::new, |first| first.to_uppercase().chain(letters).collect())
}
