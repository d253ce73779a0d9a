use super::model::SignalModel;
use crate::process::Process;

/// A random walk with normal steps.
#[derive(Clone, Copy, Debug)]
pub struct RandomWalk {
    /// The standard deviation of a step.
    pub step: f64,
    /// The time in which the walk takes one step. `None` is one step for each frame, regardless of
    /// gaps, as in de Diego et al. (2015).
    pub per: Option<f64>,
}

impl SignalModel for RandomWalk {
    fn name(&self) -> &'static str {
        "random_walk"
    }

    fn fingerprint(&self) -> String {
        format!("RandomWalk {{ step: {:?}, per: {:?} }}", self.step, self.per)
    }

    fn size(&self) -> (&'static str, f64) {
        ("step", self.step)
    }

    fn per(&self) -> Option<f64> {
        self.per
    }

    fn process(&self, times: &[f64]) -> Process {
        let steps = times.iter().enumerate().map(|(frame, time)| match self.per {
            Some(per) => (time - times[frame.saturating_sub(1)]) / per,
            None => 1.0,
        });
        Process::Markov(steps.map(|steps| (1.0, self.step * steps.sqrt())).collect())
    }
}
