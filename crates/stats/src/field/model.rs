//! Step 6: one p for each source.

use rayon::prelude::*;

use super::curve::{Curve, Field, NOISE_FLOOR};
use super::ensemble::Ensemble;
use super::excess::{BANDS, Posterior, white_noise_p};
use super::parallel::each_source;
use super::ratios::{Basis, Ratio};
use super::scatter::{Point, Sums};
use super::trend::Trend;
use crate::Alpha;
use crate::distribution::falling_root;
use crate::order::{median_of, quartiles, sorted_by_key};

/// With fewer other stars than this, little is known of a night's trends. p is then multiplied by
/// the factor, without which real nights gave 3 to 5% of false alarms.
pub const LEAST_STARS: usize = 3;
const NO_FIELD_FACTOR: f64 = 5.0;
/// A change is plain if white noise gives it less often than the first, or if the source scatters the
/// second times as much as its error bars or like stars. Error bars are seldom so far too small.
const PLAIN_CHANGE: (f64, f64) = (1e-4, 5.0);
/// The shares of alpha that go to slow change, fast change and scatter. The first is the usual
/// case, and the hardest to tell. A fifth is held back, for nights unlike those that the prior knows.
const SHARES: [(Change, f64); 3] =
    [(Change::Slow, 0.64), (Change::Fast, 0.12), (Change::Scatter, 0.04)];
/// A large field is judged in blocks of at least this many stars: enough to fix the night's centre,
/// and alike in brightness.
const BLOCK: usize = 60;
/// If half of a large field lies within this many magnitudes, its curves have had their own levels
/// taken off. No real field is so narrow.
const LEVELLED: f64 = 0.05;
/// Sources with this many times the median number of frames were seen on more nights or pointings,
/// each of which adds an offset. They are judged among themselves, if there are this many.
const LONGER: (f64, usize) = (1.5, 10);

/// A way in which a source can vary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// Up to about three cycles in the curve.
    Slow,
    /// From there down to a period of about four frames.
    Fast,
    /// Faster than the frames, so that only its scatter shows it.
    Scatter,
}

/// What the model says of one source.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    /// The chance that a constant source would seem to vary so much.
    pub p: f64,
    /// The kind of change that there is most evidence of.
    pub change: Change,
    /// Its scatter over that of a typical star of its noise, if there are two stars.
    pub scatter_ratio: Option<f64>,
    /// Whether it plainly changes, but has too few stars to show that constant stars do not.
    pub lacks_field: bool,
}

impl Evidence {
    /// Whether it scatters far more than like stars. In a few frames, or on a bad night, even that
    /// can leave p large.
    pub fn scatters_plainly(&self) -> bool {
        self.scatter_ratio.is_some_and(|ratio| ratio > PLAIN_CHANGE.1)
    }

    /// Whether the change is too plain for the source to be called constant, whatever its p.
    pub fn is_plain(&self) -> bool {
        self.lacks_field || self.scatters_plainly()
    }
}

/// All that the later steps need to know of one source.
#[derive(Clone, Copy)]
struct Summary {
    source: usize,
    frames: usize,
    is_star: bool,
    ratios: [Ratio; 2],
    point: Point,
    /// Its scatter over its error bars. NaN if it has none.
    over_errors: f64,
}

/// A field whose sources have been measured. The time is linear in the measurements, but for sorts.
pub struct FieldModel<'a> {
    field: Field<'a>,
    ensemble: Ensemble,
    /// The sources that can be tested.
    blocks: Vec<Vec<Summary>>,
    by_brightness: Vec<usize>,
    is_levelled: bool,
}

