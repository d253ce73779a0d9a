//! The shortest doubling or halving time of a curve, and its structure function.

use microvar_stats::Alpha;
use microvar_stats::series::{Doubling, StructurePoint, pair_threshold, structure_function};

use super::nights::{BandCurve, CampaignNight};
use crate::Verdict;
use crate::number::significant;

/// Longer curves are binned to so many points, since every pair is looked at.
const MOST_POINTS: usize = 2000;

/// How fast one object changes in one band, on a night or across the campaign.
#[derive(Debug)]
pub struct Timescale {
    /// The night's date. The campaign has none.
    pub date: Option<String>,
    /// The band.
    pub band: Option<String>,
    /// The points that were compared.
    pub points: usize,
    /// The standard errors by which a slope, or the difference of two points, must differ from 0.
    pub threshold: Option<f64>,
    /// The shortest doubling or halving time, or why there is none.
    pub doubling: Result<Doubling, String>,
    /// The same from pairs of points, as papers give it.
    pub of_pair: Option<Doubling>,
    /// The Julian date at which that change starts.
    pub jd: Option<f64>,
    /// The structure function.
    pub structure: Vec<StructurePoint>,
}

impl Timescale {
    pub(super) fn new(night: &CampaignNight, curve: &BandCurve, alpha: Alpha) -> Self {
        let mut series = curve.series.binned(MOST_POINTS);
        let threshold = curve.dof.and_then(|dof| pair_threshold(series.0.len(), dof, alpha));
        // One bad frame would give the shortest time of all. Whole nights do differ from both neighbours.
        if let Some(threshold) =
            threshold.filter(|_| night.date.is_some() || night.start_jd.is_none())
        {
            series = series.without_spikes(threshold);
        }
        let has_errors = series.0.iter().all(|sample| sample.error.is_finite());
        let doubling = match threshold {
            _ if !night.timed => Err("the data have no times".into()),
            _ if !has_errors => Err("there are no error bars, and they cannot be estimated".into()),
            Some(threshold) if curve.verdict == Verdict::Variable => {
                Doubling::fitted(&series, threshold).ok_or_else(|| {
                    format!(
                        "no stretch has a slope of {} standard errors",
                        significant(threshold, 2)
                    )
                })
            }
            _ if curve.verdict == Verdict::NotTested => {
                Err("the curve could not be tested for change".into())
            }
            _ => Err("the source is not found to vary".into()),
        };
        let is_sought = night.timed && has_errors && curve.verdict == Verdict::Variable;
        Self {
            of_pair: threshold
                .filter(|_| is_sought)
                .and_then(|threshold| Doubling::shortest(&series, threshold)),
            date: night.date.clone(),
            band: curve.calibration.band.clone(),
            points: series.0.len(),
            threshold,
            jd: doubling.as_ref().ok().and_then(|doubling| night.jd(doubling.start)),
            doubling,
            structure: if night.timed && has_errors {
                structure_function(&series)
            } else {
                Vec::new()
            },
        }
    }
}
