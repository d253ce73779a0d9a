use super::model::SignalModel;
use crate::process::Process;

/// A brightening with an exponential rise and an exponential decay, in magnitudes.
#[derive(Clone, Copy, Debug)]
pub struct Flare {
    /// How much brighter the source is at the peak.
    pub amplitude: f64,
    /// The e-folding time of the rise.
    pub rise: f64,
    /// The e-folding time of the decay.
    pub decay: f64,
    /// The time of the peak, from the first frame. `None` draws it anew within each night.
    pub at: Option<f64>,
}

impl SignalModel for Flare {
    fn name(&self) -> &'static str {
        "flare"
    }

    fn fingerprint(&self) -> String {
        let Self { amplitude, rise, decay, at } = self;
        format!(
            "Flare {{ amplitude: {amplitude:?}, rise: {rise:?}, decay: {decay:?}, at: {at:?} }}"
        )
    }

    fn size(&self) -> (&'static str, f64) {
        ("amplitude", self.amplitude)
    }

    fn fills_night(&self) -> bool {
        self.at.is_none()
    }

    fn is_random(&self) -> bool {
        self.at.is_none()
    }

    fn process(&self, times: &[f64]) -> Process {
        let (earliest, latest) = self.at.map_or((times[0], times[times.len() - 1]), |at| (at, at));
        let Self { rise, decay, amplitude, .. } = *self;
        Process::Pulse { times: times.to_vec(), earliest, latest, rise, decay, height: -amplitude }
    }
}
