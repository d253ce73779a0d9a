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

/// A scale of magnitudes that is the usual one down to a limit, and goes on in a straight line below it.
/// So every flux has a value on it, and noise about zero stays symmetric.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FaintScale {
    /// The magnitude below which it is linear in the flux.
    pub limit: f64,
    /// Whether the user vouches that the source was on the detector in every frame.
    pub(crate) is_always_in_view: bool,
}

impl FaintScale {
    /// The scale for these fluxes. There is none if all are positive, or if the faint ones are only
    /// markers: measurements differ from one another, and a marker such as 0 or −1 does not.
    pub(crate) fn of(fluxes: &[f64], errors: Option<&[f64]>, in_view: bool) -> Option<Self> {
        let (lowest, _) = extremes(fluxes.iter().copied()).filter(|(lowest, _)| *lowest <= 0.0)?;
        let known: Vec<_> = fluxes.iter().copied().filter(|flux| flux.is_finite()).collect();
        let error = median(errors.unwrap_or_default().iter().copied().filter(|&error| error > 0.0));
        let noise = LIMIT_IN_ERRORS * error.unwrap_or_else(|| step_scatter(&known));
        let (low, high) = extremes(known.into_iter().filter(|&flux| flux != 0.0 && flux < noise))?;
        let limit = -2.5 * libm::log10(noise.max(-lowest / DEEPEST));
        (low < high).then_some(Self { limit, is_always_in_view: in_view })
    }

    fn flux_at_limit(self) -> f64 {
        libm::exp10(-0.4 * self.limit)
    }

    /// A flux and its error, as a magnitude on this scale and its error.
    pub fn magnitude(self, (flux, error): (f64, f64)) -> (f64, f64) {
        let least = self.flux_at_limit();
        if flux < least {
            (self.limit + MAG_PER_FRACTION * (1.0 - flux / least), MAG_PER_FRACTION * error / least)
        } else {
            usual_magnitude((flux, error))
        }
    }

    /// The reverse of [`magnitude`](Self::magnitude).
    pub fn flux(self, (mag, error): (f64, f64)) -> (f64, f64) {
        let unit = libm::exp10(-0.4 * mag.min(self.limit));
        let beyond = (mag - self.limit) / MAG_PER_FRACTION;
        (unit * if beyond <= 0.0 { 1.0 } else { 1.0 - beyond }, unit * error / MAG_PER_FRACTION)
    }

    /// A magnitude on this scale and its error, on the usual scale. NaN if the flux is not positive.
    pub fn usual(self, (mag, error): (f64, f64)) -> (f64, f64) {
        if mag > self.limit { usual_magnitude(self.flux((mag, error))) } else { (mag, error) }
    }

    /// The frames at the start or the end of a night in which a source abruptly has no flux. It may
    /// be eclipsed, but more often it is off the detector, and the fluxes cannot tell which.
    pub(crate) fn vanished(self, mags: &[f64]) -> Option<Range<usize>> {
        let usual = median(mags.iter().copied().filter(|&mag| mag <= self.limit))?;
        let is_bright = |frame: usize| {
            mags.get(frame).is_some_and(|&mag| mag < (usual + HALF_AS_BRIGHT).min(self.limit - 1.0))
        };
        let first = mags.iter().position(|&mag| mag <= self.limit)?;
        let last = mags.iter().rposition(|&mag| mag <= self.limit)?;
        let ends = [(0..first, first + 1), (last + 1..mags.len(), last.wrapping_sub(1))];
        let is_abrupt = |(frames, beside): &(Range<usize>, usize)| {
            let measured = mags[frames.clone()].iter().filter(|mag| mag.is_finite());
            measured.count() > 1 && is_bright(*beside)
        };
        ends.into_iter().filter(|_| !self.is_always_in_view).find(is_abrupt).map(|end| end.0)
    }
}

/// A flux and its error as a magnitude and its error. NaN unless the flux is positive.
pub(crate) fn usual_magnitude((flux, error): (f64, f64)) -> (f64, f64) {
    let flux = if flux > 0.0 { flux } else { f64::NAN };
    (-2.5 * libm::log10(flux), MAG_PER_FRACTION * error / flux)
}
