//! Every source of a field against the others: the verdict's model, the enhanced F, and the usual indices.

use crate::Outcome;
use crate::field::{
    Curve, Evidence, Field, FieldModel, LEAST_FOR_SHAPE, dot, each_source, gather, sum_of,
    sum_of_pairs,
};
use crate::method::enhanced_f::{self, Stack};
use crate::order::quartiles;
use crate::spread::Spread;

/// The most stars in the enhanced F's mean reference star, which has a quarter of the field's.
const REFERENCE_STARS: usize = 30;
/// Its comparison stars are this many at most, the nearest in brightness.
const COMPARISON_STARS: usize = 11;
/// A star joins the reference only if it has this share of the frames of the best covered one.
const WELL_COVERED: f64 = 0.8;
/// The error fit's curve is only roughly that of real noise. The logarithm of its variance is taken
/// to be off by this many times the variance of the magnitudes that it spans. That suffices for pure
/// photon noise, which it fits worst.
const MISFIT: f64 = 0.12;

/// One source against the rest of its field.
#[derive(Clone, Debug)]
pub struct SourceTest {
    /// Its index.
    pub source: usize,
    /// The frames that it has, and those of them that hold another steady star.
    pub frames: (usize, usize),
    /// The calibrated test.
    pub evidence: Option<Evidence>,
    /// The enhanced F against a mean reference star and other stars of its brightness.
    pub enhanced_f: Option<Outcome>,
    /// The usual indices of variability.
    pub indices: Indices,
}

/// Indices of a curve against the steady stars. NaN is no value.
#[derive(Clone, Copy, Debug)]
pub struct Indices {
    /// The standard deviation.
    pub sd: f64,
    /// The variance over the mean squared step: 1/η, the inverse of von Neumann's ratio.
    pub inverse_eta: f64,
    /// The interquartile range.
    pub iqr: f64,
    /// χ² about the weighted mean, over N − 1. It needs error bars, and adds the reference's to them.
    pub reduced_chi_square: f64,
}

impl Indices {
    /// Of a source's residuals, which it leaves in `curve`.
    #[inline(always)]
    pub fn of(model: &FieldModel, source: usize, curve: &mut Curve) -> Self {
        model.residuals(source, curve);
        let (variance, dof) = (curve.variance(), curve.values.len() as f64 - 1.0);
        let inverse_eta = 0.5 * variance / curve.step_variance();
        let Curve { frames, values, scratch, .. } = curve;
        let mut chi_square = f64::NAN;
        if let Some(errors) = model.field.sources[source].errors {
            let reference = model.reference_variance(source);
            gather(errors, frames, scratch);
            scratch.iter_mut().for_each(|own| *own = 1.0 / (*own * *own + reference));
            let mean = dot(scratch, values) / sum_of(scratch, |weight| weight);
            chi_square =
                sum_of_pairs(scratch, values, |weight, y| weight * (y - mean) * (y - mean));
        }
        scratch.clone_from(values);
        let iqr = quartiles(scratch).map_or(f64::NAN, |(low, high)| high - low);
        Self {
            sd: if dof > 0.0 { variance.sqrt() } else { f64::NAN },
            inverse_eta,
            iqr,
            reduced_chi_square: if dof > 0.0 { chi_square / dof } else { f64::NAN },
        }
    }
}

/// A field in which every source is tested, each on the frames that it has.
pub struct Survey<'a> {
    /// The model of the field.
    pub model: FieldModel<'a>,
}

/// A source's curve against a mean reference star.
#[derive(Clone, Copy)]
struct Scatter {
    spread: Spread<f64>,
    dof: usize,
    level: f64,
}

impl<'a> Survey<'a> {
    /// Measures every source against the steady ones.
    pub fn new(field: Field<'a>) -> Self {
        Self { model: FieldModel::new(field, &vec![true; field.sources.len()], true) }
    }

    /// The mean of some stars in each frame, each from its own level.
    fn mean_star(&self, stars: impl Iterator<Item = usize> + Clone) -> Vec<f64> {
        let mean = |frame: usize| {
            let mags = stars
                .clone()
                .map(|star| self.model.field.sources[star].mags[frame] - self.model.levels()[star]);
            let known = mags.filter(|mag| mag.is_finite());
            known.clone().sum::<f64>() / known.count() as f64
        };
        (0..self.model.field.times.len()).map(mean).collect()
    }

    #[inline(always)]
    fn scatter(
        &self,
        source: usize,
        (reference, zero): (&[f64], f64),
        curve: &mut Curve,
    ) -> Option<Scatter> {
        curve.fill(
            self.model.field.sources[source]
                .mags
                .iter()
                .zip(reference)
                .map(|(mag, mean)| mag - mean),
        );
        curve.centre();
        let (variance, level) = (curve.variance(), self.model.levels()[source]);
        let spread = Spread { variance, sd: variance.sqrt(), exp_mean: libm::exp(level - zero) };
        let is_usable = curve.values.len() >= LEAST_FOR_SHAPE && variance > f64::EPSILON;
        is_usable.then(|| Scatter { spread, dof: curve.values.len() - 1, level })
    }

