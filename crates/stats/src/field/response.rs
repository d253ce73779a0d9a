//! The part of a curve that the conditions can have made.
//!
//! A response may have any size if the source follows the condition's jitter from frame to frame,
//! which no real signal does. Otherwise it must be of a plausible size.

use super::condition::{BEYOND_SATURATION, Cause, Kind, Term};
use super::curve::{Curve, dot, sum_of};
use crate::measure::variance;
use crate::order::median;

/// The jitter proves a response at this many standard errors, which chance gives once in a hundred.
const PROOF: f64 = 2.6;
/// The jitter rules out a response that misses it by this many standard errors.
const EXCLUSION: f64 = 3.0;
/// A slow response can be this many times that to the jitter, part of which is only the noise of
/// the condition's own measurement.
const SLOW_RESPONSE: f64 = 3.0;
/// It is at least this share of it. Otherwise the two jitters share only an error of measurement, as
/// a source's flux and its sky do.
const LEAST_SLOW_RESPONSE: f64 = 1.0 / SLOW_RESPONSE;
/// No response is over this many magnitudes for each unit: a pixel, an airmass, a magnitude of cloud or
/// a factor of e. A source can hardly lose more than all of its light.
const MOST_RESPONSE: f64 = 3.0;
/// Neighbouring jitters share frames, so this many count as one.
const OVERLAP: f64 = 1.94;
/// Jitter beyond this many times its median counts as only so much, so that no one event is a proof.
const MOST_JITTER: f64 = 4.0;
/// The fit adjusts one shape at a time, at most so often for each.
const ROUNDS: usize = 5;

/// One curve, ready to be fitted.
pub(super) struct Fit<'a> {
    pub(super) values: &'a [f64],
    pub(super) times: &'a [f64],
    /// The roots of the frames' weights.
    pub(super) roots: &'a [f64],
    /// The share of its noise variance that is the stars'.
    pub(super) reference: f64,
}

/// The conditions' share of a curve.
pub(super) struct Response {
    /// Its value in each of the curve's frames.
    pub(super) values: Vec<f64>,
    /// The part of that whose shape is only roughly known.
    pub(super) rough: Vec<f64>,
    /// The cause of most of it.
    pub(super) cause: Cause,
}

/// The slope of one jitter against another. It is NaN where the second has none.
#[derive(Clone, Copy)]
struct Slope {
    value: f64,
    /// Its standard error, widened about as Student's t is where the frames are few.
    error: f64,
    /// The ratio of the two variances.
    variances: f64,
}

impl Slope {
    fn new(of: &[f64], against: &[f64]) -> Self {
        let (lever, total) = (dot(against, against), dot(of, of));
        let (value, dof) = (dot(of, against) / lever, of.len() as f64 / OVERLAP - 1.0);
        let rest = (total - value * value * lever).max(0.0) / dof;
        Self {
            value,
            error: (rest / lever).sqrt() * libm::exp(3.0 / dof),
            variances: total / lever,
        }
    }
}

/// The same jitter with its extremes cut back.
fn tamed(jitter: &[f64]) -> Vec<f64> {
    let most = MOST_JITTER * median(&mut jitter.iter().map(|each| each.abs()).collect::<Vec<_>>());
    jitter.iter().map(|each| each.min(most).max(-most)).collect()
}

/// Whether a condition has real jitter, which often changes sign. The little that a smooth one has is
/// curvature, which a smooth signal has too.
fn is_rough(jitter: &[f64]) -> bool {
    3 * jitter.windows(2).filter(|pair| pair[0] * pair[1] < 0.0).count() > jitter.len()
}

/// A shape itself, and its parts below its lower quartile, above its median and above its upper
/// quartile. With those a response can bend, as it does where a star saturates.
fn with_bends(shape: &[f64]) -> [Vec<f64>; 4] {
    let mut sorted = shape.to_vec();
    sorted.sort_by(f64::total_cmp);
    let part = |quarters: usize, side: fn(f64, f64) -> f64| {
        let bend = sorted[quarters * sorted.len() / 4];
        shape.iter().map(|&value| side(value, bend)).collect()
    };
    [shape.to_vec(), part(1, f64::min), part(2, f64::max), part(3, f64::max)]
}

