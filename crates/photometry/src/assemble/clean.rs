//! From values as written to magnitudes, with every kind of missing value as NaN.

use crate::faint::FaintScale;
use crate::field::{Source, convert};
use crate::layout::{Series, Uncertainty};
use crate::magnitudes::{IMPOSSIBLE, MAG_PER_FRACTION, NEAR_ZERO};
use crate::median::{extremes, median, step_scatter};
use crate::pick::pick;
use crate::table::number::LIMIT;
use crate::vocabulary::meaning::Scale;
use crate::words::{count, list};

/// What a flagged value is replaced with, so that it can be counted.
pub(super) const FLAGGED: f64 = f64::NEG_INFINITY;
/// Markers such as 99 and 99.999 lie beyond this.
const LARGE_MARKER: f64 = 90.0;
/// Up to one bad error bar in so many marks a bad value. More are those of observers who give none.
const BAD_BARS_ONE_IN: usize = 5;
/// The markers 9.9, 9.99, 9.999 and so on lie here, and so may real magnitudes.
const NINES: std::ops::Range<f64> = 9.8..10.0;

/// What was taken as missing, and why.
#[derive(Default)]
pub(super) struct MissingCounts {
    flagged: usize,
    limits: usize,
    markers: usize,
    non_positive: usize,
    bad_errors: usize,
    estimated_errors: usize,
    without_errors: Vec<String>,
    with_zero_flux: Vec<String>,
}

impl MissingCounts {
    pub(super) fn add(&mut self, other: Self) {
        self.flagged += other.flagged;
        self.limits += other.limits;
        self.markers += other.markers;
        self.non_positive += other.non_positive;
        self.bad_errors += other.bad_errors;
        self.estimated_errors += other.estimated_errors;
        self.without_errors.extend(other.without_errors);
        self.with_zero_flux.extend(other.with_zero_flux);
    }

    pub(super) fn notes(self) -> Vec<String> {
        let causes = [
            (self.flagged, "saturated or flagged (`--keep-flagged` keeps them)"),
            (self.limits, "a limit or a doubtful estimate"),
            (self.markers, "a marker such as 99.999, or 0 among real magnitudes"),
            (self.non_positive, "a flux of 0 or less that is far from all the others"),
            (self.bad_errors, "no usable error bar, so that no test uses them"),
        ];
        let causes = causes.into_iter().filter(|(values, _)| *values > 0);
        let mut notes: Vec<_> = causes
            .map(|(n, cause)| format!("{} taken as missing: {cause}", count(n, "value")))
            .collect();
        if self.estimated_errors > 0 {
            notes.push(format!(
                "no error bar for {}: beside values that have one, their own scatter stands in",
                count(self.estimated_errors, "value")
            ));
        }
        if !self.without_errors.is_empty() {
            notes.push(format!(
                "the error bars of {} are not used: all are missing or 0",
                list(self.without_errors, 5)
            ));
        }
        if !self.with_zero_flux.is_empty() {
            notes.push(format!(
                "some fluxes of {} are 0 or less; a source is tested with them, on a scale that is \
                 linear at faint fluxes, but they give no magnitude and serve in no comparison star",
                list(self.with_zero_flux, 5)
            ));
        }
        notes
    }
}

/// How the values of one column are to be taken.
pub(super) struct Reading<'a> {
    pub(super) series: &'a Series,
    pub(super) is_differential: bool,
    pub(super) keep_flagged: bool,
}

