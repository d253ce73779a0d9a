//! Step 6: one p for a source, from its measures against the stars of its block.

use super::change::Change;
use super::condition::Cause;
use super::events::Events;
use super::excess::{BANDS, Posterior, white_noise_p};
use super::scatter::{Sums, p_by_errors};
use super::summary::Summary;
use crate::order::upper_tenth;

/// With fewer other stars than this, little is known of a night's faults.
pub const LEAST_STARS: usize = 3;
/// The p of a ratio, and that of a run, are then multiplied by these. Without them, real constant stars
/// gave several times the stated false alarms.
const NO_FIELD_FACTORS: (f64, f64) = (5.0, 3.0);
/// A source is not called constant if it scatters this many times as much as like stars or, with no
/// stars, as its error bars.
pub const PLAIN_SCATTER: f64 = 3.0;
/// Nor is it if the stars are too few, and white noise gives its slow or fast ratio less often than this.
const PLAIN_RATIO: f64 = 1e-4;
/// The shares of alpha. Slow change is the usual case, and the hardest to tell. Runs and outliers each
/// have that of events, since their tails are bounds that few nights reach.
const SLOW_SHARE: f64 = 0.64;
const FAST_SHARE: f64 = 0.08;
pub(super) const SCATTER_SHARE: f64 = 0.04;
const EVENT_SHARE: f64 = 0.2;
/// Outliers whose own p is under this are part of the change, and so are not set aside.
const REAL_OUTLIERS: f64 = 0.01;
/// A curve with a greater p shows no change that an outlier could be part of.
const NO_CHANGE: f64 = 0.05;

/// What the model says of one source.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    /// The chance that a constant source would seem to vary so much, given the conditions.
    pub p: f64,
    /// The same before the conditions are allowed for. It is never greater.
    pub p_of_change: f64,
    /// The kind of change that there is most evidence of.
    pub change: Change,
    /// The condition that explains most of the change, if any raises p.
    pub cause: Option<Cause>,
    /// Its scatter over that of a typical star of its noise, if there are two stars.
    pub scatter_ratio: Option<f64>,
    /// A kind of change that is too plain for the source to be called constant, whatever its p.
    pub plain: Option<Change>,
    /// The kind of change that could not be looked for: slow change in very few frames, or scatter
    /// with neither stars nor error bars.
    pub untested: Option<Change>,
    /// The number of outlying frames that were set aside.
    pub set_aside: usize,
    /// Whether those are only the ones that stand alone, since the others may be part of the change.
    pub(super) keeps_runs: bool,
}

/// What the stars of one block say of constant sources.
pub(super) struct Calibration<'a> {
    stars: Vec<&'a Summary>,
    sums: Sums,
    /// The events that constant stars have on this night.
    usual: Events,
    /// The factor by which their variances exceed their error bars, or 1.
    usual_over_errors: f64,
    /// For each band, once a source has needed it.
    posteriors: [Option<Posterior>; 2],
}

/// The least of the p values over their shares bounds p, by Bonferroni's inequality.
/// 1 − exp(−bound) is the same where it is small, and never exceeds 1.
fn p_from(bound: f64) -> f64 {
    -libm::expm1(-bound.max(1e-300))
}

impl<'a> Calibration<'a> {
    pub(super) fn new(block: &'a [Summary]) -> Self {
        let stars: Vec<_> = block.iter().filter(|summary| summary.is_star).collect();
        let sums = stars.iter().fold(Sums::default(), |sums, star| sums.with(star.point, 1.0));
        let usual = Events::usual(stars.iter().map(|star| star.events));
        let known = stars.iter().map(|star| star.over_errors).filter(|factor| factor.is_finite());
        let usual_over_errors = upper_tenth(&mut Vec::from_iter(known)).unwrap_or(1.0).max(1.0);
        Self { stars, sums, usual, usual_over_errors, posteriors: [None, None] }
    }

    #[inline(always)]
    fn posterior(&mut self, band: usize) -> &Posterior {
        // `get_or_insert_with` would not be inlined, and so would lose the vector instructions.
        match &mut self.posteriors[band] {
            Some(known) => known,
            unknown => {
                let ratios = self.stars.iter().map(|star| Some((star.ratios?[band], star.frames)));
                unknown.insert(Posterior::new(&BANDS[band], ratios))
            }
        }
    }

    /// The evidence that a curve changed, unless its p is above `interest`. If the source is one of
    /// the stars, `star` is its place among them.
    #[inline(always)]
    pub(super) fn test(
        &mut self,
        summary: &Summary,
        star: Option<usize>,
        interest: f64,
    ) -> Option<Evidence> {
        let Summary { frames, ratios, point, over_errors, events, .. } = *summary;
        let sums = star.map_or(self.sums, |star| self.sums.with(self.stars[star].point, -1.0));
        let (scatter_p, scatter_ratio) = sums.compare(point).unzip();
        let by_errors = p_by_errors(over_errors / self.usual_over_errors, frames);
        let scatter_p = scatter_p.into_iter().chain(by_errors).reduce(f64::min);
        let lacks_field = self.stars.len() - usize::from(star.is_some()) < LEAST_STARS;
        let (usual, (ratio_factor, run_factor)) = if lacks_field {
            (Events::default(), NO_FIELD_FACTORS)
        } else {
            (self.usual, (1.0, 1.0))
        };
        let outliers_bound = events.outliers_p(usual, frames) / EVENT_SHARE;
        let sizes = [
            (scatter_p.unwrap_or(1.0) / SCATTER_SHARE, Change::Scatter),
            (run_factor * events.run_p(usual) / EVENT_SHARE, Change::Event),
            (outliers_bound, Change::Outliers),
        ];
        let mut least = sizes.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        let scatters = scatter_ratio.unwrap_or(over_errors.sqrt()) > PLAIN_SCATTER;
        let mut plain = scatters.then_some(Change::Scatter).or(events.plain(usual));
        let bands = [(Change::Slow, SLOW_SHARE), (Change::Fast, FAST_SHARE)];
        for (band, (ratio, (change, share))) in ratios.into_iter().flatten().zip(bands).enumerate()
        {
            let (white_p, factor) = (white_noise_p(ratio), ratio_factor / share);
            plain = plain.or((lacks_field && white_p < PLAIN_RATIO).then_some(change));
            // A band's p is never below that under white noise, so many need not be worked out.
            if factor * white_p < least.0
                && (interest >= 1.0 || p_from(factor * white_p) <= interest)
            {
                let bound = factor * self.posterior(band).p(ratio, frames, star);
                least = if bound < least.0 { (bound, change) } else { least };
            }
        }
        let p = Some(p_from(least.0)).filter(|&p| p <= interest)?;
        let keeps_runs = p < NO_CHANGE || plain.is_some();
        let untested = [(ratios.is_none(), Change::Slow), (scatter_p.is_none(), Change::Scatter)];
        Some(Evidence {
            p,
            p_of_change: p,
            change: least.1,
            cause: None,
            scatter_ratio,
            plain,
            untested: untested.into_iter().find(|kind| kind.0).map(|kind| kind.1),
            set_aside: match keeps_runs {
                true if outliers_bound < REAL_OUTLIERS => 0,
                true => summary.lone_outliers,
                false => summary.outliers,
            },
            keeps_runs,
        })
    }
}
