//! Colours and spectral indices, within each night and across the campaign.

use microvar_stats::series::{
    LEAST_TURNS, LONGEST_WAIT, LineFit, PairedPoint, Sample, block_means, paired_points,
};

use super::band::System;
use super::lags::check_time_scales;
use super::nights::{BandCurve, CampaignNight, nightly_mean};
use crate::Verdict;

/// A line through the campaign's nights needs this many, to leave a degree of freedom.
const LEAST_NIGHTS: usize = 3;

/// A colour at one time, or the mean of several.
#[derive(Clone, Copy, Debug)]
pub struct ColourPoint {
    /// The Julian date.
    pub jd: f64,
    /// The time since the night's first frame.
    pub hours: f64,
    /// Both bands at that time.
    pub pair: PairedPoint,
    /// α of F ∝ ν^−α, and its error from that of the colour, if both bands have fluxes.
    pub spectral_index: Option<(f64, f64)>,
}

/// One colour of one object, on a night or across the campaign.
#[derive(Debug)]
pub struct Colour {
    /// The night's date. The campaign has none.
    pub date: Option<String>,
    /// The two bands, as in "V-R".
    pub bands: String,
    /// The second of them, whose magnitude the slope is against.
    pub second_band: String,
    /// What the magnitudes of each band are measured against, if there is a colour.
    pub systems: Option<[System; 2]>,
    /// The colour through the night. Those of the campaign are the means of its nights.
    pub points: Vec<ColourPoint>,
    /// Their mean.
    pub mean: Option<ColourPoint>,
    /// The error that the zero points add to all of them.
    pub zero_point_error: Option<f64>,
    /// The error of the mean's spectral index, with that of the zero points.
    pub spectral_index_error: Option<f64>,
    /// The slope of the colour against the second band, or why there is none.
    pub fit: Result<LineFit, String>,
}

impl Colour {
    /// "standard" only if both bands are.
    pub fn system(&self) -> Option<&'static str> {
        let [first, second] = self.systems.as_ref()?;
        Some(if first.name() == second.name() { first.name() } else { "mixed" })
    }

    /// The colour that the fitted line gives at a magnitude in the second band.
    pub fn fitted(&self, mag: f64) -> Option<f64> {
        let (fit, mean) = (self.fit.as_ref().ok()?, self.mean?.pair);
        Some(mean.colour() + fit.slope * (mag - mean.second.mag))
    }

    fn none(night: &CampaignNight, bands: &[String; 2], reason: String) -> Self {
        Self {
            date: night.date.clone(),
            bands: bands.join("-"),
            second_band: bands[1].clone(),
            systems: None,
            points: Vec::new(),
            mean: None,
            zero_point_error: None,
            spectral_index_error: None,
            fit: Err(reason),
        }
    }

    /// The colour of `points`, and the fit to `independent` ones if either curve varies.
    fn new(
        night: &CampaignNight,
        bands: &[String; 2],
        curves: [&BandCurve; 2],
        points: &[PairedPoint],
        independent: Result<&[PairedPoint], String>,
    ) -> Self {
        if points.is_empty() {
            let minutes = LONGEST_WAIT / 60.0;
            return Self::none(
                night,
                bands,
                format!("the bands were never taken within {minutes} minutes of each other"),
            );
        }
        let [first, second] = curves.map(|curve| &curve.calibration);
        let point = |pair: PairedPoint| {
            let spectral_index = first.passband.zip(second.passband).map(|(a, b)| {
                let decades = libm::log10(a.wavelength / b.wavelength);
                let ratio = a.flux(pair.first.mag) / b.flux(pair.second.mag);
                (libm::log10(ratio) / decades, 0.4 * pair.error() / decades.abs())
            });
            let time = pair.first.time;
            ColourPoint {
                jd: night.jd(time).unwrap_or(f64::NAN),
                hours: time / 3600.0,
                pair,
                spectral_index,
            }
        };
        let (firsts, seconds): (Vec<_>, Vec<_>) =
            points.iter().map(|own| (own.first, own.second)).unzip();
        let fit = independent.and_then(|points| {
            if curves.iter().all(|curve| curve.verdict != Verdict::Variable) {
                return Err("the source is not found to vary in either band".into());
            }
            LineFit::of(points)
                .ok_or("the source changes too little for a slope to be measured".into())
        });
        let mean =
            point(PairedPoint { first: Sample::mean(&firsts), second: Sample::mean(&seconds) });
        let zero_point_error =
            first.zero_point_error.zip(second.zero_point_error).map(|(a, b)| libm::hypot(a, b));
        let widening = libm::hypot(1.0, zero_point_error.unwrap_or(0.0) / mean.pair.error());
        Self {
            date: night.date.clone(),
            bands: bands.join("-"),
            second_band: bands[1].clone(),
            systems: Some([first.system.clone(), second.system.clone()]),
            points: points.iter().copied().map(point).collect(),
            mean: Some(mean),
            zero_point_error,
            spectral_index_error: mean.spectral_index.map(|(_, error)| error * widening),
            fit,
        }
    }

    pub(super) fn of_night(night: &CampaignNight, bands: &[String; 2]) -> Self {
        match night.pair(bands) {
            Ok(curves @ [first, second]) => {
                let blocks = block_means(&first.series, &second.series);
                let blocks = Some(&blocks[..]).filter(|blocks| !blocks.is_empty());
                let blocks = check_time_scales(night, curves).and(blocks.ok_or(format!(
                    "a slope needs the bands to be taken in turn {LEAST_TURNS} times"
                )));
                Self::new(
                    night,
                    bands,
                    curves,
                    &paired_points(&first.series, &second.series),
                    blocks,
                )
            }
            Err(reason) => Self::none(night, bands, reason),
        }
    }

    /// From the mean `colours` of those `nights` that are on the scales of the `whole` campaign.
    pub(super) fn of_campaign(
        whole: &CampaignNight,
        bands: &[String; 2],
        nights: &[CampaignNight],
        colours: &[Self],
    ) -> Self {
        let curves = match whole.pair(bands) {
            Ok(curves) => curves,
            Err(reason) => return Self::none(whole, bands, reason),
        };
        let systems = Some(curves.map(|curve| curve.calibration.system.clone()));
        let point = |(night, colour): (&CampaignNight, &Self)| {
            let (mean, [first, second]) = (colour.mean?, night.pair(bands).ok()?);
            let time = (mean.jd - whole.start_jd?) * microvar_photometry::DAY;
            let at = |curve, sample: Sample| nightly_mean(curve, &[Sample { time, ..sample }]);
            (colour.systems == systems).then(|| PairedPoint {
                first: at(first, mean.pair.first),
                second: at(second, mean.pair.second),
            })
        };
        let points: Vec<_> = nights.iter().zip(colours).filter_map(point).collect();
        let enough = Some(&points[..]).filter(|points| points.len() >= LEAST_NIGHTS);
        let enough = enough.ok_or(format!("a slope needs {LEAST_NIGHTS} nights with both bands"));
        Self::new(whole, bands, curves, &points, enough)
    }
}
