/// The upper median of the finite values.
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The usual step between sorted times. Ties come from rounding, and are left out.
pub(crate) fn usual_step(times: &[f64]) -> Option<f64> {
    median(times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0.0))
}

/// The least and the greatest of the values that are not NaN.
pub(crate) fn extremes(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let start = (f64::INFINITY, f64::NEG_INFINITY);
    let (low, high) = values.into_iter().fold(start, |(low, high), v| (low.min(v), high.max(v)));
    (low <= high).then_some((low, high))
}

/// The range of the finite values, without the highest and the lowest one in 50.
pub(crate) fn central_range(values: &[f64]) -> f64 {
    let mut values: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    values.sort_unstable_by(f64::total_cmp);
    let outliers = values.len() / 50;
    values.iter().nth_back(outliers).map_or(0.0, |high| high - values[outliers])
}

/// A standard deviation that outliers do not sway, from the median absolute deviation.
pub(crate) fn scatter(values: &[f64]) -> f64 {
    let middle = median(values.iter().copied()).unwrap_or(0.0);
    1.4826 * median(values.iter().map(|value| (value - middle).abs())).unwrap_or(0.0)
}

/// The same from the steps between successive values, which slow changes do not sway either.
pub(crate) fn step_scatter(values: &[f64]) -> f64 {
    let steps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    scatter(&steps) / std::f64::consts::SQRT_2
}
