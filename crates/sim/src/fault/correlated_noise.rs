use super::model::{FaultModel, Sharing};
use crate::SimulatedSource;
use crate::process::Process;

/// A damped random walk of its own in every source, which the error bars leave out.
#[derive(Clone, Copy, Debug)]
pub struct CorrelatedNoise {
    /// Its standard deviation over the source's white noise.
    pub ratio: f64,
    /// A further standard deviation, the same for all sources, added in quadrature.
    pub sigma: f64,
    /// The correlation time.
    pub tau: f64,
}

impl FaultModel for CorrelatedNoise {
    fn name(&self) -> &'static str {
        "correlated_noise"
    }

    fn fingerprint(&self) -> String {
        let Self { ratio, sigma, tau } = self;
        format!("CorrelatedNoise {{ ratio: {ratio:?}, sigma: {sigma:?}, tau: {tau:?} }}")
    }

    fn process(&self, times: &[f64], source: &SimulatedSource) -> Option<(Process, Sharing)> {
        let sigma = libm::hypot(self.ratio * source.noise(), self.sigma);
        Some((Process::damped(times, sigma, self.tau), Sharing::Own))
    }
}
