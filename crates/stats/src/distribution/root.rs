/// The root of a decreasing `f` between `low` and `high`, by false position with the Illinois
/// rule. It bisects after any step that fails to halve the residual, so it always converges.
pub(crate) fn falling_root(
    f: impl Fn(f64) -> f64,
    mut low: f64,
    mut high: f64,
    tolerance: f64,
) -> f64 {
    let (mut at_low, mut at_high) = (f(low), f(high));
    let (mut residual, mut bisect, mut raised_low) = (f64::INFINITY, true, None);
    loop {
        let secant = low + (high - low) * at_low / (at_low - at_high);
        let x = if !bisect && secant > low && secant < high { secant } else { 0.5 * (low + high) };
        let value = f(x);
        if value.abs() <= tolerance || x <= low || x >= high {
            return x;
        }
        bisect = value.abs() >= 0.5 * residual || !value.is_finite();
        residual = residual.min(value.abs());
        let stalled = if raised_low == Some(value > 0.0) { 0.5 } else { 1.0 };
        if value > 0.0 {
            (low, at_low, at_high) = (x, value, at_high * stalled);
        } else {
            (high, at_high, at_low) = (x, value, at_low * stalled);
        }
        raised_low = Some(value > 0.0);
    }
}
