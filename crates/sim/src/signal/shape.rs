use microvar_stats::formula::{Formula, Input, Program, Registers};
use microvar_stats::{Real, VectorPath};

use super::model::{Model, Signal, SignalModel};
use crate::process::Process;

/// A user's formula of the time since the first frame and of the night's duration, with no draws.
#[derive(Clone, Debug)]
struct Shape(Formula);

impl Signal {
    /// The signal that a formula of time gives, in magnitudes. It may have draws.
    pub fn shape(formula: Formula) -> Self {
        if formula.varies() { Self::of(Model::Shape(formula)) } else { Shape(formula).into() }
    }
}

fn values(formula: &Formula, times: &[f64]) -> Vec<f64> {
    let (program, mut registers) = (Program::new(formula, times, &[], &[]), Registers::default());
    program
        .run_drawn(VectorPath::portable(), &[], &mut registers)
        .iter()
        .map(|value| value.lane(0))
        .collect()
}

impl SignalModel for Shape {
    fn name(&self) -> &'static str {
        "shape"
    }

    fn fingerprint(&self) -> String {
        format!("Shape({:?})", self.0)
    }

    fn size(&self) -> (&'static str, f64) {
        ("range", f64::NAN)
    }

    fn size_on(&self, times: &[f64]) -> f64 {
        let ends = |(least, most): (f64, f64), value: f64| (least.min(value), most.max(value));
        let (least, most) = values(&self.0, times).into_iter().fold((f64::MAX, f64::MIN), ends);
        most - least
    }

    fn fills_night(&self) -> bool {
        self.0.reads(Input::Duration)
    }

    fn is_random(&self) -> bool {
        false
    }

    fn process(&self, times: &[f64]) -> Process {
        Process::Fixed(values(&self.0, times))
    }

    fn first_gap(&self, times: &[f64]) -> Option<usize> {
        values(&self.0, times).iter().position(|value| !value.is_finite())
    }
}
