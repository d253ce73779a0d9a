use super::model::{FaultModel, Sharing};
use crate::SimulatedSource;
use crate::process::Process;
use crate::random::{Key, Stream};

/// Error bars that misstate the noise. The magnitudes are unchanged.
#[derive(Clone, Copy, Debug)]
pub struct WrongErrors {
    /// The true errors over the quoted ones.
    pub factor: f64,
    /// The standard deviation of the factor's logarithm from source to source. A source's own factor
    /// depends on its name alone, so it is the same in every run and for every seed.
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

    fn understatement(&self, source: &SimulatedSource) -> f64 {
        let mut factor = self.factor;
        Stream::new(Key::new(0, &source.name, self.name()), 0)
            .normals(1, |_, deviate| factor *= libm::exp(self.scatter * deviate.0[0]));
        factor
    }
}
