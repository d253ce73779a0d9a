use std::cmp::Ordering;

use rayon::prelude::*;

use super::proposal::{MEASUREMENTS_SHOWN, PlannedNight, Proposal, Trial, is_verdict};
use super::solve::{MOST_FRAMES, Unknown, solve};
use crate::NamedTest;
use crate::number::{Format, significant};
use crate::words::count;

/// The hours of darkness in midwinter, at most observatories.
const LONGEST_NIGHT: f64 = 14.0;

/// Which test to use on which night.
#[derive(Debug)]
pub struct Advice {
    /// The significance level.
    pub alpha: f64,
    /// Each test's trial: that of the verdict's test, and then the others from the best.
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
        warnings.extend(tests.iter().filter_map(NamedTest::resolution));
        let sizes = proposal.sizes(proposal.night);
        let mut trials = match goal {
            None => proposal.trials(proposal.night, tests, MEASUREMENTS_SHOWN),
            Some((Unknown::Amplitude, _)) if sizes.iter().any(|size| size.2.is_nan()) => {
                return Err("a signal with drawn parameters has no one amplitude to solve for");
            }
            Some((Unknown::Amplitude, _)) if sizes.iter().all(|size| size.2 == 0.0) => {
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
        if matches!(goal, Some((Unknown::Frames, _))) && proposal.signal_fills_night() {
            let frames = proposal.size(proposal.night).0;
            warnings.push(format!("this signal is fitted into the night, so no night of under {frames} frames is tried; give a trend its `per` or a flare its `at`, or start from fewer `--frames`"));
        }
        let cost = |trial: &Trial| {
            (
                !is_verdict(&trial.test),
                !trial.holds_level,
                trial.size,
                trial.night.scale,
                -trial.power.value,
            )
        };
        trials.sort_by(|a, b| cost(a).partial_cmp(&cost(b)).unwrap_or(Ordering::Equal));
        let proposed = (proposal.night, proposal.runs(proposal.night, MEASUREMENTS_SHOWN));
        let night = trials.first().map_or(proposed, |trial| (trial.night, trial.runs));
        warnings.extend(trials.first().filter(|best| best.hours > LONGEST_NIGHT).map(|best| {
            format!("these frames take {} h, which is longer than a night at most sites; they are simulated without a break", significant(best.hours, 2))
        }));
        let wants_verdict = tests.iter().any(|test| is_verdict(&test.name));
        let text = match (trials.first(), goal) {
            (Some(best), Some((unknown, power))) if wants_verdict && !is_verdict(&best.test) => {
                out_of_reach("The verdict of `analyze` does not reach", proposal, unknown, power)
            }
            (Some(best), _) if is_verdict(&best.test) && !best.holds_level => format!(
                "On such a night the verdict of `analyze` calls a constant source variable {} of the time, so its power means little.",
                Format::Percent.show(best.false_alarms.value, Some(1))
            ),
            (Some(best), _) if best.holds_level => recommendation(proposal, best),
            (None, Some((unknown, power))) => out_of_reach("No test reaches", proposal, unknown, power),
            _ => "None of the tests below holds its false-alarm rate on such a night, so its power means little.".into(),
        };
        Ok(Self { alpha: proposal.alpha(), trials, text, night, warnings })
    }

    /// The verdict's test if it is among the trials, and otherwise the best. It is none if that one
    /// does not hold its false-alarm rate.
    pub fn recommended(&self) -> Option<&str> {
        self.trials.first().filter(|trial| trial.holds_level).map(|trial| trial.test.as_str())
    }
}

fn per_cent(share: f64) -> String {
    Format::Percent.show(share, Some(0))
}

fn out_of_reach(start: &str, proposal: &Proposal, unknown: Unknown, power: f64) -> String {
    let limit = match unknown {
        Unknown::Frames => format!("within {MOST_FRAMES} frames"),
        Unknown::Stars => format!("with up to {}", count(proposal.field.stars.len(), "star")),
        Unknown::Amplitude => "with any signal up to 2.6 mag".into(),
    };
    format!("{start} {} {limit}.", per_cent(power))
}

/// A time in minutes or in hours, whichever is the plainer.
fn duration(seconds: f64) -> String {
    let (value, unit) =
        if seconds < 3600.0 { (seconds / 60.0, "min") } else { (seconds / 3600.0, "h") };
    format!("{} {unit}", significant(value, 3))
}

fn recommendation(proposal: &Proposal, best: &Trial) -> String {
    let (alpha, (frames, stars)) = (proposal.alpha(), best.size);
    let finder = if is_verdict(&best.test) { "the verdict of `analyze`" } else { &best.test };
    let night = format!(
        "With {frames} frames and {}, which take {} h,",
        count(stars, "star"),
        significant(best.hours, 2)
    );
    let terms = proposal.signal().iter().zip(proposal.sizes(best.night)).map(
        |(term, (model, parameter, size))| {
            if size.is_nan() {
                return format!("{model} with drawn parameters");
            }
            let span = match term.per() {
                Some(per) => format!(" per {}", duration(per)),
                None if model == "trend" => {
                    format!(" per night of {}", duration(3600.0 * best.hours))
                }
                None => String::new(),
            };
            format!(
                "{model} with {parameter} {} mmag{span}",
                significant(1000.0 * size * best.night.scale, 3)
            )
        },
    );
    let signal = terms.collect::<Vec<_>>().join(" plus ");
    let mut advice = if best.power.interval.0 <= 2.0 * alpha && best.power.value < 0.5 {
        format!("{night} {finder} hardly finds a {signal} more often than it gives a false alarm.")
    } else {
        format!(
            "{night} {finder} finds a {signal} on {} of nights at α = {alpha}.",
            per_cent(best.power.value)
        )
    };
    if !is_verdict(&best.test) {
        advice += "\nThe verdict of `analyze` rests on calibrated, which needs more, since it allows for slow trends.";
    }
    advice
}
