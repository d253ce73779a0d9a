use rayon::prelude::*;

use super::ensemble::{FLAT, LEAST_FRAMES, Residuals};
use super::excess::Excess;
use super::patchy::{Field, Patchy};
use super::peers::{LEVEL, SOURCE, VALUE};
use super::span::nearest;
use super::stable::Stable;
use crate::differential::Spread;
use crate::measure::median;
use crate::method::enhanced_f::{self, Stack};
use crate::{Outcome, Real, VectorPath};

/// The most stars in the mean reference star, and the number of comparison stars.
const REFERENCE_STARS: usize = 30;
const COMPARISON_STARS: usize = 10;

/// One source against the rest of its field.
#[derive(Clone, Debug)]
pub struct SourceTest {
    /// Its index.
    pub source: usize,
    /// The epochs that it has.
    pub frames: usize,
    /// Its mean magnitude.
    pub mag: f64,
    /// The standard deviation of its curve against the stable stars.
    pub sd: f64,
    /// ln p of the calibrated test.
    pub ln_p: Option<f64>,
    /// The same without its most outlying epoch, if p is below 0.1.
    pub ln_p_trimmed: Option<f64>,
    /// Its binned scatter over that of a typical star of its brightness.
    pub scatter_ratio: Option<f64>,
    /// The enhanced F against a mean reference star and other stars of its brightness.
    pub enhanced_f: Option<Outcome>,
}

/// A field in which every source is tested, each on the epochs that it has. The time is linear in
/// the measurements, apart from sorts of the sources.
pub struct Survey<'a> {
    field: Field<'a>,
    stable: Stable,
    /// For each source.
    summaries: Vec<Summary>,
    /// The stable stars outside the mean reference star, from the brightest.
    comparisons: Vec<Summary>,
}

/// What is known of a source before it is set against its neighbours.
#[derive(Clone, Copy)]
struct Summary {
    source: usize,
    frames: usize,
    /// Those of its frames that hold another stable star.
    used: usize,
    level: f64,
    excess: Excess,
    /// Against the stable stars.
    sd: f64,
    /// Against the mean reference star, with its degrees of freedom.
    spread: Spread<f64>,
    dof: usize,
}

/// `sources` from the brightest. Those of one magnitude stay in their order.
fn by_level(levels: &[f64], sources: &[usize]) -> Vec<usize> {
    let mut sorted: Vec<_> = sources.iter().map(|&source| (levels[source], source)).collect();
    sorted.par_sort_by(|a, b| a.0.total_cmp(&b.0));
    sorted.into_iter().map(|(_, source)| source).collect()
}

