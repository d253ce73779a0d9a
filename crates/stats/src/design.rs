use std::sync::Arc;

use crate::Groups;
use crate::field::{Condition, LightCurve};

/// A source's error bar in each frame, in magnitudes: all finite, none negative.
#[derive(Clone, Debug, PartialEq)]
pub struct ErrorBars {
    each: Arc<[f64]>,
    mean_square: f64,
    steady: bool,
}

impl ErrorBars {
    /// `None` if there are no error bars, or if one is negative or not finite.
    pub fn new(each: &[f64]) -> Option<Self> {
        let valid = !each.is_empty() && each.iter().all(|e| e.is_finite() && *e >= 0.0);
        let mean_square = each.iter().map(|e| e * e).sum::<f64>() / each.len() as f64;
        valid.then(|| Self {
            each: each.into(),
            mean_square,
            steady: each.iter().all(|&e| e == each[0]),
        })
    }

    /// The error bar in each frame.
    pub fn each(&self) -> &[f64] {
        &self.each
    }

    /// Whether they are all the same.
    pub(crate) fn is_steady(&self) -> bool {
        self.steady
    }

    /// e², the mean squared error bar.
    pub fn mean_square(&self) -> f64 {
        self.mean_square
    }
}

/// What is known of a target or a star apart from its curve.
#[derive(Clone, Debug, PartialEq)]
pub struct Source {
    /// Its name.
    pub name: String,
    /// Its declared magnitude in a simulation, and its mean magnitude in data.
    pub mag: f64,
    /// Its error bars, if it has any.
    pub errors: Option<ErrorBars>,
    /// Whether the other curves were already measured against it. It is then the reference star.
    pub pivot: bool,
    /// What was measured of it alone, such as its position.
    pub conditions: Vec<Condition>,
}

/// Everything about a night that does not change from one simulated run to the next.
#[derive(Clone, Debug, PartialEq)]
pub struct Design {
    /// Each frame's time in seconds, in order.
    pub times: Vec<f64>,
    /// The frames' groups.
    pub groups: Groups,
    /// Every source that has a curve.
    pub sources: Vec<Source>,
    /// The sources to test, as indices into `sources`.
    pub targets: Vec<usize>,
    /// The field stars in the order in which they join, as indices into `sources`. No target is
    /// among them.
    pub stars: Vec<usize>,
    /// The conditions that all sources share, such as the airmass.
    pub conditions: Vec<Condition>,
}

impl Design {
    /// The number of frames.
    pub fn frames(&self) -> usize {
        self.times.len()
    }

    /// A source's error bar in each frame, if it has any.
    pub fn errors(&self, source: usize) -> Option<&[f64]> {
        self.sources[source].errors.as_ref().map(ErrorBars::each)
    }

    /// A source with these magnitudes, as the verdict's model takes it.
    pub fn light_curve<'a>(&'a self, source: usize, mags: &'a [f64]) -> LightCurve<'a> {
        LightCurve {
            mags,
            errors: self.errors(source),
            conditions: &self.sources[source].conditions,
        }
    }

    /// The same design with each source's error bars divided by its factor.
    pub fn with_errors_divided(&self, factors: impl IntoIterator<Item = f64>) -> Self {
        let mut design = self.clone();
        for (source, factor) in design.sources.iter_mut().zip(factors) {
            source.errors = source.errors.as_ref().and_then(|errors| {
                ErrorBars::new(&errors.each.iter().map(|error| error / factor).collect::<Vec<_>>())
            });
        }
        design
    }

    /// The variance below which a curve is flat: that of the magnitudes' rounding errors.
    pub(crate) fn flat_variance(&self) -> f64 {
        let largest = self.sources.iter().fold(1.0_f64, |most, source| most.max(source.mag.abs()));
        // A difference of means gathers a few roundings, each up to half a unit in the last place.
        const ROUNDINGS: f64 = 16.0;
        let resolution = ROUNDINGS * f64::EPSILON * largest;
        resolution * resolution
    }

    /// The targets, then the first `stars` stars.
    pub(crate) fn in_use(&self, stars: usize) -> impl Iterator<Item = usize> + Clone {
        self.targets.iter().chain(&self.stars[..stars]).copied()
    }

    /// Whether the targets and the first `stars` stars all have error bars.
    pub(crate) fn has_errors(&self, stars: usize) -> bool {
        self.in_use(stars).all(|source| self.has_error_bars(source))
    }

    pub(crate) fn has_error_bars(&self, source: usize) -> bool {
        let source = &self.sources[source];
        source.pivot || source.errors.as_ref().is_some_and(|e| e.each.iter().all(|&e| e > 0.0))
    }

    /// A source's mean squared error bar, or 0 if it has none.
    pub(crate) fn mean_square_error(&self, source: usize) -> f64 {
        self.sources[source].errors.as_ref().map_or(0.0, ErrorBars::mean_square)
    }

    /// A source's squared error bar in one frame, or 0 if it has none.
    pub(crate) fn square_error(&self, source: usize, frame: usize) -> f64 {
        self.sources[source].errors.as_ref().map_or(0.0, |e| e.each[frame] * e.each[frame])
    }
}
