//! What a run of amortization payments is worth, and how long one takes.

use crate::figure::{Expr, Fig};
use crate::plan::{AmortizationMethod, PaymentTiming};
use crate::valuation::ids::Id;
use crate::valuation::interest::compounded;
use crate::valuation::sheet::Sheet;

/// The rate at which payments are discounted, and when in each year they are made.
#[derive(Clone, Copy)]
pub(super) struct Payments {
    pub rate: Fig,
    pub timing: PaymentTiming,
    /// [`Fig::NONE`] if they are level.
    pub growth: Fig,
}

fn growth(sheet: &Sheet<'_>) -> Fig {
    match sheet.basis.amortization.method {
        AmortizationMethod::LevelDollar => Fig::NONE,
        AmortizationMethod::LevelPercent => sheet.shared(Id::BasisAmortizationGrowth),
    }
}

/// A payment as it will be `years` later.
pub(super) fn grown(sheet: &Sheet<'_>, payment: impl Into<Expr>, years: i32) -> Expr {
    match growth(sheet) {
        Fig::NONE => payment.into(),
        growth => compounded(payment, growth, years),
    }
}

impl Payments {
    /// At the time of year that the basis sets.
    pub fn on_the_basis(sheet: &Sheet<'_>, rate: Fig) -> Self {
        Self { rate, timing: sheet.basis.amortization.timing, growth: growth(sheet) }
    }

    /// The rate at which level payments are worth the same as the growing ones.
    fn net_rate(self) -> Expr {
        match self.growth {
            Fig::NONE => self.rate.into(),
            growth => Expr::one_plus(self.rate) / Expr::one_plus(growth) - 1,
        }
    }

    /// Their present value over `years`, the first being 1.
    pub fn annuity(self, sheet: &Sheet<'_>, years: impl Into<Expr>) -> Expr {
        sheet.value_at_start(self.timing, Expr::annuity_due(self.net_rate(), years), self.rate)
    }

    /// The years in which they pay off `unfunded`, starting at `payment`; no value if they never do.
    pub fn years_to_pay(self, sheet: &Sheet<'_>, unfunded: Expr, payment: impl Into<Expr>) -> Expr {
        let factor = unfunded / sheet.value_at_start(self.timing, payment, self.rate);
        let net = self.net_rate();
        if net.value(sheet.graph).is_ok_and(|net| net.is_zero()) {
            return factor;
        }
        let discount = net.clone() / Expr::one_plus(net.clone());
        -(Expr::ln(Expr::from(1) - factor * discount) / Expr::ln(Expr::one_plus(net)))
    }

    /// Above zero if payments that start at `payment` ever pay off `unfunded`, which is above zero.
    pub fn ever_pay(self, sheet: &Sheet<'_>, unfunded: Fig, payment: Fig) -> Expr {
        let net = self.net_rate();
        let interest = unfunded * net.clone() / Expr::one_plus(net);
        Expr::min(payment, sheet.value_at_start(self.timing, payment, self.rate) - interest)
    }
}
