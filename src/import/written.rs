//! A file's amounts as written, to compare with the control total on its cover sheet.

use crate::money::{Cents, amount, dollars};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Amounts {
    /// Those that are neither debits nor credits.
    pub plain: i128,
    pub debits: i128,
    pub credits: i128,
}

impl Amounts {
    #[inline]
    fn add(&mut self, other: Self) {
        (self.plain, self.debits, self.credits) =
            (self.plain + other.plain, self.debits + other.debits, self.credits + other.credits);
    }

    /// Each sum that a cover sheet may give, and its name.
    fn controls(self) -> Vec<(&'static str, i128)> {
        let Self { plain, debits, credits } = self;
        if (debits, credits) == (0, 0) {
            return vec![("amounts", plain)];
        }
        let sides = [
            ("debits", debits.abs()),
            ("credits", credits.abs()),
            ("debits and credits together", debits + credits + plain),
        ];
        let mut controls: Vec<_> = sides
            .into_iter()
            .chain([("debits less credits", debits.abs() - credits.abs())])
            .collect();
        controls.retain(|(_, cents)| *cents != 0);
        controls
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WrittenTotals {
    has_rows: bool,
    all: Amounts,
    /// Without the rows that a mapping ignores.
    taken: Amounts,
}

impl WrittenTotals {
    #[inline]
    pub(super) fn add_row(&mut self, amounts: Amounts, is_taken: bool) {
        self.has_rows = true;
        self.all.add(amounts);
        if is_taken {
            self.taken.add(amounts);
        }
    }

    pub fn add(&mut self, other: &Self) {
        self.has_rows |= other.has_rows;
        self.all.add(other.all);
        self.taken.add(other.taken);
    }

    /// Says how the amounts miss the control total, if they do.
    pub fn check(&self, expected: Cents) -> Result<(), String> {
        let (expected, shown) = (i128::from(expected), |cents: i128| amount(dollars(cents)));
        if !self.has_rows && expected != 0 {
            return Err(
                "has no money events, so there is nothing for --expect-total to add up".into()
            );
        }
        let (all, taken) = (self.all.controls(), self.taken.controls());
        let fits = |&(name, cents): &(&str, i128)| {
            cents == expected || (name == "debits less credits" && -cents == expected)
        };
        if all.iter().chain(&taken).any(fits) {
            return Ok(());
        }
        let sums =
            all.iter().map(|(name, cents)| format!("the {name} add up to {}", shown(*cents)));
        let nearest = all
            .iter()
            .chain(&taken)
            .map(|(_, cents)| (cents - expected).abs())
            .min()
            .unwrap_or(expected);
        Err(format!(
            "the control total is {}, but {}: it is off by {}. Look for a missing, doubled or changed row, or correct the total",
            shown(expected),
            sums.collect::<Vec<_>>().join(", "),
            shown(nearest)
        ))
    }
}
