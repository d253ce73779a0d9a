//! Step 5: flares, eclipses and outbursts, which lie far from the rest of the curve.

use super::change::Change;
use super::curve::Outlier;
use crate::Real;
use crate::order::{greatest_size, upper_tenth};

/// For a run of so many frames, the departure that about one constant star in a thousand exceeds, in
/// units of its scatter. Each run is made of two of the one before.
const RUNS: [(usize, f64); 4] = [(2, 65.0), (3, 11.0), (5, 8.0), (9, 6.0)];
/// That share of the stars, and the power of the departure with which it falls. Beyond the limit it
/// falls exponentially too, so that a great flare counts among many objects.
const RUN_TAIL: (f64, f64) = (1e-3, 3.0);
/// The runs of quiet stars stay under this share of their limits. Where they do not, the limits rise.
const QUIET: f64 = 0.3;
/// An outlier counts in full from this many times the curve's scatter on.
const FAR_OUT: f64 = 12.0;
/// The scale of a constant source's count of outliers: a few, and one in so many frames.
const USUAL_OUTLIERS: (f64, f64) = (0.4, 200.0);
/// The power of that count with which its chance falls.
const OUTLIER_TAIL: f64 = 4.0;
/// A source is not called constant if its run has a p under the first, or if it has the second more
/// outliers than the stars have.
const PLAIN: (f64, f64) = (0.01, 3.5);

/// How far some frames of a curve lie from the rest.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Events {
    /// The greatest departure that all frames of a run have, over the limit for its length.
    run: f64,
    /// The number of outliers. One that is not far out counts for the square of its share of that.
    outliers: f64,
}

impl Events {
    /// `departures` are the curve's values from their median, with its outliers put back, times the
    /// `roots` of their weights. They are overwritten.
    #[inline(always)]
    pub(super) fn of(
        departures: &mut [f64],
        outliers: &[Outlier],
        roots: &[f64],
        scatter: f64,
    ) -> Self {
        let (mut run, mut shorter) = (0.0_f64, 1);
        for (length, limit) in RUNS {
            let count = (departures.len() + 1).saturating_sub(length);
            for start in 0..count {
                // Of two departures on one side this is the smaller, and of two on different sides 0.
                let (a, b) = (departures[start], departures[start + length - shorter]);
                departures[start] = a.at_most(b).at_least(a.at_least(b).at_most(0.0));
            }
            (run, shorter) =
                (run.max(greatest_size(&departures[..count]) / (scatter * limit)), length);
        }
        let count = |outlier: &Outlier| {
            let size = outlier.excess * roots[outlier.place].min(1.0) / (FAR_OUT * scatter);
            (size * size).min(1.0)
        };
        Self { run, outliers: outliers.iter().map(count).sum() }
    }

    /// What one star in ten exceeds, and at least one besides the worst. Hot pixels that the stars
    /// drift across, or a tracking that fails, give many of them events.
    pub(super) fn usual(stars: impl Iterator<Item = Self> + Clone) -> Self {
        let high = |of: fn(Self) -> f64| {
            let mut all: Vec<_> = stars.clone().map(of).collect();
            upper_tenth(&mut all).unwrap_or(0.0)
        };
        Self { run: high(|star| star.run), outliers: high(|star| star.outliers) }
    }

    /// The kind of event that is too plain for the source to be called constant, if there is one.
    pub(super) fn plain(self, usual: Self) -> Option<Change> {
        let kinds = [
            (self.run_p(usual) < PLAIN.0, Change::Event),
            (self.outliers - usual.outliers > PLAIN.1, Change::Outliers),
        ];
        kinds.into_iter().find(|kind| kind.0).map(|kind| kind.1)
    }

    /// The chance that a constant source has such a run.
    pub(super) fn run_p(self, usual: Self) -> f64 {
        let run = self.run / (usual.run / QUIET).max(1.0);
        (RUN_TAIL.0 * Real::exp(-RUN_TAIL.1 * Real::ln(run) - (run - 1.0).max(0.0))).min(1.0)
    }

    /// The chance that a constant source has so many outliers in so many frames. One proves nothing.
    pub(super) fn outliers_p(self, usual: Self, frames: usize) -> f64 {
        let scale = USUAL_OUTLIERS.0 + frames as f64 / USUAL_OUTLIERS.1 + usual.outliers;
        Real::exp(-OUTLIER_TAIL * Real::ln(1.0 + (self.outliers - 1.0).max(0.0) / scale))
    }
}