impl<'a> FieldModel<'a> {
    /// The stars make the reference and calibrate the test. Other sources affect none but
    /// themselves. With `screen`, an unsteady star stops being a star.
    pub fn new(field: Field<'a>, is_star: &[bool], screen: bool) -> Self {
        let ensemble = Ensemble::new(field, is_star, screen);
        let Ensemble { weights, predicted, typical_errors, .. } = &ensemble;
        let trend = Trend::new(field, &ensemble);
        let share = |source: usize| {
            if weights[source] > 0.0 {
                weights[source] * weights[source] * predicted[source]
            } else {
                0.0
            }
        };
        let (shares, total) =
            ((0..weights.len()).map(share).sum::<f64>(), weights.iter().sum::<f64>());
        let summaries = each_source(
            field,
            #[inline(always)]
            |(curve, basis): &mut (Curve, Basis), source| {
                ensemble.residuals(field, source, curve).clip().then_some(())?;
                if let Some(trend) = &trend {
                    trend.remove(source, ensemble.typical_noise, curve);
                }
                (curve.variance() > NOISE_FLOOR).then_some(())?;
                let errors =
                    field.sources[source].errors.map(|errors| (errors, typical_errors[source]));
                let ((ratios, variance), frames) =
                    (basis.measure(field.times, curve, errors), curve.frames.len());
                let others = total - weights[source];
                let reference =
                    if others > 0.0 { (shares - share(source)) / (others * others) } else { 0.0 };
                let expected = predicted[source] + reference;
                let point = Point::new(variance, expected, frames);
                let over_errors = match typical_errors[source] {
                    0.0.. => (variance / expected).sqrt(),
                    _ => f64::NAN,
                };
                let is_star = weights[source] > 0.0;
                Some(Summary { source, frames, is_star, ratios, point, over_errors })
            },
        );

        let levels = &ensemble.levels;
        let mut mags: Vec<_> = summaries.iter().flatten().map(|own| levels[own.source]).collect();
        let is_levelled = mags.len() > BLOCK
            && quartiles(&mut mags).is_some_and(|(low, high)| high - low < LEVELLED);
        // Among levelled curves, an order by level would put the variables side by side.
        let by_brightness = sorted_by_key(0..levels.len(), |source| levels[source]);
        let blocks = if is_levelled {
            vec![summaries.into_iter().flatten().collect()]
        } else {
            like_sources(&summaries, &by_brightness)
        };
        Self { field, ensemble, blocks, by_brightness, is_levelled }
    }

    /// Whether a source serves as a star.
    pub fn is_star(&self, source: usize) -> bool {
        self.ensemble.weights[source] > 0.0
    }

    /// The number of frames that each source has.
    pub(crate) fn epochs(&self) -> &[usize] {
        &self.ensemble.epochs
    }

    /// Each source's mean magnitude, allowing for the zero points of the frames that it is in.
    pub fn levels(&self) -> &[f64] {
        &self.ensemble.levels
    }

    /// The sources in the order of their levels.
    pub fn by_brightness(&self) -> &[usize] {
        &self.by_brightness
    }

    /// Whether the curves seem to have had their own levels taken off.
    pub fn is_levelled(&self) -> bool {
        self.is_levelled
    }

    /// Fills `curve` with a source against the other stars, centred, and with nothing taken out.
    #[inline(always)]
    pub fn residuals(&self, source: usize, curve: &mut Curve) {
        self.ensemble.residuals(self.field, source, curve).centre();
    }

    /// Tests the sources, and gives the evidence on each. A source has none if it cannot be tested,
    /// or if its p is above its `interest`, which saves most of the time.
    pub fn test(&self, interest: impl Fn(usize) -> f64 + Sync) -> Vec<Option<Evidence>> {
        let test = |block: &Vec<Summary>| {
            microvar_interrupt::check();
            self.field.path.run(
                #[inline(always)]
                || test_block(block, &interest),
            )
        };
        let found: Vec<_> = self.blocks.par_iter().map(test).collect();
        let mut all = vec![None; self.field.sources.len()];
        found.into_iter().flatten().for_each(|(source, evidence)| all[source] = Some(evidence));
        all
    }

    /// The peak-to-peak amplitude of a slow sinusoid that would be found in a source that is no
    /// star, on about four nights in five. With under two stars the estimate is too low, and is not given.
    pub fn detectable_amplitude(&self, source: usize, alpha: Alpha) -> Option<f64> {
        /// The normal deviate that is exceeded four times in five.
        const MARGIN: f64 = 0.84;
        let block =
            self.blocks.iter().find(|block| block.iter().any(|own| own.source == source))?;
        let Summary { ratios: [slow, _], frames, .. } =
            *block.iter().find(|own| own.source == source)?;
        let stars = block.iter().filter(|own| own.is_star);
        stars.clone().nth(1)?;
        let posterior =
            Posterior::new(&BANDS[0], stars.clone().map(|star| (star.ratios[0], star.frames)));
        let ratio_at = |p: f64| {
            let excess = |log: f64| {
                libm::log(posterior.p(Ratio { value: libm::exp(log), ..slow }, frames, None) / p)
            };
            libm::exp(falling_root(excess, -10.0, 30.0, 1e-6))
        };
        let (typical, critical) =
            (ratio_at(0.5), ratio_at(alpha.get() * SHARES[0].1 / factor(stars.count())));
        // A signal whose sum of squares is A² adds A² ± 2 A σ to that of the slow terms, and the
        // noise that this is divided by is uncertain too.
        let (margin, critical) =
            (MARGIN * typical.sqrt(), critical * (1.0 + MARGIN * (2.0 / slow.dof.1).sqrt()));
        let signal = margin + (margin * margin + slow.dof.0 * (critical - typical).max(0.0)).sqrt();
        Some(signal * (8.0 * slow.noise / frames as f64).sqrt())
    }
}

