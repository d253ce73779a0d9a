//! The reason for a night's verdict, in sentences that an observer could quote.

use microvar_stats::field::{Change, Evidence, LEAST_FOR_SHAPE, LEAST_FRAMES, LEAST_STARS};
use microvar_stats::{Reason, measure};

use super::field::ScreenedField;
use crate::number::{shown_probability, significant};
use crate::words::{count, listed};
use crate::{NamedTest, Verdict, conditions};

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

/// What the target does.
fn seen(change: Change, scatter_ratio: Option<f64>) -> String {
    match (change, scatter_ratio) {
        (Change::Slow, _) => "changes slowly".into(),
        (Change::Fast, _) => "changes within a few frames or across gaps".into(),
        (Change::Scatter, Some(ratio)) => {
            format!("scatters {} times as much as stars of its brightness", significant(ratio, 2))
        }
        (Change::Scatter, None) => "scatters far more than its error bars".into(),
        (Change::Event, _) => "lies far from its usual level for some frames in a row, as in a flare or an eclipse".into(),
        (Change::Outliers, _) => "lies far from its usual level in several frames here and there, as brief flares or eclipses would make it".into(),
    }
}

/// `rejecting` are the formal tests that reject a constant source.
pub(super) fn of(field: &ScreenedField, verdict: Verdict, rejecting: &[&NamedTest]) -> String {
    let (target, frames) = (field.night.name(0), field.curves.design().frames());
    let Some(Evidence { p, p_of_change, change, scatter_ratio, plain, untested, .. }) =
        field.evidence
    else {
        let why = if frames < LEAST_FRAMES {
            Reason::TooFewFrames { needed: LEAST_FRAMES, found: frames }
        } else {
            Reason::FlatCurve
        };
        return format!("{target} cannot be tested ({why}).");
    };
    let stars = field.stars.iter().filter(|star| star.is_steady).count();
    let (p, does) = (shown_probability(p), seen(change, scatter_ratio));
    let usual = match stars {
        ..LEAST_STARS => "its own noise".into(),
        _ => format!("its own noise and the trends of the {stars} field stars"),
    };
    let mut text = match verdict {
        Verdict::Variable => format!("{target} {does}, beyond what {usual} can explain (p = {p})."),
        Verdict::PossiblyVariable if let Some(cause) = field.cause => {
            format!(
                "{target} {does} (p = {}), but {} can explain that (with it, p = {p}).",
                shown_probability(p_of_change),
                conditions::in_words(cause, field.night.session.conditions.iter())
            )
        }
        Verdict::PossiblyVariable => {
            let does = plain.map_or(does, |plain| seen(plain, scatter_ratio));
            match stars {
                ..LEAST_STARS => format!(
                    "{target} {does}, but there are too few field stars to be sure of it (p = {p})."
                ),
                _ => format!("{target} {does}, but {usual} may yet explain that (p = {p})."),
            }
        }
        _ if untested == Some(Change::Scatter) => format!(
            "{target} shows no trend, wave or event (p = {p}), but with no error bars and under two field stars its scatter of {} mag cannot be judged: it could be noise, or change that is faster than the frames.",
            significant(measure::variance(&field.residuals[0]).sqrt(), 2)
        ),
        _ if untested.is_some() => format!(
            "{target} shows no large change (p = {p}), but it has too few frames to show a small one: that needs {LEAST_FOR_SHAPE}, and it has {frames}."
        ),
        _ => format!("{target} changes no more than {usual} can explain (p = {p})."),
    } + caveat(stars);
    text.extend((!field.set_aside.is_empty()).then(|| {
        let frames = count(field.set_aside.len(), "outlying frame");
        format!(" This sets aside {frames}, since so few prove nothing.")
    }));
    if verdict == Verdict::NotVariable {
        text += &field.detectable.map_or(" Even a large wave could have been missed.".into(), |amplitude| {
            let amplitude = significant(amplitude, 2);
            format!(" A wave of {amplitude} mag from peak to peak, with one cycle in this curve, would most likely have been seen.")
        });
        text.extend((!rejecting.is_empty()).then(|| {
            let names = listed(rejecting.iter().map(|test| &test.name));
            format!(" A constant source is rejected by {names}, but formal tests take the noise to be white, which it seldom is.")
        }));
    }
    text
}
