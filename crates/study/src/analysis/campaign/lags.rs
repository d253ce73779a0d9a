//! The lag between two bands, with an interval from flux randomisation and random subsets
//! (Peterson et al. 1998).

use microvar_sim::random::{Key, Stream};
use microvar_stats::LANES;
use microvar_stats::measure::median_of;
use microvar_stats::series::{
    CorrelationPoint, Peak, Sample, Series, discrete_correlation, interpolated_correlation,
};

use super::nights::{BandCurve, CampaignNight};
use crate::Verdict;
use crate::words::{distinct, listed};

/// The resampled pairs of curves. Ten then lie beyond each end of the interval.
pub const DRAWS: usize = 25 * LANES;
/// The share of the draws that lies beyond each end of a 95% interval.
const TAIL: f64 = 0.025;
/// A draw with replacement takes a frame with the chance 1 − 1/e, which is that of a normal deviate
/// below this.
const TAKEN_BELOW: f64 = 0.337_474_963_764_202_4;
/// Lags are searched up to this share of the time that both bands cover.
const REACH: f64 = 0.25;
/// The steps of the search on each side of 0 are half a cadence long, but no more than this many.
const MOST_STEPS: f64 = 50.0;
/// With fewer frames in a band, a subset has too few to correlate.
const LEAST_FRAMES: usize = 15;
/// Longer curves are binned to so many points, which is still several for each step of the search.
const MOST_POINTS: usize = 1000;
/// Below this peak, the bands share less than a quarter of their variance.
const LEAST_PEAK: f64 = 0.5;

/// A lag in seconds. It is positive when the second band follows the first.
#[derive(Clone, Copy, Debug)]
pub struct LagEstimate {
    /// The centroid of the interpolated cross-correlation.
    pub lag: f64,
    /// The lower end of its 95% interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
    /// The centroid of the discrete correlation function.
    pub discrete: Option<f64>,
}

/// Two bands of one object, on a night or across the campaign.
#[derive(Debug)]
pub struct Lag {
    /// The night's date. The campaign has none.
    pub date: Option<String>,
    /// The two bands, as in "V-R".
    pub bands: String,
    /// The interpolated cross-correlation, if both bands vary.
    pub interpolated: Vec<CorrelationPoint>,
    /// The discrete correlation function, likewise.
    pub discrete: Vec<CorrelationPoint>,
    /// The height of the former's peak.
    pub peak: Option<f64>,
    /// The lag, or why there is none.
    pub estimate: Result<LagEstimate, String>,
}

impl Lag {
    pub(super) fn new(night: &CampaignNight, bands: &[String; 2]) -> Self {
        let mut lag = Self {
            date: night.date.clone(),
            bands: bands.join("-"),
            interpolated: Vec::new(),
            discrete: Vec::new(),
            peak: None,
            estimate: Err(String::new()),
        };
        lag.estimate = night.pair(bands).and_then(|curves| {
            check_time_scales(night, curves)?;
            lag.measure(curves)
        });
        lag
    }

    /// Fills in the correlations as far as it gets.
    fn measure(&mut self, curves: [&BandCurve; 2]) -> Result<LagEstimate, String> {
        for curve in curves {
            let band = curve.band().unwrap_or_default();
            if curve.series.0.len() < LEAST_FRAMES {
                return Err(format!("a lag needs {LEAST_FRAMES} points in {band}"));
            } else if curve.verdict != Verdict::Variable {
                return Err(format!("the source is not found to vary in {band}"));
            } else if curve.series.0[0].error.is_nan() {
                return Err(format!("nothing tells the errors in {band}"));
            }
        }
        // Each band keeps its draws in either order, so that the other order gives the opposite lag.
        let is_swapped = curves[0].band() > curves[1].band();
        let [first, second] = curves.map(|curve| curve.series.binned(MOST_POINTS));
        let end = |series: &Series| series.0[0].time + series.duration();
        let reach = REACH * (end(&first).min(end(&second)) - first.0[0].time.max(second.0[0].time));
        let cadence = first.cadence().max(second.cadence());
        if reach.is_nan() || cadence.is_nan() || reach < cadence {
            return Err("the bands cover too little of the same time".into());
        }
        let steps = (2.0 * reach / cadence).ceil().min(MOST_STEPS) as i32;
        let lags: Vec<_> =
            (-steps..=steps).map(|step| reach * f64::from(step) / f64::from(steps)).collect();
        self.interpolated = interpolated_correlation(&first, &second, &lags);
        self.discrete =
            discrete_correlation(&first, &second, cadence.max(reach / MOST_STEPS), reach);
        let peak = Peak::of(&self.interpolated).ok_or("the bands cannot be correlated")?;
        self.peak = Some(peak.height);
        if peak.height < LEAST_PEAK {
            return Err(format!("the correlation stays below {LEAST_PEAK}"));
        } else if peak.is_at_edge {
            return Err("the correlation has no peak within a quarter of the curves' length".into());
        }
        let (low, high) = interval([&first, &second], &lags, is_swapped);
        let pause = pause(&first, &second).max(pause(&second, &first));
        let widened = |side: f64| libm::hypot(side.max(0.0), pause / 2.0);
        let discrete = Peak::of(&self.discrete).filter(|peak| !peak.is_at_edge);
        Ok(LagEstimate {
            lag: peak.centroid,
            low: peak.centroid - widened(peak.centroid - low),
            high: peak.centroid + widened(high - peak.centroid),
            discrete: discrete.map(|peak| peak.centroid),
        })
    }
}

