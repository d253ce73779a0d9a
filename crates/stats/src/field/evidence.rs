//! Step 6: one p for a source, from its three ratios against the stars of its block.

use super::excess::{BANDS, Posterior, white_noise_p};
use super::ratios::Ratio;
use super::scatter::{Point, Sums};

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
    /// The same without the factor for too few stars. It is lower only if there are too few.
    pub p_without_factor: f64,
    /// The kind of change that there is most evidence of.
    pub change: Change,
    /// Its scatter over that of a typical star of its noise, if there are two stars.
    pub scatter_ratio: Option<f64>,
    /// The kind of change that is plain, if it has too few stars to show that constant stars lack it.
    pub unconfirmed: Option<Change>,
}

impl Evidence {
    /// Whether it scatters far more than like stars. In a few frames, or on a bad night, even that
    /// can leave p large.
    pub fn scatters_plainly(&self) -> bool {
        self.scatter_ratio.is_some_and(|ratio| ratio > PLAIN_CHANGE.1)
    }

    /// Whether the change is too plain for the source to be called constant, whatever its p.
    pub fn is_plain(&self) -> bool {
        self.unconfirmed.is_some() || self.scatters_plainly()
    }
}

/// All that is needed of one source to set it against the others.
#[derive(Clone, Copy)]
pub(super) struct Summary {
    pub(super) source: usize,
    pub(super) frames: usize,
    pub(super) is_star: bool,
    pub(super) ratios: [Ratio; 2],
    pub(super) point: Point,
    /// Its scatter over its error bars. NaN if it has none.
    pub(super) over_errors: f64,
}

/// What the stars of one block say of constant sources.
pub(super) struct Calibration<'a> {
    stars: Vec<&'a Summary>,
    sums: Sums,
    /// For each band, once a source has needed it.
    posteriors: [Option<Posterior>; 2],
}

/// The least of the three p values over their shares bounds p, by Bonferroni's inequality.
/// 1 − exp(−bound) is the same where it is small, and never exceeds 1.
fn p_from(bound: f64) -> f64 {
    -libm::expm1(-bound.max(1e-300))
}

impl<'a> Calibration<'a> {
    pub(super) fn new(block: &'a [Summary]) -> Self {
        let stars: Vec<_> = block.iter().filter(|own| own.is_star).collect();
        let sums = stars.iter().fold(Sums::default(), |sums, star| sums.with(star.point, 1.0));
        Self { stars, sums, posteriors: [None, None] }
    }

    #[inline(always)]
    fn posterior(&mut self, band: usize) -> &Posterior {
        // `get_or_insert_with` would not be inlined, and so would lose the vector instructions.
        match &mut self.posteriors[band] {
            Some(known) => known,
            unknown => {
                let ratios = self.stars.iter().map(|star| (star.ratios[band], star.frames));
                unknown.insert(Posterior::new(&BANDS[band], ratios))
            }
        }
    }

    /// The evidence on a source, unless its p is above `interest`. If it is one of the stars, `star`
    /// is its place among them.
    #[inline(always)]
    pub(super) fn test(
        &mut self,
        own: &Summary,
        star: Option<usize>,
        interest: f64,
    ) -> Option<Evidence> {
        let sums = if star.is_some() { self.sums.with(own.point, -1.0) } else { self.sums };
        let (scatter_p, scatter_ratio) = sums.compare(own.point).unzip();
        let lacks_field = self.stars.len() - usize::from(star.is_some()) < LEAST_STARS;
        let factor = if lacks_field { NO_FIELD_FACTOR } else { 1.0 };
        let [slow, fast, (mut change, scatter_share)] = SHARES;
        let mut bound = factor * scatter_p.unwrap_or(1.0) / scatter_share;
        let mut plain = None;
        for (band, (kind, share)) in [slow, fast].into_iter().enumerate() {
            let white_p = white_noise_p(own.ratios[band]);
            plain = plain.or((white_p < PLAIN_CHANGE.0).then_some(kind));
            // A band's p is never below that under white noise, so many need not be worked out.
            let least = factor * white_p / share;
            if least < bound && (interest >= 1.0 || p_from(least) <= interest) {
                let p = self.posterior(band).p(own.ratios[band], own.frames, star);
                if factor * p / share < bound {
                    (bound, change) = (factor * p / share, kind);
                }
            }
        }
        let scatters = scatter_ratio.unwrap_or(0.0).max(own.over_errors) > PLAIN_CHANGE.1;
        let unconfirmed = plain.or(scatters.then_some(Change::Scatter)).filter(|_| lacks_field);
        let p = Some(p_from(bound)).filter(|&p| p <= interest)?;
        let p_without_factor = if lacks_field { p_from(bound / factor) } else { p };
        Some(Evidence { p, p_without_factor, change, scatter_ratio, unconfirmed })
    }
}
