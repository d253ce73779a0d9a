use microvar_photometry::Session;
use microvar_sim::{Baseline, Schedule, SimulatedSource};
use microvar_stats::field::LEAST_STARS;
use microvar_stats::measure::median;
use microvar_stats::white_noise;

use crate::observed::curves;
use crate::stars::{anova_of_stars, steady_stars};

/// The share of its variance that correlated noise shows within a night of two correlation times:
/// 1 − 2 (x − 1 + e^−x) / x², at x = 2.
const VARIANCE_WITHIN_NIGHT: f64 = 0.43;

/// The stars of a simulated field.
#[derive(Debug, Default)]
pub struct StarField {
    /// The stars, in the order in which they join.
    pub stars: Vec<SimulatedSource>,
    /// For observed stars, the `correlated_noise` ratio that would give their slow trends, with a
    /// correlation time of half the night.
    pub trends: Vec<Option<f64>>,
    /// The times of the frames to which per-frame errors belong.
    times: Vec<f64>,
}

impl StarField {
    /// A night's stable stars, or `None` if their noise cannot be measured. Without `has_target`,
    /// the session's target is only a star that stands in for one.
    ///
    /// Error bars are often too small, so they give only the pattern of the noise through the
    /// night, and the scatter from frame to frame gives its size.
    pub fn observed(session: &Session, has_target: bool) -> Option<Self> {
        let all = curves(session);
        let (design, mut stable) = (all.design(), steady_stars(&all));
        let steady = all.choose(0, &stable);
        let anova = anova_of_stars(&steady);
        if !has_target {
            stable.insert(0, 0);
        }
        // With fewer than three stars, the target is needed to tell their noise apart.
        let first = if stable.len() < LEAST_STARS { 0 } else { stable[0] };
        let curves = all.choose(first, &stable);
        let order = std::iter::once(first).chain(curves.design().stars.iter().copied());
        let group_size = design.frames() as f64 / design.groups.count() as f64;
        let mut field = Self { times: session.times.clone(), ..Self::default() };
        for (index, noise) in
            order.zip(white_noise(&curves)?).filter(|star| star.0 > 0 || !has_target)
        {
            let source = &design.sources[index];
            let errors = source.errors.as_ref().filter(|errors| errors.mean_square() > 0.0);
            let baseline = errors.map_or(Baseline::Steady(noise), |errors| {
                let scaled = |error: &f64| error * noise / errors.mean_square().sqrt();
                Baseline::PerFrame(errors.each().iter().map(scaled).collect())
            });
            field.stars.push(SimulatedSource::constant(&source.name, source.mag, baseline));
            // ANOVA's F is about 1 + (frames in a group) × VARIANCE_WITHIN_NIGHT × ratio².
            let anova = anova(index).filter(|_| steady.design().stars.len() >= LEAST_STARS);
            let excess = anova.map(|anova| (anova.statistic - 1.0).max(0.0));
            field.trends.push(excess.map(|f| (f / (group_size * VARIANCE_WITHIN_NIGHT)).sqrt()));
        }
        Some(field)
    }

    /// The stars on these frames. Errors that belong to other frames are replaced by their mean.
    pub fn stars_on(&self, schedule: &Schedule) -> Vec<SimulatedSource> {
        let mut stars = self.stars.clone();
        if self.times != schedule.times {
            stars.iter_mut().for_each(|star| star.baseline = Baseline::Steady(star.noise()));
        }
        stars
    }

    /// The ratio and the correlation time of the noise that gives the typical star's slow trends,
    /// if they show above the white noise.
    pub fn correlated_noise(&self) -> Option<(f64, f64)> {
        /// Sampling alone gives white noise ratios up to about this.
        const LEAST_RATIO: f64 = 0.5;
        let ratio = median(&mut self.trends.iter().flatten().copied().collect::<Vec<_>>());
        let length = self.times.last().filter(|&&length| length > 0.0 && ratio > LEAST_RATIO)?;
        Some((ratio, (length / 2.0).max(1.0)))
    }
}
