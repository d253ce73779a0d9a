use microvar_sim::Count;
use microvar_stats::measure::wilson_interval;

/// The share of simulated nights on which a test rejected constancy.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rate {
    /// The share.
    pub value: f64,
    /// The ends of its 95% interval.
    pub interval: (f64, f64),
}

impl Rate {
    /// A run in which the test has no value is no rejection. `None` if it has one in no run.
    ///
    /// The interval is Wilson's. The error of a simulated critical value is independent of that of the
    /// runs, so on each side the two are added in quadrature.
    pub fn of(count: Count, runs: u64) -> Option<Self> {
        let (low, high) =
            wilson_interval(count.rejections, runs).filter(|_| count.failed < runs)?;
        let value = count.rejections as f64 / runs as f64;
        let widening = |half_width: f64, nights: u64| {
            libm::hypot(half_width, nights as f64 / runs as f64) - half_width
        };
        let low = low - widening(value - low, count.marginal);
        let high = high + widening(high - value, count.near_misses);
        Some(Self { value, interval: (low.max(0.0), high.min(1.0)) })
    }
}
