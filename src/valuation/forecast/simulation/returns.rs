//! Each path's return in each year. A path's draws depend only on the seed, its number and the year.

use rust_decimal::prelude::ToPrimitive;

use crate::figure::compile::{LANES, Lanes};
use crate::valuation::forecast::scenario::{Distribution, Draw, Paths};

pub(super) enum Returns<'a> {
    Drawn { draw: Draw, years: Vec<Normal> },
    Given(&'a [Vec<f64>]),
}

/// Of a return; or, if it is lognormal, of the logarithm of one plus the return.
#[derive(Clone, Copy, Debug)]
pub(super) struct Normal {
    mean: f64,
    deviation: f64,
}

impl Normal {
    fn of(draw: &Draw, median: f64) -> Self {
        let deviation = draw.volatility.to_f64().unwrap_or_default();
        let mean = draw.mean.and_then(|mean| mean.to_f64());
        if draw.distribution == Distribution::Normal {
            return Self { mean: mean.unwrap_or(median), deviation };
        }
        // With w = exp(variance of the logarithm), the mean is median × √w and the variance is mean² × (w − 1).
        let growth = 1.0 + mean.unwrap_or(median);
        let spread = (deviation / growth).powi(2);
        let (median, w) = match mean {
            Some(_) => (growth / (1.0 + spread).sqrt(), 1.0 + spread),
            None => (growth, 0.5 + (0.25 + spread).sqrt()),
        };
        Self { mean: median.ln(), deviation: w.ln().sqrt() }
    }
}

impl<'a> Returns<'a> {
    /// `medians` are the returns of the one projection.
    pub fn new(paths: &'a Paths, medians: &[f64]) -> Self {
        match paths {
            Paths::Given(paths) => Self::Given(&paths.years),
            Paths::Drawn(draw) => {
                let years = medians.iter().map(|&median| Normal::of(draw, median)).collect();
                Self::Drawn { draw: *draw, years }
            }
        }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Drawn { draw, .. } => draw.count,
            Self::Given(years) => years[0].len(),
        }
    }

    /// Those of one block of paths. Lanes past the last path hold anything.
    pub fn of(&self, year: usize, block: usize) -> Lanes {
        match self {
            Self::Given(years) => {
                let (mut lanes, given) = ([0.0; LANES], &years[year][block * LANES..]);
                lanes.iter_mut().zip(given).for_each(|(lane, given)| *lane = *given);
                lanes
            }
            Self::Drawn { draw, years } => {
                let Normal { mean, deviation } = years[year];
                let normals = standard_normals([draw.seed, year as u64, block as u64]);
                match draw.distribution {
                    Distribution::Normal => normals.map(|z| (mean + deviation * z).max(-1.0)),
                    Distribution::Lognormal => normals.map(|z| (mean + deviation * z).exp() - 1.0),
                }
            }
        }
    }
}

/// Marsaglia's polar method, on the stream of bytes that BLAKE3 makes of `place`.
fn standard_normals(place: [u64; 3]) -> Lanes {
    let mut hasher = blake3::Hasher::new();
    let mut stream = hasher.update(place.map(u64::to_le_bytes).as_flattened()).finalize_xof();
    let uniform = |bytes| (f64::from(i32::from_le_bytes(bytes)) + 0.5) / f64::from(1_u32 << 31);
    let (mut points, mut found) = ([[0.0; 2]; LANES / 2], 0);
    while found < points.len() {
        let mut bytes = [0; 512];
        stream.fill(&mut bytes);
        for &[a, b, c, d, e, f, g, h] in bytes.as_chunks().0 {
            let [x, y] = [uniform([a, b, c, d]), uniform([e, f, g, h])];
            // A point outside the circle is written over, which is quicker than a branch.
            if let Some(point) = points.get_mut(found) {
                *point = [x, y];
                found += usize::from(x * x + y * y < 1.0);
            }
        }
    }
    let mut normals = [0.0; LANES];
    for (pair, [x, y]) in normals.as_chunks_mut().0.iter_mut().zip(points) {
        let square: f64 = x * x + y * y;
        let scale = (-2.0 * square.ln() / square).sqrt();
        *pair = [x * scale, y * scale];
    }
    normals
}

#[cfg(test)]
mod tests {
    use rust_decimal::Decimal;

    use super::*;

    /// The mean, standard deviation and median of 102,400 returns, each within 0.002 or so by chance.
    fn moments(distribution: Distribution, mean: Option<Decimal>) -> [f64; 3] {
        let draw = Draw { count: 0, seed: 7, distribution, volatility: Decimal::new(30, 2), mean };
        let paths = Paths::Drawn(draw);
        let returns = Returns::new(&paths, &[0.07, 0.07]);
        let mut all: Vec<f64> = (0..400).flat_map(|at| returns.of(at % 2, at / 2)).collect();
        all.sort_by(f64::total_cmp);
        let count = all.len() as f64;
        let mean = all.iter().sum::<f64>() / count;
        let variance = all.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / count;
        [mean, variance.sqrt(), all[all.len() / 2]]
    }

    #[test]
    fn volatility_is_of_the_return_itself_and_the_center_is_the_median_unless_a_mean_is_given() {
        let close = |got: [f64; 3], right: [f64; 3]| {
            assert!(got.iter().zip(right).all(|(a, b)| (a - b).abs() < 0.003), "{got:?}");
        };
        // 1.07² × w × (w − 1) = 0.09 at w = 1.07324, and 1.07 × √w = 1.1085.
        close(moments(Distribution::Lognormal, None), [0.1085, 0.3, 0.07]);
        // 1.1 ÷ √(1 + 0.09 ÷ 1.21) = 1.0612
        close(moments(Distribution::Lognormal, Some(Decimal::new(1, 1))), [0.1, 0.3, 0.0612]);
        close(moments(Distribution::Normal, None), [0.07, 0.3, 0.07]);
    }
}
