use std::fmt::Debug;
use std::sync::Arc;

use crate::process::Process;

/// The definition of a signal.
pub(crate) trait SignalModel: Debug + Send + Sync + 'static {
    /// Its name, on which its random numbers depend.
    fn name(&self) -> &'static str;

    /// The model and its parameters as text. Stored results hold a hash of it, so it must never change.
    fn fingerprint(&self) -> String;

    /// The name and value, in magnitudes, of the parameter that sets its size.
    fn size(&self) -> (&'static str, f64);

    fn process(&self, times: &[f64]) -> Process;

    /// The time, in seconds, over which it changes by its size, if that is one of its parameters.
    fn per(&self) -> Option<f64> {
        None
    }

    /// Whether it is fitted into the night, so that a shorter night holds the same change.
    fn fills_night(&self) -> bool {
        false
    }

    /// The most frames that it can be drawn on.
    fn most_frames(&self) -> usize {
        usize::MAX
    }
}

/// One component of a source's variability.
#[derive(Clone, Debug)]
pub struct Signal {
    pub(crate) model: Arc<dyn SignalModel>,
    pub(crate) scale: f64,
}

impl Signal {
    /// The same signal, with the same random numbers, `factor` times as large.
    pub fn scaled(&self, factor: f64) -> Self {
        Self { model: self.model.clone(), scale: self.scale * factor }
    }

    /// The model's name, the name of the parameter that sets its size, and that size in magnitudes.
    pub fn size(&self) -> (&'static str, &'static str, f64) {
        let (parameter, size) = self.model.size();
        (self.model.name(), parameter, size * self.scale)
    }

    /// The time over which it changes by its size, if it was given one.
    pub fn per(&self) -> Option<f64> {
        self.model.per()
    }

    /// Whether it is fitted into the night, so that a shorter night holds the same change.
    pub fn fills_night(&self) -> bool {
        self.model.fills_night()
    }

    /// The most frames that it can be drawn on.
    pub fn most_frames(&self) -> usize {
        self.model.most_frames()
    }
}

impl<M: SignalModel> From<M> for Signal {
    fn from(model: M) -> Self {
        Self { model: Arc::new(model), scale: 1.0 }
    }
}
