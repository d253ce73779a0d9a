//! Calibrated curves, gathered by night.

use std::sync::Arc;

use microvar_photometry::{DAY, DAYTIME_GAP, Passband, iso_date};
use microvar_stats::distribution::Dof;
use microvar_stats::measure::median;
use microvar_stats::series::{ErrorScale, Sample, Series};

use super::band::{Calibration, System};
use super::relative::RelativeCurve;
use crate::Verdict;

/// An error scale that was not measured on the curve itself is trusted as one from this many
/// degrees of freedom would be, which is to about 13%.
const ASSUMED_DOF: f64 = 30.0;

/// The target in one band: through one night, or with one point for each night.
#[derive(Debug)]
pub struct BandCurve {
    /// How it was calibrated.
    pub calibration: Arc<Calibration>,
    /// Its magnitudes, less any host and extinction, with their scaled errors.
    pub series: Series,
    /// Those of them that the verdict sets aside, by their places.
    pub set_aside: Vec<usize>,
    /// Their mean.
    pub mean: f64,
    /// The magnitudes before those corrections.
    pub observed: Vec<f64>,
    /// The factor by which the error bars were scaled, if there are any.
    pub eta: Option<f64>,
    /// The median exposure time, if the file gives it.
    pub exposure: Option<f64>,
    /// Whether it varies, by the calibrated test.
    pub(super) verdict: Verdict,
    /// The degrees of freedom with which its errors are known.
    pub(super) dof: Option<Dof>,
}

/// The curves of one object on one night, or over the whole campaign.
#[derive(Debug)]
pub struct CampaignNight {
    /// The UT date of its first frame, with a `b` if an earlier night began on that date too. The
    /// whole campaign has none.
    pub date: Option<String>,
    /// The Julian date of its first frame in any band, from which the curves count their times.
    pub start_jd: Option<f64>,
    /// Whether the times are real, and not the frames' numbers.
    pub timed: bool,
    /// Its curves, in the order of the bands.
    pub curves: Vec<BandCurve>,
}

impl BandCurve {
    /// Its band.
    pub fn band(&self) -> Option<&str> {
        self.calibration.band.as_deref()
    }
}

impl CampaignNight {
    /// The Julian date of a time in its curves.
    pub fn jd(&self, time: f64) -> Option<f64> {
        self.start_jd.map(|start| start + time / DAY)
    }

    /// Whether any of its curves is long enough to be tested.
    pub fn is_monitored(&self) -> bool {
        self.curves.iter().any(|curve| curve.verdict != Verdict::NotTested)
    }

    /// The longest curve in a band.
    pub(super) fn longest(&self, band: Option<&str>) -> Option<&BandCurve> {
        let own = self.curves.iter().filter(|curve| curve.band() == band);
        own.rev().max_by_key(|curve| curve.series.0.len())
    }

    /// The curves in two bands, or why they cannot be compared.
    pub(super) fn pair(&self, bands: &[String; 2]) -> Result<[&BandCurve; 2], String> {
        if self.start_jd.is_none() {
            return Err("the times have no date, so the bands cannot be aligned".into());
        }
        let [first, second] = bands.each_ref().map(|band| {
            let mut names = self.curves.iter().filter_map(BandCurve::band);
            let name = names.clone().find(|own| own == band);
            let name = name.or_else(|| names.find(|own| Passband::is_same(own, band)));
            name.and_then(|name| self.longest(Some(name)))
        });
        match (first, second) {
            (Some(first), Some(second)) => Ok([first, second]),
            (None, None) => Err(format!("there are no frames in {} or {}", bands[0], bands[1])),
            _ => Err(format!("there are no frames in {}", bands[usize::from(first.is_some())])),
        }
    }
}

/// A night for each run of frames in the curves of one band, which have these calibrations.
pub(super) fn of_band(
    curves: &[&RelativeCurve],
    calibrations: Vec<(Arc<Calibration>, f64)>,
    warnings: &mut Vec<String>,
) -> Vec<CampaignNight> {
    let usual_eta = [false, true].map(|has_bars| {
        let like = curves.iter().filter(|curve| curve.has_bars == has_bars);
        let eta = median(&mut like.filter_map(|curve| Some(curve.scale?.eta)).collect::<Vec<_>>());
        if eta.is_nan() && has_bars { 1.0 } else { eta }
    });
    let (mut nights, mut outshone) = (Vec::new(), 0);
    for (curve, (calibration, shift)) in curves.iter().zip(calibrations) {
        let session = &curve.observed.session;
        let (eta, dof) = match curve.scale {
            Some(ErrorScale { eta, dof }) => (eta, Some(dof)),
            None => (usual_eta[usize::from(curve.has_bars)], Dof::new(ASSUMED_DOF)),
        };
        let is_one_night =
            |a: &Sample, b: &Sample| session.start_jd.is_none() || b.time - a.time <= DAYTIME_GAP;
        let mut frames = 0..0;
        for run in curve.series.0.chunk_by(is_one_night) {
            frames = frames.end..frames.end + run.len();
            let corrected = |&Sample { time, mag, error }: &Sample| {
                let (own, error) = calibration.corrected(mag + shift, eta * error)?;
                Some((Sample { time: time - run[0].time, mag: own, error }, mag + shift))
            };
            let (samples, observed): (Vec<_>, Vec<_>) = run.iter().filter_map(corrected).unzip();
            outshone += run.len() - samples.len();
            let exposures = session.exposures().map_or(&[][..], |all| &all[frames.clone()]);
            let mut exposures: Vec<_> =
                exposures.iter().copied().filter(|own| *own > 0.0).collect();
            let is_whole = run.len() == curve.series.0.len();
            let is_set_aside = |place: &usize| {
                curve.set_aside.iter().any(|time| time - run[0].time == samples[*place].time)
            };
            let own = BandCurve {
                set_aside: (0..samples.len()).filter(is_set_aside).collect(),
                calibration: calibration.clone(),
                mean: Sample::mean(&samples).mag,
                series: Series(samples),
                observed,
                eta: curve.has_bars.then_some(eta),
                exposure: Some(median(&mut exposures)).filter(|own| own.is_finite()),
                verdict: if is_whole { curve.verdict } else { Verdict::NotTested },
                dof,
            };
            let start_jd = session.start_jd.map(|start| start + run[0].time / DAY);
            let (date, timed) = (start_jd.map(iso_date), session.timed);
            let has_frames = !own.observed.is_empty();
            nights.extend(has_frames.then(|| CampaignNight {
                date,
                start_jd,
                timed,
                curves: vec![own],
            }));
        }
    }
    warnings.extend((outshone > 0).then(|| {
        let frames = crate::words::count(outshone, "frame");
        format!("the host's flux is more than the whole flux in {frames}, which were left out; it should be in mJy")
    }));
    nights
}

