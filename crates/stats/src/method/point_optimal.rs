//! The most powerful invariant test against a random walk of one chosen strength.
//!
//! The target is measured against the stars' weighted mean. T = (χ²₀ − χ²₁) / (χ²₀ + S), where χ²₀
//! is the curve's chi-square about a constant, χ²₁ its chi-square about a random walk, from a
//! Kalman filter, and S the stars' own chi-square. This equals Σ gᵢ zᵢ² / (Σ zᵢ² + S) in the
//! eigenvectors of the walk. Error bars need be right only up to a common factor; without them,
//! the stars weigh the same and S is left out.

use std::sync::Arc;

use super::chi_square::FrameWeights;
use super::star_scatter::{centred_squares, two_way_squares};
use crate::distribution::{Null, QuadraticRatio};
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{Design, Needs, Real, Reason};

/// The test, with its options.
#[derive(Clone, Copy, Debug, Default)]
pub struct PointOptimal {
    /// The walk's variance per frame over the noise variance. `None` takes 500 / N², at most 1.
    pub strength: Option<f64>,
    /// Let the walk's steps grow with the time between frames.
    pub in_time: bool,
}

/// The default strength times N². It keeps the walk over a whole night near the limit of detection.
const NIGHTLY_STRENGTH: f64 = 500.0;

pub(crate) struct Plan {
    /// The weight of each star in use.
    weights: Vec<f64>,
    scatter: Scatter,
    targets: Vec<Filter>,
}

/// How S is found.
enum Scatter {
    Unused,
    /// No error bar changes during the night.
    Steady,
    /// 1 / error², star by star.
    Changing(Vec<f64>),
}

/// A Kalman filter for a random walk of unknown start, seen through noise.
struct Filter {
    weights: FrameWeights,
    /// For each frame after the first, the gain and 1 / the variance of the innovation.
    steps: Vec<(f64, f64)>,
    null: Arc<QuadraticRatio>,
}

impl PointOptimal {
    fn filter(&self, design: &Design, noise: &[f64], extra: usize) -> Filter {
        let frames = noise.len() as f64;
        let weights = FrameWeights::new(noise.iter().copied());
        let strength = self.strength.unwrap_or((NIGHTLY_STRENGTH / (frames * frames)).min(1.0));
        let pace = (design.times[noise.len() - 1] - design.times[0]) / (frames - 1.0);
        let length = |pair: &[f64]| {
            if self.in_time && pace > 0.0 { (pair[1] - pair[0]) / pace } else { 1.0 }
        };
        let step = strength * weights.typical_variance();
        let walk: Vec<_> = design.times.windows(2).map(|pair| step * length(pair)).collect();
        let mut variance = noise[0];
        let steps = walk.iter().zip(&noise[1..]).map(|(walk, noise)| {
            let innovation = variance + walk + noise;
            let gain = (variance + walk) / innovation;
            variance = gain * noise;
            (gain, 1.0 / innovation)
        });
        let steps = steps.collect();
        Filter { weights, steps, null: Arc::new(QuadraticRatio::new(noise, &walk, extra)) }
    }
}

impl Filter {
    #[inline(always)]
    fn statistic<T: Real>(&self, curve: &[T], reference: &[T], stars: T, flat_variance: f64) -> T {
        let constant = self.weights.chi_square(curve, reference, flat_variance);
        let (mut level, mut walking) = (curve[0] - reference[0], T::ZERO);
        for ((&mag, &zero), &(gain, weight)) in
            curve[1..].iter().zip(&reference[1..]).zip(&self.steps)
        {
            let innovation = mag - zero - level;
            walking += innovation * innovation * weight;
            level += innovation * gain;
        }
        (constant - walking) / (constant + stars)
    }
}

declare!(PointOptimal {
    name: "point_optimal",
    title: "Point-optimal",
    summary: "The most powerful test against a random walk, using the order of the frames and the stars' noise. Its p is exact.",
    phrase: "microvar's point-optimal test against a random walk, whose p value is exact (Imhof 1961) and which is not yet peer reviewed",
    citations: &[("Imhof 1961", "Imhof, J. P. 1961, Biometrika, 48, 419")],
});

