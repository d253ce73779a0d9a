use super::model::{FaultModel, Sharing};
use crate::SimulatedSource;
use crate::process::Process;

/// Changing seeing: one damped random walk, to which each source responds in its own way, as
/// neighbours and host galaxies spill into apertures. The responses are normal, and are drawn anew
/// in each run.
#[derive(Clone, Copy, Debug)]
pub struct Seeing {
    /// The standard deviation of the effect on a typical source.
    pub sigma: f64,
    /// The correlation time.
    pub tau: f64,
}

impl FaultModel for Seeing {
    fn name(&self) -> &'static str {
        "seeing"
    }

    fn fingerprint(&self) -> String {
        format!("Seeing {{ sigma: {:?}, tau: {:?} }}", self.sigma, self.tau)
    }

    fn process(&self, times: &[f64], _: &SimulatedSource) -> Option<(Process, Sharing)> {
        Some((Process::damped(times, self.sigma, self.tau), Sharing::SharedUnevenly))
    }
}
