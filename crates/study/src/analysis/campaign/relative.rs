//! A target against the weighted mean of its steady stars.

use microvar_photometry::FaintScale;
use microvar_stats::series::{ErrorScale, Sample, Series};

use crate::analysis::night::NightResult;
use crate::analysis::ties;
use crate::{ObservedNight, Verdict};

/// One light curve, before it is tied to the others.
pub(super) struct RelativeCurve<'a> {
    pub(super) observed: &'a ObservedNight,
    pub(super) verdict: Verdict,
    /// The target, less the change that the stars share. The errors are not yet scaled.
    pub(super) series: Series,
    /// The times of the frames that the verdict sets aside.
    pub(super) set_aside: Vec<f64>,
    /// Each star's name and mean magnitude, with the variance of that by its error bars.
    pub(super) levels: Vec<(&'a str, f64, f64)>,
    /// Whether the errors come from error bars. If not, they count each source's noise as 1.
    pub(super) has_bars: bool,
    pub(super) scale: Option<ErrorScale>,
}

impl<'a> RelativeCurve<'a> {
    /// Of a night that was tested, with the stars that the tests use and the verdict trusts.
    pub(super) fn of_tested(night: &'a NightResult) -> Self {
        let used = night.stars.iter().filter(|star| star.used);
        let has_steady = used.clone().any(|star| star.is_steady);
        let stars = used.filter(|star| star.is_steady || !has_steady).map(|star| star.source);
        let times = &night.observed.session.times;
        let set_aside = night.set_aside.iter().map(|&frame| times[frame]).collect();
        Self { set_aside, ..Self::new(&night.observed, &stars.collect::<Vec<_>>(), night.verdict) }
    }

    /// Of a night that is too brief to test, with all its stars.
    pub(super) fn of_brief(observed: &'a ObservedNight) -> Self {
        Self::new(observed, &observed.curves.design().stars, Verdict::NotTested)
    }

    fn new(observed: &'a ObservedNight, stars: &[usize], verdict: Verdict) -> Self {
        let (curves, design) = (&observed.curves, observed.curves.design());
        let has_bars = observed.has_error_bars(stars);
        let bars = |source: usize| design.sources[source].errors.as_ref().filter(|_| has_bars);
        let error = |source: usize, frame: usize| bars(source).map_or(1.0, |own| own.each()[frame]);
        let square = |source: usize| bars(source).map_or(1.0, |own| own.mean_square());
        // Differential data have had their reference taken off already.
        let is_differential = stars.iter().any(|&star| design.sources[star].pivot);
        let mean_of = if is_differential { &[] } else { stars };
        let total: f64 = mean_of.iter().map(|&star| 1.0 / square(star)).sum();
        let sample = |(frame, &time): (usize, &f64)| {
            // A flux that is not positive has no magnitude.
            let read = (curves.mags(0)[frame], error(0, frame));
            let (mut mag, own_error) =
                observed.session.target.scale(frame).convert(read, FaintScale::USUAL);
            let mut variance = own_error * own_error;
            for &star in mean_of {
                let share = 1.0 / square(star) / total;
                mag -= share * (curves.mags(star)[frame] - design.sources[star].mag);
                variance += share * share * error(star, frame) * error(star, frame);
            }
            Sample { time, mag, error: variance.sqrt() }
        };
        let series = Series(
            design
                .times
                .iter()
                .enumerate()
                .map(sample)
                .filter(|sample| sample.mag.is_finite())
                .collect(),
        );
        let of_field = ErrorScale::of_field(curves, stars, |star| square(star).sqrt());
        let of_curve = observed.session.timed.then(|| ErrorScale::of_curve(&series)).flatten();
        // Without error bars, nothing says that the target is no noisier than its stars.
        let scale = match (of_field, of_curve) {
            (Some(field), Some(own)) if !has_bars && own.eta > field.eta => Some(own),
            _ => of_field.or(of_curve),
        };
        let levels = ties::levels(observed, stars, 0..design.frames());
        Self { observed, verdict, series, set_aside: Vec::new(), levels, has_bars, scale }
    }
}