/// The blocks of sources that are alike in brightness and in their number of frames.
fn like_sources(summaries: &[Option<Summary>], by_brightness: &[usize]) -> Vec<Vec<Summary>> {
    let sources = summaries.iter().flatten();
    let limit = LONGER.0 * median_of(sources.clone().map(|own| own.frames as f64));
    let is_longer = |own: &Summary| own.frames as f64 > limit;
    let apart = sources.filter(|own| own.is_star && is_longer(own)).count() >= LONGER.1;
    let sorted = by_brightness.iter().filter_map(|&source| summaries[source].as_ref());
    let (longer, usual) = sorted.partition(|own| apart && is_longer(own));
    [usual, longer].into_iter().flat_map(blocks).collect()
}

/// Cuts sources, in their order, into blocks with equal numbers of stars.
fn blocks(sources: Vec<&Summary>) -> Vec<Vec<Summary>> {
    let stars = sources.iter().filter(|own| own.is_star).count();
    let (count, mut before) = ((stars / BLOCK).max(1), 0);
    let mut blocks = vec![Vec::new(); count];
    for own in sources {
        blocks[(before * count / stars.max(1)).min(count - 1)].push(*own);
        before += usize::from(own.is_star);
    }
    blocks
}

fn factor(other_stars: usize) -> f64 {
    if other_stars < LEAST_STARS { NO_FIELD_FACTOR } else { 1.0 }
}

/// The least of the three p values over their shares bounds p, by Bonferroni's inequality.
/// 1 − exp(−bound) is the same where it is small, and never exceeds 1.
fn p_from(bound: f64) -> f64 {
    -libm::expm1(-bound.max(1e-300))
}

#[inline(always)]
fn test_block(block: &[Summary], interest: impl Fn(usize) -> f64) -> Vec<(usize, Evidence)> {
    let stars = block.iter().filter(|own| own.is_star);
    let sums = stars.clone().fold(Sums::default(), |sums, star| sums.with(star.point, 1.0));
    let (count, mut before) = (stars.clone().count(), 0);
    let (mut posteriors, mut found) = ([None, None], Vec::new());
    for own in block {
        let (place, interest) = (own.is_star.then_some(before), interest(own.source));
        before += usize::from(own.is_star);
        let scatter =
            if own.is_star { sums.with(own.point, -1.0) } else { sums }.compare(own.point);
        let factor = factor(count - usize::from(own.is_star));
        let bound_of = |kind: usize, p: f64| factor * p / SHARES[kind].1;
        let (mut bound, mut change) = (bound_of(2, scatter.map_or(1.0, |(p, _)| p)), SHARES[2].0);
        let white_p = [white_noise_p(own.ratios[0]), white_noise_p(own.ratios[1])];
        for (band, posterior) in posteriors.iter_mut().enumerate() {
            // A band's p is never below that under white noise, so most need not be worked out.
            let least = bound_of(band, white_p[band]);
            if least < bound && p_from(least) <= interest {
                if posterior.is_none() {
                    let ratios = stars.clone().map(|star| (star.ratios[band], star.frames));
                    *posterior = Some(Posterior::new(&BANDS[band], ratios));
                }
                let Some(posterior) = posterior else { continue };
                let own_bound = bound_of(band, posterior.p(own.ratios[band], own.frames, place));
                if own_bound < bound {
                    (bound, change) = (own_bound, SHARES[band].0);
                }
            }
        }
        let (p, scatter_ratio) = (p_from(bound), scatter.map(|(_, ratio)| ratio));
        if p <= interest {
            let lacks_field = factor > 1.0
                && (white_p.into_iter().any(|p| p < PLAIN_CHANGE.0)
                    || scatter_ratio.unwrap_or(0.0).max(own.over_errors) > PLAIN_CHANGE.1);
            found.push((own.source, Evidence { p, change, scatter_ratio, lacks_field }));
        }
    }
    found
}
