//! The steps in their order, for every source of a field.

use rayon::prelude::*;

use super::curve::{Curve, Field};
use super::ensemble::Ensemble;
use super::evidence::{Calibration, Evidence};
use super::parallel::each_source;
use super::summary::{Room, Summary};
use super::trend::Trend;
use crate::order::{median_of, quartiles, sorted_by_key};

/// A large field is judged in blocks of at least this many stars: enough to fix the night's centre,
/// and alike in brightness.
const BLOCK: usize = 60;
/// If half of a large field lies within this many magnitudes, its curves have had their own levels
/// taken off. No real field is so narrow.
const LEVELLED: f64 = 0.05;
/// Sources with this many times the median number of frames were seen on more nights or pointings,
/// each of which adds an offset. They are judged among themselves, if there are this many.
const LONGER: (f64, usize) = (1.5, 10);
/// A source may be saturated if at most this share of the steady stars are brighter.
const BRIGHT_SHARE: f64 = 0.15;

/// A field whose sources have been measured. The time is linear in the measurements, but for sorts.
pub struct FieldModel<'a> {
    pub(crate) field: Field<'a>,
    pub(super) ensemble: Ensemble,
    pub(super) trend: Option<Trend>,
    /// Each source's predicted variance, with that of its reference.
    pub(super) expected: Vec<f64>,
    /// The variance of each source's reference, from the stars' error bars alone.
    reference_variances: Vec<f64>,
    /// The sources that can be tested.
    pub(super) blocks: Vec<Vec<Summary>>,
    by_brightness: Vec<usize>,
    /// A source that is this bright may be saturated.
    pub(super) bright_level: f64,
    is_levelled: bool,
}

impl<'a> FieldModel<'a> {
    /// The stars make the reference and calibrate the test. Other sources affect none but
    /// themselves. With `screen`, an unsteady star stops being a star.
    pub fn new(field: Field<'a>, is_star: &[bool], screen: bool) -> Self {
        let ensemble = Ensemble::new(field, is_star, screen);
        let Ensemble { levels, predicted, typical_errors, .. } = &ensemble;
        let references = ensemble.reference_variances(|star| predicted[star]);
        let mut model = Self {
            field,
            trend: Trend::new(field, &ensemble),
            expected: predicted.iter().zip(references).map(|(own, other)| own + other).collect(),
            // A star without error bars adds nothing, as `max` makes 0 of its NaN.
            reference_variances: ensemble
                .reference_variances(|star| (typical_errors[star] * typical_errors[star]).max(0.0)),
            blocks: Vec::new(),
            by_brightness: sorted_by_key(0..levels.len(), |source| levels[source]),
            bright_level: f64::NAN,
            is_levelled: false,
            ensemble,
        };
        let mut stars = model.by_brightness.iter().filter(|&&source| model.is_star(source));
        let bright = stars.nth((BRIGHT_SHARE * model.ensemble.stars as f64) as usize);
        model.bright_level = bright.map_or(f64::NAN, |&star| model.levels()[star]);
        let summaries = each_source(
            field,
            #[inline(always)]
            |(curve, room): &mut (Curve, Room), source| {
                model.summary(source, model.ensemble.residuals(field, source, curve), room, 0.0)
            },
        );
        let mut mags: Vec<_> =
            summaries.iter().flatten().map(|own| model.levels()[own.source]).collect();
        model.is_levelled = mags.len() > BLOCK
            && quartiles(&mut mags).is_some_and(|(low, high)| high - low < LEVELLED);
        // Among levelled curves, an order by level would put the variables side by side.
        model.blocks = if model.is_levelled {
            vec![summaries.into_iter().flatten().collect()]
        } else {
            like_sources(&summaries, &model.by_brightness)
        };
        model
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

    /// The variance that the other stars' error bars add to a source's [`residuals`](Self::residuals).
    pub(crate) fn reference_variance(&self, source: usize) -> f64 {
        self.reference_variances[source]
    }

    /// Tests the sources, and gives the evidence on each. A source has none if it cannot be tested,
    /// or if its p is above its `interest`, which saves most of the time.
    pub fn test(&self, interest: impl Fn(usize) -> f64 + Sync) -> Vec<Option<Evidence>> {
        let test = |block: &Vec<Summary>| {
            microvar_interrupt::check();
            self.field.path.run(
                #[inline(always)]
                || self.test_block(block, &interest),
            )
        };
        let found: Vec<_> = self.blocks.par_iter().map(test).collect();
        let mut all = vec![None; self.field.sources.len()];
        found.into_iter().flatten().for_each(|(source, evidence)| all[source] = Some(evidence));
        all
    }

    #[inline(always)]
    fn test_block(
        &self,
        block: &[Summary],
        interest: impl Fn(usize) -> f64,
    ) -> Vec<(usize, Evidence)> {
        let (mut calibration, mut room) = (Calibration::new(block), Room::default());
        let (mut stars_before, mut found) = (0, Vec::new());
        for summary @ &Summary { source, is_star, .. } in block {
            let star = is_star.then_some(stars_before);
            if let Some(evidence) = calibration.test(summary, star, interest(source)) {
                let curve = || {
                    let mut curve = Curve::default();
                    self.residuals(source, &mut curve);
                    curve
                };
                found.push((
                    source,
                    self.explain((source, star), evidence, curve, &mut calibration, &mut room),
                ));
            }
            stars_before += usize::from(is_star);
        }
        found
    }

    /// The frames in which a source lies far from its running median.
    pub fn outlying_frames(&self, source: usize) -> Vec<usize> {
        self.outliers(source, false)
    }

    /// Those of them that were set aside in finding this evidence.
    pub fn set_aside(&self, source: usize, evidence: Option<Evidence>) -> Vec<usize> {
        let evidence = evidence.filter(|evidence| evidence.set_aside > 0);
        evidence.map_or(Vec::new(), |evidence| self.outliers(source, evidence.keeps_runs))
    }

    fn outliers(&self, source: usize, must_be_alone: bool) -> Vec<usize> {
        let mut curve = Curve::default();
        self.ensemble.residuals(self.field, source, &mut curve).clip();
        let chosen = curve.outliers.iter().filter(|outlier| outlier.is_alone || !must_be_alone);
        chosen.map(|outlier| curve.frames[outlier.place]).collect()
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