/// Joins the bands that were taken on one night, and puts the nights in order. `bands` is the order
/// of the bands.
pub(super) fn gathered(
    mut apart: Vec<CampaignNight>,
    bands: &[Option<&str>],
) -> Vec<CampaignNight> {
    apart.sort_by(|a, b| a.start_jd.unwrap_or(f64::MAX).total_cmp(&b.start_jd.unwrap_or(f64::MAX)));
    let mut nights = Vec::<CampaignNight>::new();
    for mut next in apart {
        let joined = nights.last_mut().and_then(|last| {
            let offset = (next.start_jd? - last.start_jd?) * DAY;
            let ends = last.curves.iter().filter_map(|curve| curve.series.0.last());
            let end = ends.map(|sample| sample.time).fold(0.0, f64::max);
            (offset - end <= DAYTIME_GAP).then_some((last, offset))
        });
        let Some((last, offset)) = joined else {
            nights.push(next);
            continue;
        };
        next.curves[0].series.0.iter_mut().for_each(|sample| sample.time += offset);
        last.curves.append(&mut next.curves);
        last.curves.sort_by_key(|curve| bands.iter().position(|&band| band == curve.band()));
    }
    for same_date in nights.chunk_by_mut(|a, b| a.date == b.date) {
        for (night, letter) in same_date.iter_mut().zip('a'..='z').skip(1) {
            night.date.iter_mut().for_each(|date| date.push(letter));
        }
    }
    nights
}

/// The dated nights whose curve in a band is on the scale that most of them share, with that curve.
/// All standard magnitudes are on one scale.
pub(super) fn comparable<'a>(
    nights: &'a [CampaignNight],
    band: Option<&str>,
) -> Vec<(&'a CampaignNight, &'a BandCurve)> {
    let dated = nights.iter().filter(|night| night.start_jd.is_some());
    let mut all: Vec<_> = dated.filter_map(|night| Some((night, night.longest(band)?))).collect();
    all.retain(|(_, curve)| curve.calibration.system != System::Untied);
    let mut counts = Vec::<(&System, usize)>::new();
    for system in all.iter().map(|(_, curve)| &curve.calibration.system) {
        match counts.iter_mut().find(|own| own.0 == system) {
            Some(own) => own.1 += 1,
            None => counts.push((system, 1)),
        }
    }
    let commonest = counts.into_iter().max_by_key(|own| own.1).map(|own| own.0);
    all.retain(|(_, curve)| Some(&curve.calibration.system) == commonest);
    all
}

/// The mean of some samples of a night's curve, with the error that lets it be compared with other nights.
pub(super) fn nightly_mean(curve: &BandCurve, samples: &[Sample]) -> Sample {
    let mean = Sample::mean(samples);
    Sample { error: libm::hypot(mean.error, curve.calibration.nightly_scatter), ..mean }
}

/// The curve of a band's nightly means, with times from `start_jd`. `verdict` is that on change
/// between its nights.
pub(super) fn nightly_means(
    nights: &[(&CampaignNight, &BandCurve)],
    start_jd: f64,
    verdict: Verdict,
) -> Option<BandCurve> {
    let point = |(night, curve): &(&CampaignNight, &BandCurve)| {
        let mean = nightly_mean(curve, &curve.series.0);
        let time = mean.time + (night.start_jd? - start_jd) * DAY;
        Some((Sample { time, ..mean }, microvar_stats::measure::mean(&curve.observed)))
    };
    let (samples, observed): (Vec<_>, _) = nights.iter().filter_map(point).unzip();
    Some(BandCurve {
        calibration: nights.first()?.1.calibration.clone(),
        mean: Sample::mean(&samples).mag,
        series: Series(samples),
        observed,
        set_aside: Vec::new(),
        eta: None,
        exposure: None,
        verdict,
        dof: Dof::new(ASSUMED_DOF),
    })
}