impl Fit<'_> {
    /// Each value less the straight line through its two neighbours, times the least root of their weights.
    fn jitter(&self, values: &[f64]) -> Vec<f64> {
        let frames = self.times.array_windows::<3>().zip(self.roots.array_windows::<3>());
        let jitter = |(([t0, t1, t2], roots), [a, b, c]): ((&[f64; 3], &[f64; 3]), &[f64; 3])| {
            let along = if t2 > t0 { (t1 - t0) / (t2 - t0) } else { 0.5 };
            (b - a - along * (c - a)) * roots[0].min(roots[1]).min(roots[2])
        };
        frames.zip(values.array_windows::<3>()).map(jitter).collect()
    }

    /// Values about their weighted mean, times the roots of their weights.
    fn weighted(&self, values: &[f64]) -> Vec<f64> {
        let pairs = || values.iter().zip(self.roots);
        let sum: f64 = pairs().map(|(value, root)| value * root * root).sum();
        let mean = sum / dot(self.roots, self.roots);
        pairs().map(|(value, root)| (value - mean) * root).collect()
    }

    /// The slope of the whole curve against a shape.
    fn slope(&self, shape: &[f64]) -> f64 {
        Slope::new(&self.weighted(self.values), &self.weighted(shape)).value
    }

    /// Whether the stars' zero points change by clearly more than their own noise, which is in the curve too.
    pub(super) fn exceeds_reference_noise(&self, zero_points: &[f64]) -> bool {
        const CLEARLY: f64 = 3.0;
        /// Longer steps in a curve are its own change, and say nothing of the stars.
        const MOST_NOISE: f64 = 0.03;
        let noise =
            Curve { values: self.values.to_vec(), ..Curve::default() }.step_noise().min(MOST_NOISE);
        variance(zero_points) > CLEARLY * self.reference * noise * noise
    }

    /// The part of the logarithm of the peak counts above the level of saturation that fits best, if any does.
    pub(super) fn saturation(&self, peaks: &[f64]) -> Option<Term> {
        const LEVELS: u32 = 10;
        let [low, high] =
            [f64::min, f64::max].map(|pick| peaks.iter().copied().fold(f64::NAN, pick));
        let curve = self.weighted(self.values);
        let above = |place: u32| {
            let level = low + (high - low) * f64::from(place) / f64::from(LEVELS);
            let shape: Vec<_> = peaks.iter().map(|peak| (peak - level).max(0.0)).collect();
            let weighted = self.weighted(&shape);
            (dot(&curve, &weighted) / dot(&weighted, &weighted).sqrt(), shape)
        };
        let (_, shape) = (0..LEVELS)
            .map(above)
            .filter(|level| level.0 > 0.0)
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        Term::new(Cause::Saturation, Kind::Rough, shape, &BEYOND_SATURATION)
    }

    /// The responses that the curve's own jitter shows, each with the sizes that it allows.
    pub(super) fn shown(&self, terms: &[Term]) -> Vec<Term> {
        let jitter = self.jitter(self.values);
        let (tame_jitter, mut shown) = (tamed(&jitter), Vec::new());
        for term @ &Term { cause, kind, limits, .. } in terms {
            let of_term = self.jitter(&term.shape);
            let slope = Slope::new(&jitter, &of_term);
            if kind == Kind::Step {
                // A step must be there at once, so a smooth change does not pass for one.
                let [low, high] =
                    [-1.0, 1.0].map(|side| slope.value + side * EXCLUSION * slope.error);
                let limits = if low < high {
                    (limits.0.max(low.min(0.0)), limits.1.min(high.max(0.0)))
                } else {
                    limits
                };
                shown.push(Term { limits, ..term.clone() });
                continue;
            }
            // What is measured on the stars holds their noise, which the curve holds with the other sign.
            let shared = if cause >= Cause::Transparency { self.reference } else { 0.0 };
            let either_sign = cause != Cause::Saturation;
            let proves = |shape: &[f64], Slope { value, error, variances }: Slope| {
                let size = if value > 0.0 {
                    value
                } else if either_sign {
                    -value - shared * variances
                } else {
                    0.0
                };
                size > PROOF * error && self.slope(shape) / value > LEAST_SLOW_RESPONSE
            };
            let shapes = with_bends(&term.shape);
            let jitters = shapes.each_ref().map(|shape| self.jitter(shape));
            let tries = [
                (&shapes[0], &tamed(&of_term)),
                (&shapes[2], &jitters[2]),
                (&shapes[3], &jitters[3]),
            ];
            let follows = is_rough(&of_term)
                && tries
                    .iter()
                    .any(|(shape, jitter)| proves(shape, Slope::new(&tame_jitter, jitter)));
            // All the stars may jump only a few times, as when the filter changes.
            if follows || (cause == Cause::Transparency && proves(&term.shape, slope)) {
                for (shape, of_shape) in shapes.into_iter().zip(jitters) {
                    let Slope { value, error, .. } = Slope::new(&jitter, &of_shape);
                    let most = (SLOW_RESPONSE * value.abs() + EXCLUSION * error).max(0.0);
                    let most = most.min(MOST_RESPONSE);
                    shown.push(Term {
                        cause,
                        kind,
                        shape,
                        limits: (if either_sign { -most } else { 0.0 }, most),
                    });
                }
            }
        }
        shown
    }

    /// Least squares within the limits, or `None` if nothing fits. Each step adjusts the term that gains
    /// most, or the first of several that gain about as much, so one cause is named where one suffices.
    pub(super) fn response(&self, terms: &[Term]) -> Option<Response> {
        const ABOUT_AS_MUCH: f64 = 0.9;
        const NEGLIGIBLE: f64 = 1e-4;
        let shapes: Vec<_> = terms.iter().map(|term| self.weighted(&term.shape)).collect();
        let levers: Vec<_> = shapes.iter().map(|shape| dot(shape, shape)).collect();
        let (mut rest, mut multiples) = (self.weighted(self.values), vec![0.0; terms.len()]);
        let mut cause = None;
        for _ in 0..ROUNDS * terms.len() {
            let step = |place: usize| {
                let (overlap, (low, high)) = (dot(&rest, &shapes[place]), terms[place].limits);
                let step = (multiples[place] + overlap / levers[place]).min(high).max(low)
                    - multiples[place];
                let gain = step * (2.0 * overlap - step * levers[place]);
                (place, step, gain)
            };
            let steps: Vec<_> =
                (0..terms.len()).filter(|&place| levers[place] > 0.0).map(step).collect();
            let best = steps.iter().map(|&(.., gain)| gain).fold(0.0, f64::max);
            let least = (ABOUT_AS_MUCH * best).max(NEGLIGIBLE * dot(&rest, &rest));
            let Some(&(place, step, _)) = steps.iter().find(|&&(.., gain)| gain > least) else {
                break;
            };
            multiples[place] += step;
            rest.iter_mut().zip(&shapes[place]).for_each(|(rest, shape)| *rest -= step * shape);
            cause = cause.or(Some(terms[place].cause));
        }
        let sum = |counts: fn(Kind) -> bool| {
            let mut sums = vec![0.0; rest.len()];
            for (term, multiple) in
                terms.iter().zip(&multiples).filter(|(term, _)| counts(term.kind))
            {
                let mean = sum_of(&term.shape, |value| value) / rest.len() as f64;
                sums.iter_mut()
                    .zip(&term.shape)
                    .for_each(|(sum, value)| *sum += multiple * (value - mean));
            }
            sums
        };
        Some(Response {
            cause: cause?,
            values: sum(|_| true),
            rough: sum(|kind| kind == Kind::Rough),
        })
    }
}