impl Statistic for PointOptimal {
    type Plan = Plan;

    fn fingerprint(&self) -> String {
        format!("PointOptimal {{ strength: {:?}, in_time: {} }}", self.strength, self.in_time)
    }

    fn needs(&self) -> Needs {
        Needs { frames: 5, ..Needs::LEAST }
    }

    fn plan(&self, design: &Design, count: usize) -> Result<Plan, Reason> {
        let (stars, frames) = (&design.stars[..count], design.frames());
        let errors = design.has_errors(count);
        // Curves that were measured against one star share its noise, so only that star is used.
        let pivot = stars.iter().find(|&&star| design.sources[star].pivot);
        // A star keeps one weight all night, so that its level cannot leak into the curve.
        let weight = |star: &usize| match pivot {
            Some(pivot) => f64::from(star == pivot),
            None if errors => 1.0 / design.mean_square_error(*star),
            None => 1.0,
        };
        let weights: Vec<_> = stars.iter().map(weight).collect();
        let total: f64 = weights.iter().sum();
        let precisions =
            |&star: &usize| (0..frames).map(move |i| 1.0 / design.square_error(star, i));
        let steady = |&star: &usize| {
            design.sources[star].errors.as_ref().is_some_and(|errors| errors.is_steady())
        };
        let (scatter, extra) = if !errors || pivot.is_some() || count < 2 {
            (Scatter::Unused, 0)
        } else if stars.iter().all(steady) {
            (Scatter::Steady, (count - 1) * (frames - 1))
        } else {
            (
                Scatter::Changing(stars.iter().flat_map(precisions).collect()),
                (count - 1) * (frames - 1),
            )
        };
        let shared = |frame| -> f64 {
            let shares = stars.iter().zip(&weights).map(|(&star, weight)| (star, weight / total));
            shares.map(|(star, share)| share * share * design.square_error(star, frame)).sum()
        };
        let filter = |&target: &usize| {
            let noise = |i| if errors { design.square_error(target, i) + shared(i) } else { 1.0 };
            self.filter(design, &(0..frames).map(noise).collect::<Vec<_>>(), extra)
        };
        let targets = design.targets.iter().map(filter).collect();
        Ok(Plan { weights, scatter, targets })
    }

    fn null(&self, _: &Design, plan: &Plan, target: usize) -> Null {
        Null::Ratio(plan.targets[target].null.clone())
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, Plan>) {
        let Task { nights, plans, work, out } = task;
        let design = nights.design;
        // The weighted mean and S grow star by star, as in Welford's method.
        let (mut added, mut total, mut steady): (&[f64], _, _) = (&[], 0.0, T::ZERO);
        for (plan, out) in plans.iter().zip(out.chunks_mut(design.targets.len())) {
            if added.is_empty() || !plan.weights.starts_with(added) {
                work.reference.fill(T::ZERO);
                (added, total, steady) = (&[], 0.0, T::ZERO);
            }
            let stars = &design.stars[..plan.weights.len()];
            for (&star, &weight) in stars.iter().zip(&plan.weights).skip(added.len()) {
                if weight > 0.0 {
                    let share = weight / (total + weight);
                    steady +=
                        centred_squares(nights.curve(star), &work.reference) * (share * total);
                    for (mean, &mag) in work.reference.iter_mut().zip(nights.curve(star)) {
                        *mean += (mag - *mean) * share;
                    }
                    total += weight;
                }
            }
            added = &plan.weights;
            let scatter = match &plan.scatter {
                Scatter::Unused => T::ZERO,
                Scatter::Steady => steady,
                Scatter::Changing(weights) => {
                    two_way_squares(nights, stars, weights, &mut work.curve, &mut work.offsets)
                }
            };
            for ((out, &target), filter) in out.iter_mut().zip(&design.targets).zip(&plan.targets) {
                *out = filter.statistic(
                    nights.curve(target),
                    &work.reference,
                    scatter,
                    nights.flat_variance,
                );
            }
        }
    }
}
