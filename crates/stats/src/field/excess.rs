//! Step 3, continued: how far constant stars exceed their own noise on this night, and so a ratio's p.
//!
//! A constant star's ratio is (1 + exp(u + shift)) times an F variate. Its log excess u has a centre
//! and a width that depend on the night. The stars update a prior on those, all on a grid.

use std::array::from_fn;
use std::sync::LazyLock;

use super::curve::{dot, sum_of};
use super::ratios::Ratio;
use crate::Real;
use crate::distribution::scaled_normal_tail;
use crate::order::median;

/// What real nights say of the log excess in one band. `docs/verdict.md` says how it was fitted.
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
/// With no stars to compare with, the prior refers to a source with the first noise, in magnitudes. One
/// with more than the second is taken to have no less excess than that has.
const USUAL_NOISE: (f64, f64) = (0.004, 0.05);
/// Centres and excesses follow Student's law of this many degrees of freedom, as some are odd.
const STUDENT_DOF: f64 = 10.0;
/// The grids: u from −7 to 12, and the centre from −6 to 8.
const STEP: f64 = 0.5;
const EXCESSES: usize = 39;
const LEAST_EXCESS: f64 = -7.0;
const CENTRES: usize = 29;
const LEAST_CENTRE: f64 = -6.0;
/// The steps from the least u up to the least centre.
const OFFSET: usize = ((LEAST_CENTRE - LEAST_EXCESS) / STEP) as usize;
/// No u is more steps than this from any centre.
const REACH: usize = EXCESSES;
/// Nights differ in their width. With one width, real stars gave more false alarms.
const WIDTH_FACTORS: [f64; 3] = [2.0 / 3.0, 1.0, 1.5];
/// The kinds of night: each width with each centre.
const KINDS: usize = CENTRES * WIDTH_FACTORS.len();
/// The share of the stars that vary, and its prior. Among few stars an odd one warns of a bad
/// night, but among many the variables must not hide one another.
const VARIABLE_SHARES: [(f64, f64); 2] = [(0.001, 0.99), (0.1, 0.01)];
/// Likelihoods and posteriors below this share of the greatest change no digit that is shown.
const NEGLIGIBLE: f64 = 1e-20;
/// A star's likelihood is at least this share of its greatest density, as Student's tails are heavy.
const LEAST_LIKELIHOOD: f64 = 1e-16;
/// So the product of this many cannot underflow.
const FACTORS: usize = 16;

/// A number for each share of variables and each kind of night.
type ByKind = [[f64; KINDS]; 2];

