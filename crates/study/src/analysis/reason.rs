//! The reason for a night's verdict, in sentences that an observer could quote.

use microvar_stats::Reason;
use microvar_stats::field::{Change, Evidence, LEAST_FRAMES, LEAST_STARS};

use super::field::ScreenedField;
use crate::number::{shown_probability, significant};
use crate::words::listed;
use crate::{NamedTest, Verdict};

/// What an answer rests on, where the stars are too few to show the night's own trends.
pub(super) fn caveat(stars: usize) -> &'static str {
    match stars {
        0 => {
            " With no field stars this rests on its curve alone, which clouds, airmass or the instrument can change too."
        }
        1 => " This rests on a single field star, so any change could be that star's.",
        2..LEAST_STARS => {
            " This rests on only two field stars, which say little about the night's own trends."
        }
        LEAST_STARS => {
            " This rests on only three field stars, with which false alarms are more common."
        }
        _ => "",
    }
}

/// `rejecting` are the formal tests that reject a constant source.
pub(super) fn of(field: &ScreenedField, verdict: Verdict, rejecting: &[&NamedTest]) -> String {
    let (target, frames) = (field.night.name(0), field.curves.design().frames());
    let Some(evidence @ Evidence { p, change, scatter_ratio, unconfirmed, .. }) = field.evidence
    else {
        let why = if frames < LEAST_FRAMES {
            Reason::TooFewFrames { needed: LEAST_FRAMES, found: frames }
        } else {
            Reason::FlatCurve
        };
        return format!("{target} cannot be tested ({why}).");
    };
    let (stars, p) =
        (field.stars.iter().filter(|star| star.is_steady).count(), shown_probability(p));
    let usual = match stars {
        ..LEAST_STARS => "its own noise".into(),
        _ => format!("its own noise and the trends of the {stars} field stars"),
    };
    let is_held_back = verdict == Verdict::PossiblyVariable && evidence.scatters_plainly();
    let change = if is_held_back { Change::Scatter } else { change };
    let seen = match (change, scatter_ratio) {
        (Change::Slow, _) => "changes slowly".into(),
        (Change::Scatter, Some(ratio)) => {
            format!("scatters {} times as much as stars of its brightness", significant(ratio, 2))
        }
        _ => "changes within a few frames or across gaps".into(),
    };
    let mut text = match verdict {
        Verdict::Variable => format!("{target} {seen}, beyond what {usual} can explain (p = {p})."),
        Verdict::PossiblyVariable if let Some(change) = unconfirmed => {
            let seen = match change {
                Change::Scatter => "scatters far more than it should",
                _ => "changes far more than white noise would",
            };
            format!(
                "{target} {seen}, but there are too few field stars to show that constant stars do not (p = {p})."
            )
        }
        Verdict::PossiblyVariable if stars < LEAST_STARS => {
            format!(
                "{target} {seen}, but there are too few field stars to be sure of it (p = {p})."
            )
        }
        Verdict::PossiblyVariable => {
            format!("{target} {seen}, but {usual} may yet explain that (p = {p}).")
        }
        _ => format!("{target} changes no more than {usual} can explain (p = {p})."),
    } + caveat(stars);
    if verdict == Verdict::NotVariable {
        text += &field.detectable.map_or(" Even a large wave could have been missed.".into(), |amplitude| {
            let amplitude = significant(amplitude, 2);
            format!(" A wave of {amplitude} mag from peak to peak, with one cycle in this curve, would most likely have been seen.")
        });
        if scatter_ratio.is_none() {
            text += " Change that is faster than the frames would pass for noise.";
        }
        text.extend((!rejecting.is_empty()).then(|| {
            let names = listed(rejecting.iter().map(|test| &test.name));
            format!(" A constant source is rejected by {names}, but formal tests take the noise to be white, which it seldom is.")
        }));
    }
    text
}
