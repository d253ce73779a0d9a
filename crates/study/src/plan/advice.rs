use std::cmp::Ordering;

use microvar_stats::method::calibrated::Calibrated;
use rayon::prelude::*;

use super::proposal::{MEASUREMENTS_SHOWN, PlannedNight, Proposal, Trial};
use super::solve::{MOST_FRAMES, Unknown, solve};
use crate::number::{Format, significant};
use crate::words::count;

/// Which test to use on which night.
#[derive(Debug)]
pub struct Advice {
    /// The significance level.
    pub alpha: f64,
    /// Each test's trial, from the best.
    pub trials: Vec<Trial>,
    /// The advice, in sentences.
    pub text: String,
    /// The night of the best trial, or else the proposed one, and its number of runs.
    pub night: (PlannedNight, u64),
    /// What users should know.
    pub warnings: Vec<String>,
}

impl Advice {
    /// Tries the proposed night, or solves for the night on which each test reaches a power. It
    /// fails if a signal of no size is to be scaled.
    pub fn new(proposal: &Proposal, goal: Option<(Unknown, f64)>) -> Result<Self, &'static str> {
        let (tests, mut warnings) = (&proposal.tests, Vec::new());
        let mut trials = match goal {
            None => proposal.trials(proposal.night, tests, MEASUREMENTS_SHOWN),
            Some((Unknown::Amplitude, _)) if proposal.signal_sizes().all(|term| term.2 == 0.0) => {
                return Err("a signal of size 0 cannot be scaled");
            }
            Some((unknown, power)) => {
                tests.par_iter().filter_map(|test| solve(proposal, unknown, test, power)).collect()
            }
        };
        let mut absent =
            tests.iter().filter(|test| trials.iter().all(|trial| trial.test != test.name));
        if goal.is_some() {
            warnings.extend(absent.map(|test| {
                format!("{} does not reach that power, or cannot run on this night", test.name)
            }));
        } else if absent.next().is_some() {
            warnings.push("the tests that are not listed need more frames or stars; `microvar reference` gives their needs".into());
        }
        let cost =
            |trial: &Trial| (!trial.holds_level, trial.size, trial.night.scale, -trial.power.value);
        trials.sort_by(|a, b| cost(a).partial_cmp(&cost(b)).unwrap_or(Ordering::Equal));
        let proposed = (proposal.night, proposal.runs(proposal.night, MEASUREMENTS_SHOWN));
        let night = trials.first().map_or(proposed, |trial| (trial.night, trial.runs));
        let text = match (trials.first(), goal) {
            (Some(best), _) if best.holds_level => recommendation(proposal, best),
            (None, Some((unknown, power))) => out_of_reach(proposal, unknown, power),
            _ => "None of the tests below holds its false-alarm rate on such a night, so its power means little.".into(),
        };
        Ok(Self { alpha: proposal.alpha(), trials, text, night, warnings })
    }

    /// The best test, unless none holds its false-alarm rate.
    pub fn recommended(&self) -> Option<&str> {
        self.trials.first().filter(|trial| trial.holds_level).map(|trial| trial.test.as_str())
    }
}

fn per_cent(share: f64) -> String {
    Format::Percent.show(share, Some(0))
}

fn out_of_reach(proposal: &Proposal, unknown: Unknown, power: f64) -> String {
    let limit = match unknown {
        Unknown::Frames => format!("within {MOST_FRAMES} frames"),
        Unknown::Stars => format!("with up to {}", count(proposal.field.stars.len(), "star")),
        Unknown::Amplitude => "with any signal up to 2.6 mag".into(),
    };
    format!("No test reaches {} {limit}.", per_cent(power))
}

fn recommendation(proposal: &Proposal, best: &Trial) -> String {
    let (alpha, (frames, stars)) = (proposal.alpha(), best.size);
    if best.power.interval.0 <= 2.0 * alpha && best.power.value < 0.5 {
        return "No test finds this signal much more often than it gives a false alarm.".into();
    }
    let terms = proposal.signal_sizes().map(|(model, parameter, size)| {
        format!(
            "{model} with {parameter} {} mmag",
            significant(1000.0 * size * best.night.scale, 3)
        )
    });
    let mut advice = format!(
        "Use {}: with {frames} frames and {}, it finds a {} on {} of nights at α = {alpha}.",
        best.test,
        count(stars, "star"),
        terms.collect::<Vec<_>>().join(" plus "),
        per_cent(best.power.value),
    );
    if !best.test.starts_with(Calibrated::ABOUT.name) {
        advice += "\nIf the stars may show slow trends, plan for calibrated, on which the verdict of `analyze` rests.";
    }
    advice
}
