use super::model::{FaultModel, Sharing};
use crate::SimulatedSource;
use crate::process::Process;

/// Thin cloud: one damped random walk that dims all sources alike.
#[derive(Clone, Copy, Debug)]
pub struct Transparency {
    /// Its standard deviation.
    pub sigma: f64,
    /// The correlation time.
    pub tau: f64,
}

impl FaultModel for Transparency {
    fn name(&self) -> &'static str {
        "transparency"
    }

    fn fingerprint(&self) -> String {
        format!("Transparency {{ sigma: {:?}, tau: {:?} }}", self.sigma, self.tau)
    }

    fn process(&self, times: &[f64], _: &SimulatedSource) -> Option<(Process, Sharing)> {
        Some((Process::damped(times, self.sigma, self.tau), Sharing::Shared))
    }
}
