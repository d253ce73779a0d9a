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
    /// A run that could not be tested is no evidence either way. `None` if none could be.
    pub fn of(Count { rejections, failed }: Count, runs: u64) -> Option<Self> {
        let interval = wilson_interval(rejections, runs - failed)?;
        Some(Self { value: rejections as f64 / (runs - failed) as f64, interval })
    }
}