impl Reading<'_> {
    /// A source from its values in frame order, and their errors or S/N.
    pub(super) fn source(
        &self,
        name: String,
        mut mags: Vec<f64>,
        mut errors: Option<Vec<f64>>,
    ) -> (Source, MissingCounts) {
        let series = self.series;
        let as_written = series.scale == Scale::Mag
            && !series.negated
            && !matches!(series.uncertainty, Some(Uncertainty::Snr(_)));
        if as_written && is_clean(&mags, errors.as_deref()) {
            return (Source { name, mags, errors, ..Source::default() }, MissingCounts::default());
        }
        let mut missing = MissingCounts {
            flagged: blank(&mut mags, |v| v == FLAGGED),
            limits: blank(&mut mags, |v| v == LIMIT),
            ..MissingCounts::default()
        };
        missing.markers = match series.scale {
            Scale::Mag => blank_markers(&mut mags, self.is_differential),
            _ => blank_flux_markers(&mut mags),
        };
        // ASAS-SN and others mark an upper limit by an error of 99.99, however many there are.
        let is_marker = |error: f64| error >= LARGE_MARKER && is_nines(error);
        if let (Some(bars), true) = (&errors, as_written)
            && bars.iter().any(|&bar| bar > 0.0 && bar < NINES.start)
        {
            let limits = mags
                .iter_mut()
                .zip(bars)
                .filter(|(mag, bar)| mag.abs() < IMPOSSIBLE && is_marker(**bar));
            missing.limits += limits.map(|(mag, _)| *mag = f64::NAN).count();
        }
        let mut faint_scale = None;
        if series.scale == Scale::Mag {
            self.put_in_magnitudes(&mut mags, errors.as_deref_mut().unwrap_or_default());
        } else {
            self.put_in_fluxes(&mut mags, errors.as_deref_mut().unwrap_or_default());
            faint_scale = FaintScale::of(&mags, errors.as_deref());
            match faint_scale {
                Some(_) => missing.with_zero_flux.push(name.clone()),
                None => missing.non_positive = blank(&mut mags, |flux| flux <= 0.0),
            }
            let scale = faint_scale.unwrap_or(FaintScale::USUAL);
            convert(&mut mags, &mut errors, |_, flux| scale.magnitude(flux));
        }
        let mut estimated_error = None;
        if let Some(bars) = &mut errors {
            let (mut measured, mut bad) = (0, 0);
            for (mag, bar) in mags.iter().zip(bars.iter_mut()) {
                let usable = *bar > 0.0 && bar.is_finite();
                measured += usize::from(!mag.is_nan());
                bad += usize::from(!mag.is_nan() && !usable);
                *bar = if usable && !mag.is_nan() { *bar } else { f64::NAN };
            }

            if bad > 0 && bad == measured {
                missing.without_errors.push(name.clone());
                errors = None;
            } else if BAD_BARS_ONE_IN * bad > measured {
                missing.estimated_errors = bad;
                estimated_error = Some(estimate_errors(&mags, bars));
            } else if bad > 0 {
                missing.bad_errors = bad;
                let unusable = mags.iter_mut().zip(bars).filter(|(_, bar)| bar.is_nan());
                unusable.for_each(|(mag, _)| *mag = f64::NAN);
            }
        }
        let faint_scales = faint_scale.map(|scale| vec![scale; mags.len()]);
        let is_always_in_view = self.keep_flagged;
        (
            Source {
                name,
                mags,
                errors,
                estimated_error,
                faint_scales,
                is_always_in_view,
                ..Source::default()
            },
            missing,
        )
    }

    /// Gives magnitudes their usual sign, and errors in magnitudes.
    fn put_in_magnitudes(&self, mags: &mut [f64], errors: &mut [f64]) {
        let is_marker = |error: f64| error >= LARGE_MARKER || (error > 0.0 && is_nines(error));
        for (error, mag) in errors.iter_mut().zip(&*mags) {
            *error = match self.series.uncertainty {
                Some(Uncertainty::Snr(_)) => MAG_PER_FRACTION / *error,
                _ if is_marker(*error) && mag.abs() < IMPOSSIBLE => f64::NAN,
                _ => *error,
            };
        }
        mags.iter_mut().filter(|_| self.series.negated).for_each(|mag| *mag = -*mag);
    }

    /// Makes the values proportional to the source's flux, and puts their errors in the same unit.
    fn put_in_fluxes(&self, values: &mut [f64], errors: &mut [f64]) {
        // With r = C / (total - C), the star's share of the common total is r / (1 + r).
        let total = |value: f64| if self.series.scale == Scale::Flux { 1.0 } else { 1.0 + value };
        for (error, &value) in errors.iter_mut().zip(&*values) {
            let in_value = match self.series.uncertainty {
                Some(Uncertainty::Snr(_)) => value / *error,
                Some(Uncertainty::Magnitudes(_)) => value.abs() * *error / MAG_PER_FRACTION,
                _ => *error,
            };
            *error = in_value / (total(value) * total(value));
        }
        values.iter_mut().for_each(|value| *value /= total(*value));
    }
}

