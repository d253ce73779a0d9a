//! Step 4: a source's whole scatter against that of like stars, and against its error bars. It is the only sign of a variable
//! that is sampled more slowly than it changes.

use crate::Real;

/// The usual spread of the stars' log variances about their line. It was fitted to real nights.
const USUAL_WIDTH: f64 = 0.41;
/// That spread counts as this many stars, so that two real ones suffice.
const PRIOR_STARS: f64 = 4.0;
/// No field is trusted to be more even than this.
const LEAST_WIDTH: f64 = 0.2;
/// The prior spread of the line's slope. Sky noise doubles a variance's slope against magnitude,
/// and a floor of noise removes it.
const SLOPE_SD: f64 = 0.5;
/// The scale of the logistic tail over the spread. Real stars can be merely noisy, so it is heavy.
const TAIL: f64 = 1.2;
/// Beside its error bars, a curve is taken to have a systematic error of this many magnitudes.
pub(super) const SYSTEMATIC_ERROR: f64 = 0.01;
/// Its error bars may be too small besides. This is the centre and the scale of the logistic law of the
/// logarithm of its variance over theirs.
const ERRORS_LAW: (f64, f64) = (0.5, 0.4);
/// The degrees of freedom of a mean absolute deviation over those of a variance, for normal noise.
const EFFICIENCY: f64 = 0.88;
/// Gauss and Hermite's three nodes and weights for a mean over the normal law.
const NODES: [(f64, f64); 3] =
    [(-1.732_050_807_568_877_2, 1.0 / 6.0), (0.0, 2.0 / 3.0), (1.732_050_807_568_877_2, 1.0 / 6.0)];

/// A source's place in the plot of scatter against noise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    /// The logarithm of its predicted variance, and that of its variance over this.
    x: f64,
    y: f64,
    /// The sampling variance of y.
    sampling: f64,
}

impl Point {
    pub(super) fn new(variance: f64, predicted: f64, frames: usize) -> Self {
        let sampling = 2.0 / (EFFICIENCY * (frames - 1) as f64);
        Self { x: Real::ln(predicted), y: Real::ln(variance / predicted), sampling }
    }
}

/// The sums from which the stars' line is fitted. x and y are measured from the first star's.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    origin: Option<Point>,
    /// Of 1, x, y, x², xy, y² and the sampling variance.
    sums: [f64; 7],
}

impl Sums {
    /// With one star more, or with one fewer if `sign` is −1.
    pub(super) fn with(mut self, star: Point, sign: f64) -> Self {
        let origin = *self.origin.get_or_insert(star);
        let (x, y) = (star.x - origin.x, star.y - origin.y);
        let terms = [1.0, x, y, x * x, x * y, y * y, star.sampling];
        self.sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += sign * term);
        self
    }

    /// The chance that a constant source scatters so much, and its scatter over that of a typical
    /// star of its noise. `None` with fewer than two stars.
    pub(super) fn compare(&self, source: Point) -> Option<(f64, f64)> {
        let (origin, [n, x, y, xx, xy, yy, sampling]) =
            (self.origin.filter(|_| self.sums[0] >= 2.0)?, self.sums);
        let (xx, xy, yy, sampling) = (xx - x * x / n, xy - x * y / n, yy - y * y / n, sampling / n);
        let lever = xx + (LEAST_WIDTH * LEAST_WIDTH + sampling) / (SLOPE_SD * SLOPE_SD);
        let slope = xy / lever;
        let own_spread =
            ((yy - 2.0 * slope * xy + slope * slope * xx) / (n - 1.0) - sampling).max(0.0);
        let pooled = (PRIOR_STARS * USUAL_WIDTH * USUAL_WIDTH + (n - 1.0) * own_spread)
            / (PRIOR_STARS + n - 1.0);
        let (spread, dx) = (pooled.max(LEAST_WIDTH * LEAST_WIDTH), source.x - origin.x - x / n);
        let scale = TAIL * (spread + (spread + sampling) * (1.0 / n + dx * dx / lever)).sqrt();
        // The logarithm of a sample variance is too low by half of its own variance.
        let residual = source.y - origin.y - y / n - 0.5 * sampling - slope * dx;
        Some((tail(residual, scale, source.sampling), Real::exp(0.5 * residual)))
    }
}

/// The chance of so large a logarithm of a sample variance, if the true one has a logistic law about 0.
fn tail(residual: f64, scale: f64, sampling: f64) -> f64 {
    let at_node = |(node, weight): (f64, f64)| {
        // Wilson and Hilferty's quantile of chi-square over its degrees of freedom.
        let chance = 3.0 * Real::ln(1.0 - sampling / 9.0 + node * sampling.sqrt() / 3.0);
        weight / (1.0 + Real::exp((residual - chance) / scale))
    };
    NODES.map(at_node).iter().sum()
}

/// The same chance from a source's variance over that of its error bars, if it has any.
pub(super) fn p_by_errors(over_errors: f64, frames: usize) -> Option<f64> {
    let sampling = Point::new(1.0, 1.0, frames).sampling;
    (over_errors > 0.0).then(|| tail(Real::ln(over_errors) - ERRORS_LAW.0, ERRORS_LAW.1, sampling))
}
