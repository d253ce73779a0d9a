//! One source's curve, measured in each of the ways in which it can have changed.

use std::f64::consts::{LN_10, PI, SQRT_2};

use super::curve::{Curve, LEAST_FOR_SHAPE, NOISE_FLOOR, gather, robust_scatter, sum_of};
use super::events::Events;
use super::evidence::LEAST_STARS;
use super::model::FieldModel;
use super::ratios::{Basis, Ratio};
use super::scatter::{Point, SYSTEMATIC_ERROR};
use crate::Real;
use crate::order::quantile;

/// No frame weighs more than twice the source's median frame, however small its error bar.
const MOST_ROOT_WEIGHT: f64 = SQRT_2;
/// A fading of fewer magnitudes than this hardly changes an error bar.
const LEAST_FADING: f64 = 0.1;
/// Where too few stars show it, nights are taken to differ by this many magnitudes, as flat fields and
/// extinction make them.
pub(super) const NIGHTLY_OFFSET: f64 = 0.02;
/// A pause of more seconds than this is a day, and the next frame is of another night.
const DAYTIME: f64 = 8.0 * 3600.0;
/// For the scatter, the farthest frame in so many counts as only as far out as the next.
const WILD_ONE_IN: usize = 8;
/// For the ratios, no frame lies further out than this many times the curve's robust scatter. What does
/// is an event, and is to pass neither for slow or fast change nor for noise.
const REACH: f64 = 3.0;

/// All that is needed of one source to set it against the others.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub(super) source: usize,
    pub(super) frames: usize,
    pub(super) is_star: bool,
    /// The slow and the fast ratio, if there are enough frames.
    pub(super) ratios: Option<[Ratio; 2]>,
    pub(super) point: Point,
    /// Its variance over that of its error bars and the systematic error. NaN if it has no error bars.
    pub(super) over_errors: f64,
    pub(super) events: Events,
    /// The number of its outliers, and of those that stand alone.
    pub(super) outliers: usize,
    pub(super) lone_outliers: usize,
}

/// Room to work in.
#[derive(Default)]
pub(super) struct Room {
    pub(super) basis: Basis,
    /// The root of each frame's weight.
    pub(super) roots: Vec<f64>,
    departures: Vec<f64>,
}

/// The variance of the normal law with about the same mean absolute departure. A few wild frames add little.
#[inline(always)]
fn variance_of(departures: &[f64], sizes: &mut Vec<f64>) -> f64 {
    let frames = departures.len();
    sizes.clear();
    sizes.extend(departures.iter().map(|departure| departure.abs()));
    let most = quantile(sizes, (frames - 1 - frames.div_ceil(WILD_ONE_IN)) as f64);
    let mean = sum_of(departures, |departure| departure.abs().at_most(most)) / frames as f64;
    0.5 * PI * mean * mean
}

impl FieldModel<'_> {
    /// Clips a source's curve, takes out the trend, and measures it. `None` if it is short or flat.
    /// `allowance` is a variance that is no sign of change.
    #[inline(always)]
    pub(super) fn summary(
        &self,
        source: usize,
        curve: &mut Curve,
        room: &mut Room,
        allowance: f64,
    ) -> Option<Summary> {
        curve.clip().then_some(())?;
        if let Some(trend) = &self.trend {
            trend.remove(source, self.ensemble.typical_noise, curve);
        }
        (curve.variance() > NOISE_FLOOR).then_some(())?;
        let (Room { basis, roots, departures }, frames) = (room, curve.values.len());
        curve.subtract_median();
        departures.clone_from(&curve.values);
        curve.outliers.iter().for_each(|outlier| departures[outlier.place] += outlier.excess);
        self.weigh_frames(source, &curve.frames, departures, roots);
        departures
            .iter_mut()
            .zip(&*roots)
            .for_each(|(departure, root)| *departure *= root.at_most(1.0));

        let lacks_field = self.ensemble.stars - usize::from(self.is_star(source)) < LEAST_STARS;
        let nights = if lacks_field { self.nights(&curve.frames) } else { 1 };
        let systematic = SYSTEMATIC_ERROR * SYSTEMATIC_ERROR;
        let bars = if self.ensemble.typical_errors[source] > 0.0 {
            self.expected[source]
        } else {
            f64::NAN
        };
        let rounding = curve.rounding;
        let variance =
            variance_of(departures, &mut curve.scratch).max(rounding * rounding) + NOISE_FLOOR;
        let scatter = robust_scatter(departures, rounding, &mut curve.scratch);
        // `max` makes 0 of the NaN of a source without error bars.
        let least = bars.max(0.0) + f64::from(nights > 1) * systematic + allowance;
        let events = Events::of(departures, &curve.outliers, roots, scatter.max(least.sqrt()));

        for (value, root) in curve.values.iter_mut().zip(&*roots) {
            let reach = REACH * scatter / root.at_most(1.0);
            *value = value.at_most(reach).at_least(-reach);
        }
        // Each night's offset is shared by its frames, and they add one component each but the first.
        let offsets = NIGHTLY_OFFSET * NIGHTLY_OFFSET * frames as f64 / nights as f64;
        let with_offsets = |ratio: Ratio| {
            ratio.allowing(
                offsets * ((nights - 1) as f64 / ratio.terms).min(1.0)
                    + (rounding * rounding - ratio.noise).max(0.0),
            )
        };
        let has_shape = frames >= LEAST_FOR_SHAPE;
        Some(Summary {
            source,
            frames,
            is_star: self.is_star(source),
            ratios: if has_shape {
                Some(basis.measure(self.field.times, curve, roots).map(with_offsets))
            } else {
                None
            },
            point: Point::new(
                (variance - allowance).max(0.01 * variance),
                self.expected[source],
                frames,
            ),
            over_errors: variance / (bars + systematic + allowance),
            events,
            outliers: curve.outliers.len(),
            lone_outliers: curve.outliers.iter().filter(|outlier| outlier.is_alone).count(),
        })
    }

    fn nights(&self, frames: &[usize]) -> usize {
        let is_pause =
            |pair: &&[usize]| self.field.times[pair[1]] - self.field.times[pair[0]] > DAYTIME;
        1 + frames.windows(2).filter(is_pause).count()
    }

    /// Fills `roots` with the root of each frame's weight, from its error bar and from how well the stars
    /// agree in it. `departures` are the magnitudes less their median.
    #[inline(always)]
    pub(super) fn weigh_frames(
        &self,
        source: usize,
        frames: &[usize],
        departures: &[f64],
        roots: &mut Vec<f64>,
    ) {
        if let Some(errors) = self.field.sources[source].errors {
            let typical = self.ensemble.typical_errors[source];
            gather(errors, frames, roots);
            for root in roots.iter_mut() {
                *root = root.choose((typical / *root).at_most(MOST_ROOT_WEIGHT), 1.0);
            }
            // An error bar grows as a source fades, which is no reason to doubt the fading. The
            // factor turns its ratio to the error into that of the lost flux to the flux's error.
            for (root, &fading) in roots.iter_mut().zip(departures) {
                if fading > LEAST_FADING && *root < 1.0 {
                    let x = 0.4 * LN_10 * fading;
                    *root = (*root * libm::expm1(x) / x).min(1.0);
                }
            }
        } else {
            roots.clear();
            roots.resize(frames.len(), 1.0);
        }
        for &(frame, most) in &self.ensemble.poor_frames {
            frames
                .binary_search(&frame)
                .into_iter()
                .for_each(|place| roots[place] = roots[place].min(most));
        }
    }
}
