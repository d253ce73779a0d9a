//! Numbers that describe curves and rates, as opposed to tests.

use statrs::distribution::{Discrete, Hypergeometric};
use statrs::statistics::{Data, Min, OrderStatistics};

use crate::distribution::Null;
pub use crate::order::median_of;

/// The mean, or NaN of no values.
pub fn mean(values: &[f64]) -> f64 {
    let first = values.first().copied().unwrap_or(f64::NAN);
    first + values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64
}

/// The variance, dividing by N − 1. NaN of fewer than two values.
pub fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    let squares: f64 = values.iter().map(|value| (value - centre) * (value - centre)).sum();
    squares / values.len().saturating_sub(1) as f64
}

/// The median, or NaN of no values or of any NaN. It reorders them.
pub fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() || values.iter().any(|value| value.is_nan()) {
        return f64::NAN;
    }
    OrderStatistics::median(&mut Data::new(values))
}

/// Pearson's correlation coefficient.
pub(crate) fn correlation(x: &[f64], y: &[f64]) -> f64 {
    let (x0, y0) = (mean(x), mean(y));
    let products: f64 = x.iter().zip(y).map(|(x, y)| (x - x0) * (y - y0)).sum();
    products / (x.len() as f64 - 1.0) / (variance(x) * variance(y)).sqrt()
}

fn mean_square(errors: &[f64]) -> f64 {
    errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64
}

fn root_if_positive(square: f64) -> Option<f64> {
    (square > 0.0).then(|| square.sqrt())
}

/// sqrt((max − min)² − 2e²), in magnitudes (Heidt and Wagner 1996).
pub fn amplitude(curve: &[f64], errors: &[f64]) -> Option<f64> {
    let range = curve.iter().copied().reduce(f64::max)? - curve.iter().copied().reduce(f64::min)?;
    root_if_positive(range * range - 2.0 * mean_square(errors))
}

/// The [`amplitude`] of fluxes in per cent of their mean, and its error from those of the highest
/// and the lowest.
pub fn percent_amplitude(fluxes: &[f64], errors: &[f64]) -> Option<(f64, f64)> {
    let by_flux = |a: &usize, b: &usize| fluxes[*a].total_cmp(&fluxes[*b]);
    let (low, high) = ((0..fluxes.len()).min_by(by_flux)?, (0..fluxes.len()).max_by(by_flux)?);
    let (value, percent) = (amplitude(fluxes, errors)?, 100.0 / mean(fluxes));
    let error = (fluxes[high] - fluxes[low]) / value * libm::hypot(errors[low], errors[high]);
    Some((percent * value, percent * error))
}

/// The [`amplitude`] of pure noise whose range is the expected one for these error bars.
pub fn noise_amplitude(errors: &[f64]) -> Option<f64> {
    // The expected range of N normal values is ∫ 1 − Φ^N − (1 − Φ)^N, which is even in z.
    const STEP: f64 = 0.05;
    let all_below = |z: f64| libm::exp(errors.len() as f64 * Null::NormalBelow.ln_p(z));
    let inside = |z: f64| 1.0 - all_below(z) - all_below(-z);
    let range =
        STEP * (inside(0.0) + 2.0 * (1..200).map(|i| inside(STEP * f64::from(i))).sum::<f64>());
    root_if_positive((range * range - 2.0) * mean_square(errors))
}

/// F_var = sqrt(S² − e²) / mean of fluxes, and its error (Vaughan et al. 2003). A negative excess
/// variance has no value.
pub fn fractional_variability(fluxes: &[f64], errors: &[f64]) -> Option<(f64, f64)> {
    let (n, level, noise) = (fluxes.len() as f64, mean(fluxes), mean_square(errors));
    let value = root_if_positive(variance(fluxes) - noise)? / level;
    let from_excess = (0.5 / n).sqrt() * noise / (level * level * value);
    Some((value, libm::hypot(from_excess, (noise / n).sqrt() / level)))
}

/// The duty cycle, in per cent: Σ(Vᵢ Tᵢ) / Σ Tᵢ over nights, each given as whether it was variable and
/// its length. For one source, the factor 1 + z cancels.
pub fn duty_cycle(nights: &[(bool, f64)]) -> Option<f64> {
    let total: f64 = nights.iter().map(|night| night.1).sum();
    let variable: f64 = nights.iter().map(|night| f64::from(night.0) * night.1).sum();
    (total > 0.0 && total.is_finite()).then(|| 100.0 * variable / total)
}

/// The same with weights of 1 / Tᵢ (Romero et al. 1999), so that the shortest night counts most.
pub fn romero_duty_cycle(nights: &[(bool, f64)]) -> Option<f64> {
    duty_cycle(&Vec::from_iter(
        nights.iter().map(|&(is_variable, length)| (is_variable, 1.0 / length)),
    ))
}

/// The half width of a 95% interval, in standard deviations.
pub(crate) const Z_95: f64 = 1.959_963_984_540_054;

/// The 95% Wilson interval of a rate. `None` of no trials.
pub fn wilson_interval(successes: u64, trials: u64) -> Option<(f64, f64)> {
    const Z: f64 = Z_95;
    let (k, n) = (successes as f64, trials as f64);
    let (centre, half) = (k + Z * Z / 2.0, Z * (k * (n - k) / n + Z * Z / 4.0).sqrt());
    let low = if successes == 0 { 0.0 } else { (centre - half) / (n + Z * Z) };
    let high = if successes == trials { 1.0 } else { (centre + half) / (n + Z * Z) };
    (trials > 0).then_some((low, high))
}

/// Benjamini and Hochberg's q values, for p values in rising order.
pub fn q_values(sorted_p: &[f64]) -> Vec<f64> {
    let (count, mut least) = (sorted_p.len() as f64, 1.0_f64);
    let mut q = sorted_p.to_vec();
    for (rank, q) in q.iter_mut().enumerate().rev() {
        least = least.min(*q * count / (rank + 1) as f64);
        *q = least;
    }
    q
}

/// The two-sided p of two counts of successes having one rate: twice the smaller tail of Fisher's
/// exact test, which holds for counts near zero as well.
pub fn same_rate_p(first: (u64, u64), second: (u64, u64)) -> f64 {
    let is_lower = first.0 as f64 * second.1 as f64 <= second.0 as f64 * first.1 as f64;
    let ((successes, trials), other) = if is_lower { (first, second) } else { (second, first) };
    let Ok(law) = Hypergeometric::new(trials + other.1, successes + other.0, trials) else {
        return f64::NAN;
    };
    // The terms fall fast, and a sum from zero would take as many steps as there are successes.
    let terms = (law.min()..=successes).rev().map(|count| libm::exp(law.ln_pmf(count)));
    let first_term = libm::exp(law.ln_pmf(successes));
    (2.0 * terms.take_while(|&term| term > first_term * f64::EPSILON).sum::<f64>()).min(1.0)
}