/// Refuses curves whose times are on different scales, as the difference would pass for a lag.
pub(super) fn check_time_scales(
    night: &CampaignNight,
    curves: [&BandCurve; 2],
) -> Result<(), String> {
    let scales = curves.map(|curve| {
        let jd = |sample: Option<&Sample>| sample.and_then(|sample| night.jd(sample.time));
        let dates = jd(curve.series.0.first()).zip(jd(curve.series.0.last()));
        let scales = dates.into_iter().flat_map(|(a, b)| curve.calibration.time_scales(a, b));
        distinct(scales.map(|scale| scale.to_string()))
    });
    if distinct(scales.iter().flatten()).len() <= 1 {
        return Ok(());
    }
    let [first, second] = [0, 1].map(|place| {
        format!("{} in {}", listed(&scales[place]), curves[place].band().unwrap_or_default())
    });
    Err(format!(
        "the times are not on one time scale ({first}; {second}), which can shift them by minutes"
    ))
}

/// How much longer than its cadence a band usually goes unobserved while the `other` is taken. Where
/// the bands are taken in runs, the error of interpolating across that is the same in every draw, so
/// the draws do not show it.
fn pause(own: &Series, Series(other): &Series) -> f64 {
    let gap = |sample: &Sample| {
        let after = own.0.partition_point(|own| own.time <= sample.time);
        Some(own.0.get(after)?.time - own.0.get(after.checked_sub(1)?)?.time)
    };
    (median_of(other.iter().filter_map(gap)) - own.cadence()).max(0.0)
}

/// The central 95% of the centroids of resampled curves. The draws are the same in every run.
fn interval(curves: [&Series; 2], lags: &[f64], is_swapped: bool) -> (f64, f64) {
    let mut centroids = Vec::new();
    for batch in (0..DRAWS as u64).step_by(LANES) {
        let [first, second] = [0, 1].map(|band| {
            let name = if (band == 0) == is_swapped { "second" } else { "first" };
            resampled(curves[band], Stream::new(Key::new(0, name, "lag"), batch))
        });
        let peaks =
            first.iter().zip(&second).map(|(a, b)| Peak::of(&interpolated_correlation(a, b, lags)));
        centroids.extend(peaks.flatten().map(|peak| peak.centroid));
    }
    centroids.sort_by(f64::total_cmp);
    let beyond = (TAIL * centroids.len() as f64) as usize;
    let [low, high] = [centroids.get(beyond), centroids.iter().rev().nth(beyond)];
    (*low.unwrap_or(&lags[0]), *high.unwrap_or(&lags[lags.len() - 1]))
}

/// For each lane, a random subset of the frames, each moved by a draw from its error.
fn resampled(Series(samples): &Series, mut stream: Stream) -> [Series; LANES] {
    let mut deviates = Vec::new();
    stream.normals(2 * samples.len(), |_, lanes| deviates.push(lanes.0));
    std::array::from_fn(|lane| {
        let taken =
            samples.iter().zip(deviates.chunks(2)).filter(|(_, z)| z[0][lane] < TAKEN_BELOW);
        Series(
            taken
                .map(|(own, z)| Sample { mag: own.mag + own.error * z[1][lane], ..*own })
                .collect(),
        )
    })
}
