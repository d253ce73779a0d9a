use std::fmt::Debug;
use std::sync::Arc;

use crate::SimulatedSource;
use crate::process::Process;

/// How a fault's random numbers are shared among the sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sharing {
    /// Each source has its own.
    Own,
    /// All sources have the same.
    Shared,
    /// All have the same, times a normal deviate that each source draws once in each run.
    SharedUnevenly,
}

/// The definition of a fault.
pub(crate) trait FaultModel: Debug + Send + Sync + 'static {
    /// Its name, on which its random numbers depend.
    fn name(&self) -> &'static str;

    /// The model and its parameters as text. Stored results hold a hash of it, so it must never change.
    fn fingerprint(&self) -> String;

    /// What it adds to a source's magnitudes.
    fn process(&self, times: &[f64], source: &SimulatedSource) -> Option<(Process, Sharing)>;

    /// The median of a source's true errors over its quoted ones.
    fn understatement(&self) -> f64 {
        1.0
    }

    /// The standard deviation of that ratio's logarithm. Each source draws its ratio in each run.
    fn understatement_scatter(&self) -> f64 {
        0.0
    }
}

/// Something that goes wrong on a real night, for every source.
#[derive(Clone, Debug)]
pub struct Fault(pub(crate) Arc<dyn FaultModel>);

impl<M: FaultModel> From<M> for Fault {
    fn from(model: M) -> Self {
        Self(Arc::new(model))
    }
}
