//! What all the nights say together.

use microvar_stats::{Alpha, measure};

use super::night::NightResult;
use super::request::Request;
use crate::Verdict;
use crate::words::distinct;

/// The results of an analysis.
#[derive(Debug)]
pub struct Analysis {
    /// The significance level.
    pub alpha: Alpha,
    /// The verdict on all nights together.
    pub verdict: Verdict,
    /// The reason for it.
    pub reason: String,
    /// Each night's results.
    pub nights: Vec<NightResult>,
    /// For each target and band, if there are several nights.
    pub duty_cycles: Vec<DutyCycle>,
    /// The warnings of all nights.
    pub warnings: Vec<String>,
}

/// How much of the time one target was seen to vary in one band.
#[derive(Debug)]
pub struct DutyCycle {
    /// The target.
    pub target: String,
    /// The band.
    pub band: Option<String>,
    /// Each night's verdict, and its length in hours if that is known.
    pub nights: Vec<(Verdict, Option<f64>)>,
}

impl DutyCycle {
    /// The number of nights with this verdict.
    pub fn count(&self, verdict: Verdict) -> usize {
        self.nights.iter().filter(|night| night.0 == verdict).count()
    }

    /// The duty cycle in per cent, of the nights whose verdict is at least `least`.
    pub fn per_cent(&self, least: Verdict) -> Option<f64> {
        let nights = self.nights.iter().map(|&(verdict, hours)| Some((verdict >= least, hours?)));
        measure::duty_cycle(&nights.collect::<Option<Vec<_>>>()?)
    }
}

impl Analysis {
    /// Analyses each night.
    pub fn new(request: &Request) -> Self {
        let numbered = request.nights.iter().zip(1..);
        let nights: Vec<_> =
            numbered.map(|(night, number)| NightResult::new(request, night, number)).collect();
        let (mut warnings, several) = (request.notes.clone(), nights.len() > 1);
        for night in &nights {
            let place =
                if several { night.observed.label(night.number) + ": " } else { String::new() };
            warnings.extend(night.warnings.iter().map(|warning| format!("{place}{warning}")));
        }
        let (verdict, reason) = overall(&nights, request.alpha);
        let duty_cycles = if several { duty_cycles(&nights) } else { Vec::new() };
        Self {
            alpha: request.alpha,
            verdict,
            reason,
            nights,
            duty_cycles,
            warnings: distinct(warnings),
        }
    }
}

/// With several nights, one must stand out at alpha over their number.
fn overall(nights: &[NightResult], alpha: Alpha) -> (Verdict, String) {
    let count = |verdict| nights.iter().filter(|night| night.verdict == verdict).count();
    let (all, variable, possibly) =
        (nights.len(), count(Verdict::Variable), count(Verdict::PossiblyVariable));
    let firm = nights.iter().filter_map(|night| night.p).any(|p| p * (all as f64) < alpha.get());
    let doubt = if variable > 0 && !firm { "; among so many, chance could give that" } else { "" };
    let reason = match nights {
        [only] => only.reason.clone(),
        _ => format!(
            "Of {all} light curves, {variable} variable, {possibly} possibly variable and {} not variable{doubt}. Each is tested by itself; to test for change between nights, take the nights together.",
            all - variable - possibly,
        ),
    };
    (Verdict::new(Some(firm), variable + possibly > 0), reason)
}

fn duty_cycles(nights: &[NightResult]) -> Vec<DutyCycle> {
    let subject =
        |night: &NightResult| (night.name(0).to_owned(), night.observed.session.band.clone());
    let cycle = |own: (String, Option<String>)| {
        let nights = nights.iter().filter(|night| subject(night) == own);
        let nights = nights.map(|night| (night.verdict, night.observed.hours())).collect();
        DutyCycle { target: own.0, band: own.1, nights }
    };
    distinct(nights.iter().map(subject)).into_iter().map(cycle).collect()
}