/// The slow or the fast band.
pub(super) struct Band {
    prior: Prior,
    log_prior: ByKind,
    /// For each width, Student's density at up to `REACH` steps below and above its centre.
    shapes: [[f64; 2 * REACH + 1]; WIDTH_FACTORS.len()],
    /// For each kind of night, the factor that makes the law of u add up to 1 on its grid.
    norms: [f64; KINDS],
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

/// The law of u on one kind of night, before its norm.
#[inline(always)]
fn law(shapes: &[[f64; 2 * REACH + 1]], kind: usize) -> &[f64; EXCESSES] {
    let shape = &shapes[kind / CENTRES][REACH - OFFSET - kind % CENTRES..];
    shape.first_chunk().expect("a shape reaches every excess")
}

impl Band {
    fn new(prior: Prior) -> Self {
        let centres: [f64; CENTRES] = student(LEAST_CENTRE, prior.centre.0, prior.centre.1);
        let shapes =
            WIDTH_FACTORS.map(|factor| student(0.0, STEP * REACH as f64, prior.width * factor));
        Self {
            log_prior: VARIABLE_SHARES
                .map(|(_, chance)| from_fn(|kind| libm::log(chance * centres[kind % CENTRES]))),
            norms: from_fn(|kind| 1.0 / law(&shapes, kind).iter().sum::<f64>()),
            excesses: from_fn(|excess| libm::exp(LEAST_EXCESS + STEP * excess as f64)),
            shapes,
            prior,
        }
    }
}

/// The deviance w² of an F variate: the density of ln F is proportional to exp(−w² / 2).
#[inline(always)]
fn deviance(f: f64, ln_f: f64, (a, b): (f64, f64)) -> f64 {
    ((a + b) * Real::ln((a * f + b) * (1.0 / (a + b))) - a * ln_f).max(0.0)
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
    let beyond = density * scaled_normal_tail(w.abs());
    let normal = if w < 0.0 { 1.0 - beyond } else { beyond };
    (normal + density * correction / statrs::consts::SQRT_2PI).clamp(0.0, 1.0)
}

/// A ratio's p if the noise were white. Its p in the field is never less.
pub(super) fn white_noise_p(Ratio { value, dof, .. }: Ratio) -> f64 {
    let deviance = deviance(value, Real::ln(value), dof);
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
    /// Each star's ratio, likelihood and variates, if it has enough frames.
    stars: Vec<Option<(Ratio, ByKind, Variates)>>,
    /// The power to which the likelihoods are raised.
    power: f64,
    /// The place in a flat [`ByKind`] and the log posterior of each kind of night that the stars
    /// leave possible, with any one of them left out.
    possible: Vec<(usize, f64)>,
}

impl Posterior {
    /// From each star's ratio and number of frames.
    #[inline(always)]
    pub(super) fn new(
        band: &'static Band,
        stars: impl Iterator<Item = Option<(Ratio, usize)>> + Clone,
    ) -> Self {
        let mut noises: Vec<_> =
            stars.clone().flatten().map(|(ratio, _)| libm::log(ratio.noise)).collect();
        let mut posterior = Self {
            band,
            log_noise: (!noises.is_empty()).then(|| median(&mut noises)),
            stars: Vec::with_capacity(noises.len()),
            // Curves that are measured against one another are one fewer than they seem.
            power: 1.0 - 1.0 / noises.len().max(1) as f64,
            possible: Vec::with_capacity(2 * KINDS),
        };
        for star in stars {
            let Some((ratio, frames)) = star else {
                posterior.stars.push(None);
                continue;
            };
            let variates = posterior.variates(ratio, frames);
            posterior.stars.push(Some((ratio, posterior.likelihood(&variates.density), variates)));
        }
        let mut logs = band.log_prior;
        let logs = logs.as_flattened_mut();
        for stars in posterior.stars.chunks(FACTORS) {
            let mut products = [1.0; 2 * KINDS];
            for (_, own, _) in stars.iter().flatten() {
                products.iter_mut().zip(own.as_flattened()).for_each(|(all, own)| *all *= own);
            }
            for (log, product) in logs.iter_mut().zip(products) {
                *log += posterior.power * Real::ln(product);
            }
        }
        let greatest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let least = libm::log(NEGLIGIBLE * LEAST_LIKELIHOOD);
        let logs = logs.iter().map(|log| log - greatest).enumerate();
        posterior.possible.extend(logs.filter(|&(_, log)| log > least));
        posterior
    }

    /// exp(shift) for a source of this noise and length.
    #[inline(always)]
    fn scale(&self, ratio: Ratio, frames: usize) -> f64 {
        let Prior { noise_slope, frames_slope, .. } = self.band.prior;
        let noisier = match self.log_noise {
            Some(usual) => Real::ln(ratio.noise) - usual,
            None => {
                2.0 * Real::ln(
                    ratio.noise.sqrt().clamp(USUAL_NOISE.0, USUAL_NOISE.1) / USUAL_NOISE.0,
                )
            }
        };
        Real::exp(noise_slope * noisier + frames_slope * Real::ln(frames as f64 / USUAL_FRAMES))
    }

    #[inline(always)]
    fn variates(&self, ratio: Ratio, frames: usize) -> Variates {
        let scale = self.scale(ratio, frames);
        // Short loops in turn are faster than one long one, whose steps would wait for each other.
        let mut f = self.band.excesses;
        f.iter_mut().for_each(|own| *own = ratio.value / (1.0 + *own * scale));
        let mut deviances = f;
        deviances.iter_mut().for_each(|own| *own = Real::ln(*own));
        deviances.iter_mut().zip(&f).for_each(|(own, &f)| *own = deviance(f, *own, ratio.dof));
        let mut density = deviances;
        density.iter_mut().for_each(|own| *own = Real::exp(-0.5 * *own));
        Variates { f, deviance: deviances, density }
    }

