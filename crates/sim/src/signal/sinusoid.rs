use super::model::SignalModel;
use crate::process::Process;

/// amplitude × sin 2π(t / period + phase).
#[derive(Clone, Copy, Debug)]
pub struct Sinusoid {
    /// Half the range from peak to peak.
    pub amplitude: f64,
    /// The period.
    pub period: f64,
    /// The phase at the first frame, in cycles. `None` draws it anew in each run.
    pub phase: Option<f64>,
}

impl SignalModel for Sinusoid {
    fn name(&self) -> &'static str {
        "sinusoid"
    }

    fn fingerprint(&self) -> String {
        let Self { amplitude, period, phase } = self;
        format!("Sinusoid {{ amplitude: {amplitude:?}, period: {period:?}, phase: {phase:?} }}")
    }

    fn size(&self) -> (&'static str, f64) {
        ("amplitude", self.amplitude)
    }

    fn is_random(&self) -> bool {
        self.phase.is_none()
    }

    fn process(&self, times: &[f64]) -> Process {
        let parts = times.iter().map(|time| {
            let cycles = time / self.period + self.phase.unwrap_or(0.0);
            let (sin, cos) = libm::sincos(std::f64::consts::TAU * cycles);
            (self.amplitude * cos, self.amplitude * sin)
        });
        match self.phase {
            Some(_) => Process::Fixed(parts.map(|(_, sin)| sin).collect()),
            None => Process::Phased(parts.collect()),
        }
    }
}