impl<'a> Survey<'a> {
    /// Finds the field's stable stars, and measures every source against them.
    pub fn new(sources: &'a [Patchy<'a>], path: VectorPath) -> Self {
        let (field, stars) = Field::new(sources, path);
        let stable = Stable::new(&field, &stars);
        let kept = by_level(&field.levels, &stable.kept);

        // Every second bright star joins the reference, which leaves the others for comparison.
        let most = kept.iter().map(|&star| field.epochs[star]).max().unwrap_or(0);
        let well_covered = kept.iter().copied().filter(|&star| 5 * field.epochs[star] >= 4 * most);
        let members: Vec<_> =
            well_covered.step_by(2).take((kept.len() / 4).clamp(2, REFERENCE_STARS)).collect();
        let reference = field.stars(&members, false);
        let brightest = kept.first().map_or(0.0, |&star| field.levels[star]);
        let compare = |curve: &mut Residuals, source| {
            field.curve(&stable.mean, source, curve);
            let (sd, used) = (curve.variance().sqrt(), curve.values.len());
            field.curve(&reference, source, curve);
            let (frames, level) = (curve.values.len(), field.levels[source]);
            let variance = if frames >= LEAST_FRAMES {
                curve.variance().nan_unless_above(FLAT)
            } else {
                f64::NAN
            };
            let spread =
                Spread { variance, sd: variance.sqrt(), exp_mean: libm::exp(level - brightest) };
            let (dof, frames, excess) =
                (frames.saturating_sub(1), field.epochs[source], stable.measured.excesses[source]);
            Summary { source, frames, used, level, excess, sd, spread, dof }
        };
        let summaries: Vec<_> =
            (0..sources.len()).into_par_iter().map_init(Residuals::default, compare).collect();
        let others =
            kept.iter().filter(|&&star| !reference.members[star]).map(|&star| summaries[star]);
        let comparisons = others.filter(|star| star.spread.variance.is_finite()).collect();
        Self { field, stable, summaries, comparisons }
    }

    /// Each source's mean magnitude.
    pub fn mags(&self) -> &[f64] {
        &self.field.levels
    }

    /// The tested sources that have epochs in which no other stable star was measured.
    pub fn partly_used(&self) -> Vec<usize> {
        let short =
            self.summaries.iter().filter(|own| (LEAST_FRAMES..own.frames).contains(&own.used));
        short.map(|own| own.source).collect()
    }

    /// Whether the curves seem to have had their own levels taken off.
    pub fn is_levelled(&self) -> bool {
        self.field.brightness.is_levelled()
    }

    /// The mean magnitudes of the stars that pass for stable only because their neighbours in
    /// brightness are as bad: they scatter over five times as much as the field's median star, both
    /// in magnitudes and for their noise.
    pub fn restless(&self) -> Vec<f64> {
        let (rows, margin) = (&self.stable.measured.peers.rows, libm::log(25.0));
        let measures = |row: &[f64; 4]| [row[VALUE], row[VALUE] + row[LEVEL]];
        let usual = [0, 1]
            .map(|i| median(&mut rows.iter().map(|row| measures(row)[i]).collect::<Vec<_>>()));
        let restless = rows
            .iter()
            .filter(|row| measures(row).iter().zip(usual).all(|(own, usual)| own - usual > margin));
        restless.map(|row| self.field.levels[row[SOURCE] as usize]).collect()
    }

    /// A source's curve against the stable stars, as frames and distances from its mean level.
    pub fn curve(&self, source: usize) -> Vec<(usize, f64)> {
        self.field.frames_and_values(&self.stable.mean, source)
    }

    /// Tests these sources, from the brightest. In that order each finds its neighbours still in
    /// the processor's cache.
    pub fn tests(&self, sources: &[usize]) -> impl IndexedParallelIterator<Item = SourceTest> {
        let sources = by_level(&self.field.levels, sources);
        let sources: Vec<_> = sources.par_iter().map(|&source| self.summaries[source]).collect();
        sources.into_par_iter().map_init(Residuals::default, |curve, own| self.test(&own, curve))
    }

    fn test(&self, own: &Summary, curve: &mut Residuals) -> SourceTest {
        let (source, standing) =
            (own.source, self.stable.standing(own.source, own.frames, &own.excess));
        let ln_p = standing.ln_p();
        let ln_p_trimmed = ln_p.filter(|&ln_p| ln_p < -std::f64::consts::LN_10).and_then(|_| {
            self.field.curve(&self.stable.mean, source, curve);
            curve.remove_most_outlying();
            self.stable.standing(source, own.frames, &curve.excess(self.field.mag(source))).ln_p()
        });
        SourceTest {
            source,
            frames: own.frames,
            mag: own.level,
            sd: own.sd,
            ln_p,
            ln_p_trimmed,
            scatter_ratio: standing.scatter_ratio(),
            enhanced_f: self.enhanced_f(own),
        }
    }

    fn enhanced_f(&self, own: &Summary) -> Option<Outcome> {
        let (all, count) = (&self.comparisons, COMPARISON_STARS + 1);
        let near = &all[nearest(all.len(), |place| all[place].level, own.level, count)];
        let stars = near.iter().filter(|star| star.source != own.source);
        let weighted = stars.clone().map(|star| (&star.spread, star.dof as f64));
        let null =
            enhanced_f::null(own.dof, stars.clone().map(|star| star.dof).sum(), stars.count());
        Outcome::new(Stack::new(weighted, count).ratio(&own.spread, false), null?).ok()
    }
}
