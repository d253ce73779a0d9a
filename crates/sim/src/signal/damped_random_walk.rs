use super::model::SignalModel;
use crate::process::Process;

/// A damped random walk: stationary, with covariance σ² exp(−|Δt| / τ).
#[derive(Clone, Copy, Debug)]
pub struct DampedRandomWalk {
    /// The long-term standard deviation.
    pub sigma: f64,
    /// The damping time.
    pub tau: f64,
}

impl SignalModel for DampedRandomWalk {
    fn name(&self) -> &'static str {
        "damped_random_walk"
    }

    fn fingerprint(&self) -> String {
        format!("DampedRandomWalk {{ sigma: {:?}, tau: {:?} }}", self.sigma, self.tau)
    }

    fn size(&self) -> (&'static str, f64) {
        ("sigma", self.sigma)
    }

    fn process(&self, times: &[f64]) -> Process {
        Process::damped(times, self.sigma, self.tau)
    }
}