    /// A star's likelihood, over its greatest density.
    #[inline(always)]
    fn likelihood(&self, density: &[f64; EXCESSES]) -> ByKind {
        let greatest = density.iter().fold(0.0, |greatest, &own| own.at_least(greatest));
        let mut constant = [0.0; KINDS];
        for (constant, shape) in constant.chunks_exact_mut(CENTRES).zip(&self.band.shapes) {
            let mut sums = [0.0; CENTRES];
            for (excess, &density) in density.iter().enumerate() {
                if density > NEGLIGIBLE * greatest {
                    // The shape is symmetric, so it is also the density of this u at each centre.
                    let laws = &shape[REACH + OFFSET - excess..][..CENTRES];
                    for i in 0..CENTRES {
                        sums[i] += density * laws[i];
                    }
                }
            }
            constant.copy_from_slice(&sums);
        }
        constant.iter_mut().zip(&self.band.norms).for_each(|(own, norm)| *own *= norm);
        // A variable star's u is uniform from 0 up.
        let large = &density[(-LEAST_EXCESS / STEP) as usize..];
        let (variable, mut mixed) = (large.iter().sum::<f64>() / large.len() as f64, [constant; 2]);
        // A ratio far beyond the grid has no density anywhere, and says nothing of the night.
        let (floor, scale) = (1e-300, 1.0 / (greatest + 1e-300));
        for (mixed, (share, _)) in mixed.iter_mut().zip(VARIABLE_SHARES) {
            for own in mixed {
                *own = ((1.0 - share) * *own + share * variable + floor) * scale;
            }
        }
        mixed
    }

    /// The law of a constant source's u. If it is one of the stars, `star` is its likelihood.
    #[inline(always)]
    fn predictive(&self, star: Option<&ByKind>) -> [f64; EXCESSES] {
        let own = star.unwrap_or(&[[1.0; KINDS]; 2]).as_flattened();
        let mut weights = [0.0; 2 * KINDS];
        let weights = &mut weights[..self.possible.len()];
        weights.iter_mut().zip(&self.possible).for_each(|(weight, kind)| *weight = own[kind.0]);
        weights.iter_mut().for_each(|weight| *weight = self.power * Real::ln(*weight));
        weights
            .iter_mut()
            .zip(&self.possible)
            .for_each(|(weight, kind)| *weight = kind.1 - *weight);
        weights.iter_mut().for_each(|weight| *weight = Real::exp(*weight));
        let mut by_kind = [0.0; KINDS];
        for (weight, (place, _)) in weights.iter().zip(&self.possible) {
            by_kind[place % KINDS] += weight;
        }
        let (total, mut mixed) = (sum_of(&by_kind, |weight| weight), [0.0; EXCESSES]);
        for (kind, (weight, norm)) in by_kind.iter().zip(&self.band.norms).enumerate() {
            if *weight > NEGLIGIBLE * total {
                let (law, weight) = (law(&self.band.shapes, kind), weight * norm);
                mixed = from_fn(|i| mixed[i] + weight * law[i]);
            }
        }
        mixed.map(|sum| sum / total)
    }

    /// The chance that a constant source has so large a ratio.
    #[inline(always)]
    pub(super) fn p(&self, ratio: Ratio, frames: usize, star: Option<usize>) -> f64 {
        let star = star.and_then(|star| self.stars[star].as_ref());
        let Variates { f, deviance, density } = match star {
            Some((known, _, variates)) if *known == ratio => variates,
            _ => &self.variates(ratio, frames),
        };
        let mut tails = [0.0; EXCESSES];
        for (i, own) in tails.iter_mut().enumerate() {
            *own = tail(f[i], ratio.dof, deviance[i], density[i]);
        }
        dot(&self.predictive(star.map(|star| &star.1)), &tails)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A narrower prior could break the bound, and kinds of night would then be dropped wrongly.
    #[test]
    fn no_law_falls_below_the_least_likelihood() {
        for band in BANDS.iter() {
            for (kind, norm) in band.norms.iter().enumerate() {
                let least = law(&band.shapes, kind).iter().copied().fold(1.0, f64::min);
                assert!((1.0 - VARIABLE_SHARES[1].0) * norm * least > LEAST_LIKELIHOOD, "{kind}");
            }
        }
    }
}
