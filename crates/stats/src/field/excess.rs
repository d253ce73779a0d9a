//! Step 4: how far constant stars exceed their own noise on this night, and so a ratio's p.
//!
//! A constant star's ratio is (1 + exp(u + shift)) times an F variate. Its log excess u has a centre
//! and a width that depend on the night. The stars update a prior on those, all on a grid.

use std::array::from_fn;
use std::sync::LazyLock;

use super::curve::dot;
use super::ratios::Ratio;
use crate::Real;
use crate::order::median;

/// What real nights say of the log excess in one band. `trial/fit_prior.py` fits all but the last.
struct Prior {
    /// The mean and the spread of the nights' centres.
    centre: (f64, f64),
    /// The usual spread of the stars within a night.
    width: f64,
    /// How it falls with the logarithm of a star's noise variance.
    noise_slope: f64,
    /// A trend's power in a few terms grows as the number of frames does.
    frames_slope: f64,
}

const SLOW: Prior =
    Prior { centre: (-0.67, 1.32), width: 0.65, noise_slope: -0.57, frames_slope: 1.0 };
const FAST: Prior =
    Prior { centre: (-2.81, 1.67), width: 0.38, noise_slope: -0.56, frames_slope: 0.0 };

/// The length of night to which the prior's centre refers.
const USUAL_FRAMES: f64 = 100.0;
/// Centres and excesses follow Student's law of this many degrees of freedom, as some are odd.
const STUDENT_DOF: f64 = 10.0;
/// The grids: u from −7 to 12, and the centre from −6 to 8.
const STEP: f64 = 0.5;
const EXCESSES: usize = 39;
const LEAST_EXCESS: f64 = -7.0;
const CENTRES: usize = 29;
const LEAST_CENTRE: f64 = -6.0;
/// Nights differ in their width. With one width, real stars gave more false alarms.
const WIDTH_FACTORS: [f64; 3] = [2.0 / 3.0, 1.0, 1.5];
/// The kinds of night: each width with each centre.
const KINDS: usize = CENTRES * WIDTH_FACTORS.len();
/// The share of the stars that vary, and its prior. Among few stars an odd one warns of a bad
/// night, but among many the variables must not hide one another.
const VARIABLE_SHARES: [(f64, f64); 2] = [(0.001, 0.99), (0.1, 0.01)];
/// Likelihoods and posteriors below this share of the greatest change no digit that is shown.
const NEGLIGIBLE: f64 = 1e-20;

/// A logarithm for each share of variables and each kind of night.
type ByKind = [[f64; KINDS]; 2];

/// The slow or the fast band.
pub(super) struct Band {
    prior: Prior,
    log_prior: ByKind,
    /// The law of u on each kind of night, and the same table by u.
    laws: [[f64; EXCESSES]; KINDS],
    by_excess: [[f64; KINDS]; EXCESSES],
    /// exp(u).
    excesses: [f64; EXCESSES],
}

pub(super) static BANDS: LazyLock<[Band; 2]> = LazyLock::new(|| [SLOW, FAST].map(Band::new));

/// Student's density on a grid, scaled to add up to 1.
fn student<const N: usize>(least: f64, centre: f64, width: f64) -> [f64; N] {
    let z = |i: usize| (least + STEP * i as f64 - centre) / width;
    let density: [f64; N] =
        from_fn(|i| libm::pow(1.0 + z(i) * z(i) / STUDENT_DOF, -0.5 * (STUDENT_DOF + 1.0)));
    let total: f64 = density.iter().sum();
    density.map(|density| density / total)
}

impl Band {
    fn new(prior: Prior) -> Self {
        let centres: [f64; CENTRES] = student(LEAST_CENTRE, prior.centre.0, prior.centre.1);
        let laws: [[f64; EXCESSES]; KINDS] = from_fn(|kind| {
            let centre = LEAST_CENTRE + STEP * (kind % CENTRES) as f64;
            student(LEAST_EXCESS, centre, prior.width * WIDTH_FACTORS[kind / CENTRES])
        });
        Self {
            log_prior: VARIABLE_SHARES
                .map(|(_, chance)| from_fn(|kind| libm::log(chance * centres[kind % CENTRES]))),
            by_excess: from_fn(|excess| from_fn(|kind| laws[kind][excess])),
            excesses: from_fn(|excess| libm::exp(LEAST_EXCESS + STEP * excess as f64)),
            laws,
            prior,
        }
    }
}

/// The deviance w² of an F variate: the density of ln F is proportional to exp(−w² / 2).
#[inline(always)]
fn deviance(f: f64, (a, b): (f64, f64)) -> f64 {
    ((a + b) * Real::ln((a * f + b) / (a + b)) - a * Real::ln(f)).max(0.0)
}

/// The upper tail of F, by Lugannani and Rice's saddle-point formula. It is at most 2% too large
/// from (5, 24) degrees of freedom on, and many times as fast as the exact one.
#[inline(always)]
fn tail(f: f64, (a, b): (f64, f64), deviance: f64, density: f64) -> f64 {
    /// Nearer to F = 1 than this, the formula's two terms cancel and its limit is used.
    const CENTRAL: f64 = 0.05;
    let (w, root) = (deviance.sqrt().copysign(f - 1.0), (0.5 * a * b * (a + b)).sqrt());
    let correction = if w.abs() < CENTRAL {
        (a - b) / (3.0 * root)
    } else {
        (a * f + b) / ((f - 1.0) * root) - 1.0 / w
    };
    let normal = 0.5 * libm::erfc(w * std::f64::consts::FRAC_1_SQRT_2);
    (normal + density * correction / statrs::consts::SQRT_2PI).clamp(0.0, 1.0)
}

