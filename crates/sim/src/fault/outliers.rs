use super::model::{FaultModel, Sharing};
use crate::SimulatedSource;
use crate::process::Process;

/// Cosmic rays and bad pixels: single measurements that are far off.
#[derive(Clone, Copy, Debug)]
pub struct Outliers {
    /// The share of measurements that are hit.
    pub rate: f64,
    /// The standard deviation of a hit.
    pub size: f64,
}

impl FaultModel for Outliers {
    fn name(&self) -> &'static str {
        "outliers"
    }

    fn fingerprint(&self) -> String {
        format!("Outliers {{ rate: {:?}, size: {:?} }}", self.rate, self.size)
    }

    fn process(&self, _: &[f64], _: &SimulatedSource) -> Option<(Process, Sharing)> {
        Some((Process::Spikes { rate: self.rate, size: self.size }, Sharing::Own))
    }
}
