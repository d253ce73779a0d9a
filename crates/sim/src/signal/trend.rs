use super::model::SignalModel;
use crate::process::Process;

/// A straight line in time, through zero at the middle of the night.
#[derive(Clone, Copy, Debug)]
pub struct Trend {
    /// The change in magnitude. A positive one is a fading.
    pub change: f64,
    /// The time that the change takes. `None` is the whole night.
    pub per: Option<f64>,
}

impl SignalModel for Trend {
    fn name(&self) -> &'static str {
        "trend"
    }

    fn fingerprint(&self) -> String {
        format!("Trend {{ change: {:?}, per: {:?} }}", self.change, self.per)
    }

    fn size(&self) -> (&'static str, f64) {
        ("change", self.change)
    }

    fn per(&self) -> Option<f64> {
        self.per
    }

    fn fills_night(&self) -> bool {
        self.per.is_none()
    }

    fn is_random(&self) -> bool {
        false
    }

    fn process(&self, times: &[f64]) -> Process {
        let (middle, length) =
            ((times[0] + times[times.len() - 1]) / 2.0, times[times.len() - 1] - times[0]);
        let slope = if length > 0.0 { self.change / self.per.unwrap_or(length) } else { 0.0 };
        Process::Fixed(times.iter().map(|time| slope * (time - middle)).collect())
    }
}
