//! How much of the time objects were seen to vary.

use microvar_stats::field::LEAST_FOR_SHAPE;
use microvar_stats::measure;

use super::night::{NightResult, overlapping};
use crate::Verdict;

/// How much of the time one object was seen to vary in one band.
#[derive(Debug)]
pub struct DutyCycle {
    /// The band.
    pub band: Option<String>,
    /// The status of each night that could be tested, and its length in hours if that is known.
    pub nights: Vec<(Verdict, Option<f64>)>,
    /// Whether the status is that of a published test, with which the published weights are used too.
    pub(super) is_published: bool,
}

impl DutyCycle {
    /// Light curves that overlap, as two telescopes' do, are one night with the strongest status.
    pub(super) fn new<'a>(
        band: Option<String>,
        nights: impl Iterator<Item = &'a NightResult>,
        is_published: bool,
    ) -> Self {
        // A night on which the verdict could have found slow change counts, even if it cannot deny all change.
        let counts = |night: &&NightResult| match is_published {
            true => night.status != Verdict::NotTested,
            false => night.evidence.is_some() && night.residuals.len() >= LEAST_FOR_SHAPE,
        };
        let as_one = |curves: Vec<&NightResult>| {
            let status =
                curves.iter().map(|curve| curve.status).fold(Verdict::NotTested, Verdict::max);
            let start = curves[0].span()[0];
            // `max` makes 0 of the NaN of a curve that has no date.
            let end = |curve: &&NightResult| {
                Some(curve.observed.hours()? + (24.0 * (curve.span()[0] - start)).max(0.0))
            };
            (status, curves.iter().filter_map(end).reduce(f64::max))
        };
        Self {
            band,
            nights: overlapping(nights.filter(counts)).into_iter().map(as_one).collect(),
            is_published,
        }
    }

    /// The number of nights with this status.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.nights.iter().filter(|night| night.0 == verdict).count()
    }

    fn lengths(&self, least: Verdict) -> Option<Vec<(bool, f64)>> {
        self.nights.iter().map(|&(status, hours)| Some((status >= least, hours?))).collect()
    }

    /// The duty cycle in per cent, of the nights whose status is at least `least`: their share of the
    /// time, or with a published status the published form.
    pub fn per_cent(&self, least: Verdict) -> Option<f64> {
        let form = if self.is_published { measure::romero_duty_cycle } else { measure::duty_cycle };
        form(&self.lengths(least)?)
    }

    /// The published form, whatever the status.
    pub fn romero_per_cent(&self) -> Option<f64> {
        measure::romero_duty_cycle(&self.lengths(Verdict::Variable)?)
    }
}

/// The duty cycle of all objects together, in one band.
#[derive(Debug)]
pub struct SampleDutyCycle {
    /// The number of objects.
    pub objects: usize,
    /// Whether the nights' lengths are divided by 1 + z, which needs the redshift of every object.
    pub is_rest_frame: bool,
    /// All their nights.
    pub cycle: DutyCycle,
}

impl SampleDutyCycle {
    /// From each object's duty cycle in the band, and its redshift.
    pub(super) fn new(band: Option<String>, objects: &[(&DutyCycle, Option<f64>)]) -> Self {
        let is_rest_frame = objects.iter().all(|(_, redshift)| redshift.is_some());
        let nights = objects.iter().flat_map(|(cycle, redshift)| {
            let stretch = 1.0 + redshift.filter(|_| is_rest_frame).unwrap_or(0.0);
            cycle
                .nights
                .iter()
                .map(move |&(status, hours)| (status, hours.map(|own| own / stretch)))
        });
        Self {
            objects: objects.len(),
            is_rest_frame,
            cycle: DutyCycle {
                band,
                nights: nights.collect(),
                is_published: objects.iter().any(|(cycle, _)| cycle.is_published),
            },
        }
    }
}
