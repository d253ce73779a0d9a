//! Magnitudes for a curve that has fluxes at or below zero.

use std::ops::Range;

use crate::magnitudes::MAG_PER_FRACTION;
use crate::median::{extremes, median, step_scatter};

/// The scale is linear below this many typical errors, where a magnitude's own error is lopsided.
const LIMIT_IN_ERRORS: f64 = 5.0;
/// The lowest flux is at most this many times the limit below zero, so magnitudes stay of a usual size.
const DEEPEST: f64 = 10.0;
/// A source that was at least half as bright as usual two frames earlier has vanished abruptly.
const HALF_AS_BRIGHT: f64 = 0.75;
/// This many stars fix a frame's zero point well enough.
const ENOUGH_STARS: usize = 100;

/// A scale of magnitudes that is the usual one down to a limit, and goes on in a straight line below it.
/// So every flux has a value on it, and noise about zero stays symmetric.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FaintScale {
    /// The magnitude below which it is linear in the flux.
    pub limit: f64,
}

impl FaintScale {
    /// The usual scale, which has no limit.
    pub const USUAL: Self = Self { limit: f64::INFINITY };

    /// The scale for these fluxes. There is none if all are positive, or if the faint ones are only
    /// markers: measurements differ from one another, and a marker such as 0 or −1 does not.
    pub(crate) fn of(fluxes: &[f64], errors: Option<&[f64]>) -> Option<Self> {
        let (lowest, _) = extremes(fluxes.iter().copied()).filter(|(lowest, _)| *lowest <= 0.0)?;
        let known: Vec<_> = fluxes.iter().copied().filter(|flux| flux.is_finite()).collect();
        let error = median(errors.unwrap_or_default().iter().copied().filter(|&error| error > 0.0));
        let noise = LIMIT_IN_ERRORS * error.unwrap_or_else(|| step_scatter(&known));
        let (low, high) = extremes(known.into_iter().filter(|&flux| flux != 0.0 && flux < noise))?;
        (low < high).then(|| Self { limit: -2.5 * libm::log10(noise.max(-lowest / DEEPEST)) })
    }

    /// A flux and its error, as a magnitude on this scale and its error. NaN if it has none there.
    pub(crate) fn magnitude(self, (flux, error): (f64, f64)) -> (f64, f64) {
        let least = if self == Self::USUAL { 0.0 } else { libm::exp10(-0.4 * self.limit) };
        if flux > least {
            (-2.5 * libm::log10(flux), MAG_PER_FRACTION * error / flux)
        } else if least > 0.0 {
            (self.limit + MAG_PER_FRACTION * (1.0 - flux / least), MAG_PER_FRACTION * error / least)
        } else {
            (f64::NAN, f64::NAN)
        }
    }

    /// A magnitude on this scale and its error, on another.
    pub fn convert(self, (mag, error): (f64, f64), other: Self) -> (f64, f64) {
        if mag <= self.limit.min(other.limit) || mag.is_nan() {
            return (mag, error);
        }
        let unit = libm::exp10(-0.4 * mag.min(self.limit));
        let beyond = (mag - self.limit).max(0.0) / MAG_PER_FRACTION;
        other.magnitude((unit * (1.0 - beyond), unit * error / MAG_PER_FRACTION))
    }
}

/// The median change of some stars in each frame, or 0 where there is none.
pub fn zero_points<'a>(stars: impl Iterator<Item = &'a [f64]>, frames: usize) -> Vec<f64> {
    let with_level = |mags: &'a [f64]| Some((mags, median(mags.iter().copied())?));
    let stars: Vec<_> = stars.filter_map(with_level).take(ENOUGH_STARS).collect();
    let of_frame = |frame: usize| median(stars.iter().map(|(mags, level)| mags[frame] - level));
    (0..frames).map(|frame| of_frame(frame).unwrap_or(0.0)).collect()
}

/// The frames at one end of a night in which a source abruptly has no flux. It may be eclipsed, but more
/// often it is off the detector, and the fluxes cannot tell which. One that has none at both ends is a
/// transient. `beyond` are its magnitudes less their limits.
pub(crate) fn vanished(beyond: &[f64]) -> Option<Range<usize>> {
    let usual = median(beyond.iter().copied().filter(|&mag| mag <= 0.0))?;
    let first = beyond.iter().position(|&mag| mag <= 0.0)?;
    let last = beyond.iter().rposition(|&mag| mag <= 0.0)?;
    let ends = [(0..first, first + 1), (last + 1..beyond.len(), last.wrapping_sub(1))];
    let is_dark = |frames: &Range<usize>| {
        beyond[frames.clone()].iter().filter(|mag| mag.is_finite()).count() > 1
    };
    let mut dark = ends.into_iter().filter(|(frames, _)| is_dark(frames));
    let (frames, beside) = dark.next().filter(|_| dark.next().is_none())?;
    (*beyond.get(beside)? < (usual + HALF_AS_BRIGHT).min(-1.0)).then_some(frames)
}