/// A ratio's p if the noise were white. Its p in the field is never less.
pub(super) fn white_noise_p(Ratio { value, dof, .. }: Ratio) -> f64 {
    let deviance = deviance(value, dof);
    tail(value, dof, deviance, Real::exp(-0.5 * deviance))
}

/// A ratio over each (1 + excess) of the grid, with the deviance and the density of that F.
struct Variates {
    f: [f64; EXCESSES],
    deviance: [f64; EXCESSES],
    density: [f64; EXCESSES],
}

/// What some stars say of the night, in one band.
pub(super) struct Posterior {
    band: &'static Band,
    /// The logarithm of the stars' median noise variance, unless there are no stars.
    log_noise: Option<f64>,
    /// Each star's log likelihood, and their sum.
    stars: Vec<ByKind>,
    total: ByKind,
}

impl Posterior {
    /// From each star's ratio and number of frames.
    #[inline(always)]
    pub(super) fn new(
        band: &'static Band,
        stars: impl Iterator<Item = (Ratio, usize)> + Clone,
    ) -> Self {
        let mut noises: Vec<_> = stars.clone().map(|(ratio, _)| libm::log(ratio.noise)).collect();
        let log_noise = (!noises.is_empty()).then(|| median(&mut noises));
        let mut posterior = Self {
            band,
            log_noise,
            stars: Vec::with_capacity(noises.len()),
            total: [[0.0; KINDS]; 2],
        };
        for (ratio, frames) in stars {
            let own = posterior.log_likelihood(&posterior.variates(ratio, frames).density);
            posterior
                .total
                .as_flattened_mut()
                .iter_mut()
                .zip(own.as_flattened())
                .for_each(|(sum, own)| *sum += own);
            posterior.stars.push(own);
        }
        posterior
    }

    /// exp(shift) for a source of this noise and length.
    #[inline(always)]
    fn scale(&self, ratio: Ratio, frames: usize) -> f64 {
        let Prior { noise_slope, frames_slope, .. } = self.band.prior;
        let noisier = self.log_noise.map_or(0.0, |usual| Real::ln(ratio.noise) - usual);
        Real::exp(noise_slope * noisier + frames_slope * Real::ln(frames as f64 / USUAL_FRAMES))
    }

    #[inline(always)]
    fn variates(&self, ratio: Ratio, frames: usize) -> Variates {
        let scale = self.scale(ratio, frames);
        let mut all =
            Variates { f: [0.0; EXCESSES], deviance: [0.0; EXCESSES], density: [0.0; EXCESSES] };
        for (i, excess) in self.band.excesses.iter().enumerate() {
            all.f[i] = ratio.value / (1.0 + excess * scale);
            all.deviance[i] = deviance(all.f[i], ratio.dof);
            all.density[i] = Real::exp(-0.5 * all.deviance[i]);
        }
        all
    }

    #[inline(always)]
    fn log_likelihood(&self, density: &[f64; EXCESSES]) -> ByKind {
        let (mut constant, least) =
            ([0.0; KINDS], NEGLIGIBLE * density.iter().copied().fold(0.0, f64::max));
        for (laws, &density) in
            self.band.by_excess.iter().zip(density).filter(|(_, density)| **density > least)
        {
            constant.iter_mut().zip(laws).for_each(|(sum, law)| *sum += law * density);
        }
        // A variable star's u is uniform from 0 up.
        let large = &density[(-LEAST_EXCESS / STEP) as usize..];
        let (variable, mut logs) = (large.iter().sum::<f64>() / large.len() as f64, [constant; 2]);
        for (logs, (share, _)) in logs.iter_mut().zip(VARIABLE_SHARES) {
            logs.iter_mut()
                .for_each(|own| *own = Real::ln((1.0 - share) * *own + share * variable + 1e-300));
        }
        logs
    }

    /// The law of a constant source's u. If it is one of the stars, `star` is its place among them.
    #[inline(always)]
    fn predictive(&self, star: Option<usize>) -> [f64; EXCESSES] {
        // Curves that are measured against one another are one fewer than they seem.
        let power = 1.0 - 1.0 / self.stars.len().max(1) as f64;
        let (own, mut weights) =
            (star.map_or(&[[0.0; KINDS]; 2], |star| &self.stars[star]), self.band.log_prior);
        let evidence = self.total.as_flattened().iter().zip(own.as_flattened());
        weights
            .as_flattened_mut()
            .iter_mut()
            .zip(evidence)
            .for_each(|(log, (total, own))| *log += power * (total - own));
        let greatest = weights.as_flattened().iter().copied().fold(f64::NEG_INFINITY, f64::max);
        weights.as_flattened_mut().iter_mut().for_each(|log| *log = Real::exp(*log - greatest));
        let (mut law, mut total) = ([0.0; EXCESSES], 0.0);
        for (kind, laws) in self.band.laws.iter().enumerate() {
            let weight = weights[0][kind] + weights[1][kind];
            if weight > NEGLIGIBLE {
                law.iter_mut().zip(laws).for_each(|(sum, law)| *sum += weight * law);
                total += weight;
            }
        }
        law.map(|law| law / total)
    }

    /// The chance that a constant source has so large a ratio.
    #[inline(always)]
    pub(super) fn p(&self, ratio: Ratio, frames: usize, star: Option<usize>) -> f64 {
        let Variates { f, deviance, density } = self.variates(ratio, frames);
        let is_sure = |i: usize| f[i] < 1.0 && density[i] < f64::EPSILON;
        let tails: [f64; EXCESSES] =
            from_fn(
                |i| if is_sure(i) { 1.0 } else { tail(f[i], ratio.dof, deviance[i], density[i]) },
            );
        dot(&self.predictive(star), &tails)
    }
}
