//! Finding a rate by iteration.

use rust_decimal::Decimal;

/// Where `gap` is zero, by halving the interval; `None` unless its sign differs at the two ends.
pub(super) fn solve(
    gap: impl Fn(Decimal) -> Option<Decimal>,
    mut low: Decimal,
    mut high: Decimal,
) -> Option<Decimal> {
    const PLACES: u32 = 16;
    let (at_low, at_high) = (gap(low)?, gap(high)?);
    if at_low.is_sign_negative() == at_high.is_sign_negative() {
        return None;
    }
    while (high - low).abs() > Decimal::new(2, PLACES) {
        let middle = ((low + high) / Decimal::TWO).round_dp(PLACES);
        if gap(middle)?.is_sign_negative() == at_low.is_sign_negative() {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some(low)
}