    /// Tests every source.
    pub fn tests(&self) -> Vec<SourceTest> {
        let (field, levels) = (self.model.field, self.model.levels());
        let evidence = self.model.test(|_| 1.0);
        let epochs = self.model.epochs();
        let by_brightness = self.model.by_brightness().iter().copied();
        let stars: Vec<_> =
            by_brightness.clone().filter(|&star| self.model.is_star(star)).collect();
        // Every second bright star joins the reference, which leaves the others for comparison.
        let least = WELL_COVERED * stars.iter().map(|&star| epochs[star]).max().unwrap_or(0) as f64;
        let well_covered = stars.iter().copied().filter(|&star| epochs[star] as f64 >= least);
        let members: Vec<_> =
            well_covered.step_by(2).take((stars.len() / 4).clamp(2, REFERENCE_STARS)).collect();
        let (reference, zero) = (
            self.mean_star(members.iter().copied()),
            stars.first().map_or(0.0, |&star| levels[star]),
        );
        let scatters = each_source(
            field,
            #[inline(always)]
            |curve, source| self.scatter(source, (&reference, zero), curve),
        );
        let others = stars.iter().filter(|star| !members.contains(star));
        let (stars, star_scatters): (Vec<_>, Vec<_>) =
            others.filter_map(|&star| Some((star, scatters[star]?))).unzip();
        // For each source, how many of those stars are brighter.
        let (mut brighter, mut count) = (vec![0; levels.len()], 0);
        for source in by_brightness {
            count +=
                stars[count..].iter().take_while(|&&star| levels[star] < levels[source]).count();
            brighter[source] = count;
        }

        let enhanced_f = |source: usize, curve: &mut Curve, near: &mut Vec<Scatter>| {
            let start = brighter[source]
                .saturating_sub(COMPARISON_STARS / 2)
                .min(stars.len().saturating_sub(COMPARISON_STARS));
            let places =
                (start..stars.len()).take(COMPARISON_STARS).filter(|&place| stars[place] != source);
            near.clear();
            if !members.contains(&source) {
                near.extend(places.map(|place| star_scatters[place]));
                return test_against(scatters[source]?, near);
            }
            // A member is left out of the reference, both for itself and for its comparison stars.
            let others = self.mean_star(members.iter().copied().filter(|&star| star != source));
            let mut scatter = |star| self.scatter(star, (&others, zero), curve);
            near.extend(places.filter_map(|place| scatter(stars[place])));
            test_against(scatter(source)?, near)
        };
        each_source(
            field,
            #[inline(always)]
            |(curve, near): &mut (Curve, Vec<Scatter>), source| {
                let indices = Indices::of(&self.model, source, curve);
                let frames = (epochs[source], curve.values.len());
                SourceTest {
                    source,
                    frames,
                    evidence: evidence[source],
                    enhanced_f: enhanced_f(source, curve, near),
                    indices,
                }
            },
        )
    }
}

/// The error fit is less sure at the edge of its stars than in their middle, and far less sure
/// beyond them. So the stack's degrees of freedom shrink with the source's leverage in the fit, and
/// again with the fit's own error, which more frames do not reduce.
fn test_against(own: Scatter, stars: &[Scatter]) -> Option<Outcome> {
    let (count, x) = (stars.len() as f64, stars.iter().map(|star| star.spread.exp_mean));
    let (mean, brightest) =
        (x.clone().sum::<f64>() / count, x.clone().fold(f64::INFINITY, f64::min));
    let lever = x.map(|x| (x - mean) * (x - mean)).sum::<f64>();
    let distance = own.spread.exp_mean.max(brightest) - mean;
    let leverage = 1.0 + if distance == 0.0 { 0.0 } else { count * distance * distance / lever };
    let stacked = stars.iter().map(|star| star.dof).sum::<usize>() as f64 / leverage;

    // The source is one of the magnitudes, at a difference of 0.
    let differences = stars.iter().map(|star| star.level - own.level);
    let centre = differences.clone().sum::<f64>() / (count + 1.0);
    let span = differences.map(|each| each * each).sum::<f64>() / (count + 1.0) - centre * centre;
    // The logarithm of a variance with d degrees of freedom has a variance of 2 / d.
    let stacked = 2.0 / (2.0 / stacked + (MISFIT * span) * (MISFIT * span));
    // The fit takes two degrees of freedom, and one must be left.
    let null = enhanced_f::null(own.dof, (stacked.round() as usize).max(3), stars.len())?;
    let stack = Stack::new(stars.iter().map(|star| (&star.spread, star.dof as f64)), stars.len());
    Outcome::new(stack.ratio(&own.spread, false), null).ok()
}
