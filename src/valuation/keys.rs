//! The basis's keys, as figures.

use rust_decimal::Decimal;

use super::ids::{Id, Scope, of_key};
use super::sheet::Sheet;
use crate::figure::{Absent, Derivation, Expr, Fig, FigureId, Unit};
use crate::plan::keys::Interest;
use crate::plan::{Basis, Key, no_interest};

impl Sheet<'_> {
    /// The number that the basis gives under `key`, or its default, as the figure `basis.KEY`.
    pub fn key(&mut self, key: &Key) -> Fig {
        self.scoped(Scope::Own, |sheet| sheet.assumption(of_key(key), key))
    }

    /// The same, for a figure that has an id of its own.
    pub fn assumption(&mut self, id: impl Into<FigureId>, key: &Key) -> Fig {
        self.assumption_as(id, key, (key.label, key.value_type.unit), self.basis.number(key))
    }

    /// A part of a key's value, or a number that follows from it.
    pub fn assumption_as(
        &mut self,
        id: impl Into<FigureId>,
        key: &Key,
        (label, unit): (&str, Unit),
        value: Option<Decimal>,
    ) -> Fig {
        let (id, name, derivation) = (id.into(), key.name, set_by(self.basis, key));
        if self.get(&id) != Fig::NONE {
            return self.get(&id);
        }
        let value = value.ok_or_else(|| match name == Interest::rate.name {
            true => Absent::refusing(no_interest(self.date)),
            false => Absent::because(format!(
                "the basis at {} does not set {name}; add it to the plan file",
                self.date
            )),
        });
        self.leaf(id, label, unit, value, derivation)
    }

    pub fn derive_rates(&mut self) {
        self.assumption(Id::BasisInterest, Interest::rate);
        if self.is_interim() {
            let days = Expr::from(self.date.days_since(self.opening_date()));
            self.define(
                Id::InterimElapsed,
                "Part of the year gone",
                Unit::Factor,
                days / self.calendar.days_in(self.year),
            );
        }
    }
}

/// Where the value of a key comes from.
pub(super) fn set_by(basis: &Basis, key: &Key) -> Derivation {
    match basis.origin(key) {
        Some(origin) => Derivation::Assumption { key: key.name.into(), event: origin.event },
        None => Derivation::Described(format!("The basis does not set {}.", key.name)),
    }
}
