use super::model::{FaultModel, Sharing};
use crate::SimulatedSource;
use crate::process::Process;

/// Error bars that misstate the noise. The magnitudes are unchanged.
#[derive(Clone, Copy, Debug)]
pub struct WrongErrors {
    /// The true errors over the quoted ones.
    pub factor: f64,
    /// The standard deviation of the factor's logarithm from source to source. Each source draws its
    /// factor anew in each run.
    pub scatter: f64,
}

impl FaultModel for WrongErrors {
    fn name(&self) -> &'static str {
        "wrong_errors"
    }

    fn fingerprint(&self) -> String {
        format!("WrongErrors {{ factor: {:?}, scatter: {:?} }}", self.factor, self.scatter)
    }

    fn process(&self, _: &[f64], _: &SimulatedSource) -> Option<(Process, Sharing)> {
        None
    }

    fn understatement(&self) -> f64 {
        self.factor
    }

    fn understatement_scatter(&self) -> f64 {
        self.scatter
    }
}