/// Gives the magnitudes that lack an error bar their scatter from one to the next, and returns it. It
/// is at least the usual error bar, so that they never outweigh the others.
fn estimate_errors(mags: &[f64], bars: &mut [f64]) -> f64 {
    let lacking: Vec<_> =
        (0..mags.len()).filter(|&frame| mags[frame].is_finite() && bars[frame].is_nan()).collect();
    let usual = median(bars.iter().copied()).unwrap_or(0.0);
    // The next larger number tells the estimate from a real error bar.
    let estimate = step_scatter(&pick(mags, &lacking)).max(usual.next_up());
    lacking.into_iter().for_each(|frame| bars[frame] = estimate);
    estimate
}

/// True only if a curve has nothing to take as missing. It has no branches, and so is fast.
fn is_clean(mags: &[f64], errors: Option<&[f64]>) -> bool {
    let is_odd = |size: f64| (size == 0.0) | (size >= IMPOSSIBLE) | NINES.contains(&size);
    let is_fine = |(mag, &bar): (&f64, &f64)| {
        (mag.is_nan() & bar.is_nan()) | (!mag.is_nan() & (bar > 0.0) & (bar < NINES.start))
    };
    !mags.iter().fold(false, |any, mag| any | is_odd(mag.abs()))
        && mags.iter().zip(errors.unwrap_or_default()).fold(true, |all, pair| all & is_fine(pair))
}

fn blank(values: &mut [f64], is_missing: impl Fn(f64) -> bool) -> usize {
    values.iter_mut().filter(|value| is_missing(**value)).map(|value| *value = f64::NAN).count()
}

/// 99, -999, 99.999, 9.9999 and the like, also after storage in single precision.
pub(super) fn is_nines(value: f64) -> bool {
    let size = value.abs();
    if !NINES.contains(&size) && size < 98.0 {
        return false;
    }
    let next_power = [10.0, 100.0, 1e3, 1e4, 1e5, 1e6].into_iter().find(|&power| size < power);
    let is_short_by = |power: f64, short: f64| (size - (power - short)).abs() <= 1e-7 * power;
    next_power.is_some_and(|power| {
        [1.0, 0.1, 0.01, 1e-3, 1e-4, 1e-5].iter().any(|&short| is_short_by(power, short))
    })
}

/// A value is a marker only if it is out of place, so constant and unusual columns stay as written.
pub(super) fn blank_markers(mags: &mut [f64], differential: bool) -> usize {
    let suspect = |value: f64| value == 0.0 || value.abs() >= IMPOSSIBLE || is_nines(value);
    if !mags.iter().any(|&value| suspect(value)) {
        return 0;
    }
    let mut markers = 0;
    let sizes = || mags.iter().map(|value| value.abs());
    if sizes().any(|size| size > 0.0 && size < IMPOSSIBLE)
        && !sizes().any(|size| (IMPOSSIBLE..LARGE_MARKER).contains(&size))
    {
        markers += blank(mags, |value| value.abs() >= LARGE_MARKER);
    }
    let rest = extremes(mags.iter().copied().filter(|&value| value != 0.0 && !is_nines(value)));
    let Some((low, high)) = rest else {
        return markers + blank(mags, |value| value.abs() >= LARGE_MARKER);
    };
    let margin = (high - low).max(NEAR_ZERO);
    let apart = |value: f64| value < low - margin || value > high + margin;
    markers
        + blank(mags, |value| (is_nines(value) || (value == 0.0 && !differential)) && apart(value))
}

/// A flux such as 99999 or −99 is a marker if it is over twice as far from 0 as any other of its sign.
fn blank_flux_markers(fluxes: &mut [f64]) -> usize {
    let Some((low, high)) = extremes(fluxes.iter().copied()) else { return 0 };
    if !is_nines(low) && !is_nines(high) {
        return 0;
    }
    let rest = extremes(fluxes.iter().copied().filter(|&flux| !is_nines(flux)));
    rest.map_or(0, |(low, high)| {
        blank(fluxes, |flux| flux > 2.0 * high.max(0.0) || flux < 2.0 * low.min(0.0))
    })
}
