//! Change between the nights of one object in one band.

use std::collections::BTreeMap;

use microvar_stats::field::{Field, LightCurve, NightlyChange, between_nights};
use microvar_stats::{Alpha, VectorPath};

use super::night::NightResult;
use crate::{Verdict, verdict};

/// A star is used only if it was measured in at least this share of the nights, and on two.
const LEAST_COVERAGE: f64 = 0.5;

/// The test of change between nights.
#[derive(Debug)]
pub struct LongTerm {
    /// The band.
    pub band: Option<String>,
    /// The verdict.
    pub verdict: Verdict,
    /// What was found, unless the nights share no star by which to compare them.
    pub change: Option<NightlyChange>,
    /// The number of nights.
    pub nights: usize,
}

/// One source through all the nights. NaN is a frame that it lacks.
#[derive(Default)]
struct Joined {
    mags: Vec<f64>,
    errors: Vec<f64>,
    nights: usize,
}

impl LongTerm {
    /// `None` unless the nights are several and follow one another. Stars are matched by name.
    pub(super) fn new(mut nights: Vec<&NightResult>, alpha: Alpha) -> Option<Self> {
        let start = |night: &NightResult| night.observed.session.start_jd.map(|jd| jd * 86_400.0);
        nights.retain(|night| start(night).is_some());
        nights.sort_by(|a, b| start(a).partial_cmp(&start(b)).unwrap_or(std::cmp::Ordering::Equal));
        let (first, mut times, mut ranges) = (start(nights.first()?)?, Vec::new(), Vec::new());
        let mut sources = BTreeMap::<_, Joined>::new();
        for night in &nights {
            let (curves, before) = (&night.observed.curves, times.len());
            let offset = start(night)? - first;
            times.extend(curves.design().times.iter().map(|time| offset + time));
            ranges.push(before..times.len());
            let steady = night.stars.iter().filter(|star| star.is_steady).map(|star| star.source);
            for source in [0].into_iter().chain(steady) {
                // The target sorts first.
                let joined = sources.entry((source > 0).then(|| night.name(source))).or_default();
                joined.mags.resize(before, f64::NAN);
                joined.errors.resize(before, 0.0);
                joined.mags.extend(curves.mags(source));
                joined.errors.extend(curves.design().errors(source).unwrap_or_default());
                joined.nights += 1;
            }
        }
        if nights.len() < 2 || !times.is_sorted() {
            return None;
        }
        let has_stars = sources.len() > 1;
        sources.retain(|_, source| {
            source.nights > 1 && source.nights as f64 >= LEAST_COVERAGE * nights.len() as f64
        });
        for source in sources.values_mut() {
            source.mags.resize(times.len(), f64::NAN);
            source.errors.resize(times.len(), 0.0);
        }
        let curves = sources
            .values()
            .map(|source| LightCurve { mags: &source.mags, errors: Some(&source.errors) });
        let field = Field {
            times: &times,
            sources: &curves.collect::<Vec<_>>(),
            path: VectorPath::portable(),
        };
        // Magnitudes that were meant to be compared with stars cannot be compared without them.
        let change =
            (!has_stars || sources.len() > 1).then(|| between_nights(field, &ranges)).flatten();
        let (band, verdict) = (
            nights[0].observed.session.band.clone(),
            verdict::of(change.map(|change| change.p), alpha),
        );
        Some(Self { band, verdict, change, nights: nights.len() })
    }
}
