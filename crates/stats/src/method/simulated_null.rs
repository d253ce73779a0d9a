//! The null distribution of a user's statistic, from simulated white noise.

use std::collections::VecDeque;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::own_curves::{Measured, Sources};
use crate::distribution::{Null, NullSampling};
use crate::formula::{Formula, Input, Program, Registers};
use crate::{Design, LANES, Lanes, Real, Reason, VectorPath};

/// The most runs times frames. More would take minutes for each night.
pub const MOST_MEASUREMENTS: u64 = 2_000_000_000;
/// The values that the latest distributions may hold between them, which take 160 MB.
const MOST_REMEMBERED: usize = 20_000_000;
/// The noise that stands in where there are no error bars, in magnitudes.
const STAND_IN: f64 = 0.01;

/// Fills a curve with standard normal deviates, given the seed, the curve's number and the first run.
pub type Normals = fn(u64, usize, u64, &mut [Lanes]);

/// How a null distribution is simulated.
#[derive(Clone)]
pub struct NullSimulation {
    /// The number of simulated nights.
    pub runs: u64,
    /// The seed.
    pub seed: u64,
    /// Where its random numbers come from.
    pub normals: Normals,
}

/// A function's address differs from one process to the next, so it is left out.
impl fmt::Debug for NullSimulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "NullSimulation({}, {})", self.runs, self.seed)
    }
}

/// Each frame's noise in four independent curves: the target, the reference star,
/// the comparison star, and the sum of the other stars in the mean.
#[derive(Clone, PartialEq)]
pub(super) struct Noise {
    curves: [Option<Vec<f64>>; 4],
    frames: usize,
    averaged: usize,
    has_errors: bool,
}

type Remembered = ((Arc<Program>, Noise, u64, u64), Arc<[f64]>);

/// The latest distributions. Each value of a sweep would otherwise simulate the same one again.
static REMEMBERED: Mutex<VecDeque<Remembered>> = Mutex::new(VecDeque::new());

impl Noise {
    pub(super) fn of(design: &Design, sources: &Sources) -> Self {
        let Sources { target, reference, comparison, averaged } = *sources;
        let others = design.stars[..averaged]
            .iter()
            .copied()
            .filter(|&star| ![reference, comparison].contains(&Some(star)));
        let sets: [Vec<_>; 4] =
            [vec![target], Vec::from_iter(reference), Vec::from_iter(comparison), others.collect()];
        let has_errors = sets.iter().flatten().all(|&source| design.has_error_bars(source));
        let curve = |set: Vec<usize>| {
            let variance = |source, frame| {
                if has_errors { design.square_error(source, frame) } else { STAND_IN * STAND_IN }
            };
            let noise =
                |frame| set.iter().map(|&source| variance(source, frame)).sum::<f64>().sqrt();
            (!set.is_empty()).then(|| (0..design.frames()).map(noise).collect())
        };
        Self { curves: sets.map(curve), frames: design.frames(), averaged, has_errors }
    }

    /// Whether each curve has the same noise in every frame.
    fn is_steady(&self) -> bool {
        self.curves.iter().flatten().all(|errors| errors.iter().all(|&error| error == errors[0]))
    }
}

impl NullSimulation {
    pub(super) fn sampling(&self) -> NullSampling {
        NullSampling { runs: self.runs, seed: self.seed }
    }

    /// A constant source may be of any brightness, so the statistic must not depend on that. Without
    /// error bars, only a statistic of one curve that ignores the size of the noise can be simulated.
    /// Gives whether the distribution stays the same if a source's error bars are multiplied by a factor.
    pub(super) fn check(
        &self,
        formula: &Formula,
        program: &Program,
        noise: &Noise,
    ) -> Result<bool, Reason> {
        if self.runs.saturating_mul(noise.frames as u64) > MOST_MEASUREMENTS {
            return Err(Reason::NullTooLarge(MOST_MEASUREMENTS / noise.frames as u64));
        }
        let curves = [Input::Mag, Input::Residual, Input::Comparison]
            .into_iter()
            .filter(|&curve| formula.reads(curve));
        let batch = |change| self.batch(program, noise, change, 0, &mut Room::default()).0;
        let usual = batch((1.0, 1.0));
        // Rounding may tip a count in a few of the runs.
        let ignores = |change| {
            let differs =
                |(a, b): &(&f64, f64)| a.is_nan() != b.is_nan() || (**a - b).abs() > 1e-6 * a.abs();
            usual.iter().zip(batch(change)).filter(differs).count() < LANES / 4
        };
        let ignores_size = curves.count() == 1 && ignores((7.0, 1.0));
        if !ignores((1.0, 0.0)) || !ignores((1.0, -0.7)) {
            Err(Reason::DependsOnLevel)
        } else if noise.has_errors || ignores_size {
            Ok(ignores_size && noise.is_steady())
        } else {
            Err(Reason::NoErrorBars)
        }
    }

    pub(super) fn null(&self, program: &Arc<Program>, noise: Noise) -> Null {
        let key = (program.clone(), noise, self.runs, self.seed);
        let runs = self.runs as usize;
        let remembered = || REMEMBERED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, values)) = remembered().iter().find(|known| known.0 == key) {
            return Null::Sample { values: values.clone(), runs };
        }
        let batches = (0..self.runs.div_ceil(LANES as u64)).into_par_iter();
        let batches: Vec<_> = batches
            .panic_fuse()
            .map_init(Room::default, |room, batch| {
                microvar_interrupt::check();
                self.batch(program, &key.1, (1.0, 0.0), batch * LANES as u64, room).0
            })
            .collect();
        let mut values = batches.into_flattened();
        values.truncate(runs);
        values.retain(|value| value.is_finite());
        values.par_sort_unstable_by(f64::total_cmp);
        let (values, mut all) = (Arc::<[f64]>::from(values), remembered());
        all.push_back((key, values.clone()));
        while all.iter().map(|(key, values)| values.len() + 8 * key.1.frames).sum::<usize>()
            > MOST_REMEMBERED
        {
            all.pop_front();
        }
        Null::Sample { values, runs }
    }

    /// The statistics of the runs from `first` on, with the noise `factor` times as large, and
    /// the curves at levels that differ by multiples of `offset`.
    fn batch(
        &self,
        program: &Program,
        noise: &Noise,
        (factor, offset): (f64, f64),
        first: u64,
        room: &mut Room,
    ) -> Lanes {
        for (number, (curve, model)) in room.curves.iter_mut().zip(&noise.curves).enumerate() {
            curve.clear();
            curve.resize(noise.frames, Lanes::ZERO);
            if model.is_some() {
                (self.normals)(self.seed, number, first, curve);
            }
        }
        VectorPath::best().run(
            #[inline(always)]
            || {
                for ((curve, model), place) in room.curves.iter_mut().zip(&noise.curves).zip(1..) {
                    let Some(errors) = model else { continue };
                    let level = offset * f64::from(place * place);
                    for (mag, error) in curve.iter_mut().zip(errors) {
                        *mag = Lanes::splat(level) + *mag * (error * factor);
                    }
                }
                let [target, reference, comparison, others] = &mut room.curves;
                for (sum, (&reference, &comparison)) in
                    others.iter_mut().zip(reference.iter().zip(&*comparison))
                {
                    *sum += reference + comparison;
                }
                Measured { target, reference, comparison, stars: (others, noise.averaged) }
                    .statistic(program, &mut room.registers)
            },
        )
    }
}

/// One thread's buffers.
#[derive(Default)]
struct Room {
    curves: [Vec<Lanes>; 4],
    registers: Registers<Lanes>,
}
