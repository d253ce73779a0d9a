use std::fmt::{self, Debug};
use std::sync::Arc;

use microvar_stats::formula::{Binary, Formula, Input};

use crate::process::Process;

/// The definition of a signal.
pub(crate) trait SignalModel: Debug + Send + Sync + 'static {
    /// Its name, on which its random numbers depend.
    fn name(&self) -> &'static str;

    /// The model and its parameters as text. Stored results hold a hash of it, so it must never change.
    fn fingerprint(&self) -> String;

    /// The name and value, in magnitudes, of the parameter that sets its size.
    fn size(&self) -> (&'static str, f64);

    /// That value on a given night.
    fn size_on(&self, _times: &[f64]) -> f64 {
        self.size().1
    }

    fn process(&self, times: &[f64]) -> Process;

    /// Whether it has random numbers of its own.
    fn is_random(&self) -> bool {
        true
    }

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

    /// The first frame in which it has no finite value.
    fn first_gap(&self, _times: &[f64]) -> Option<usize> {
        None
    }
}

/// Makes a signal from the values of its parameters. One that is left out is `None`.
pub type Recipe = fn(&[Option<f64>]) -> Signal;

/// How a signal comes about in each run.
#[derive(Clone)]
pub(crate) enum Model {
    /// Its parameters are the same in every run.
    Steady(Arc<dyn SignalModel>),
    /// A formula of time and of draws.
    Shape(Formula),
    /// It is made anew from these parameters. The signal is one that it may give.
    Redrawn(Recipe, Vec<Option<Formula>>, Arc<Signal>),
}

/// One component of a source's variability. Within a source, its copies have the same random numbers.
#[derive(Clone)]
pub struct Signal {
    pub(crate) model: Model,
    pub(crate) scale: f64,
    /// A further factor, which is drawn in each run.
    pub(crate) factor: Option<Formula>,
}

impl Signal {
    pub(super) fn of(model: Model) -> Self {
        Self { model, scale: 1.0, factor: None }
    }

    /// A signal whose parameters may be drawn anew in each run. `typical` are values that they may have.
    pub fn redrawn(
        recipe: Recipe,
        parameters: Vec<Option<Formula>>,
        typical: &[Option<f64>],
    ) -> Self {
        Self::of(Model::Redrawn(recipe, parameters, recipe(typical).into()))
    }

    /// The same signal, with the same random numbers, `factor` times as large.
    pub fn scaled(&self, factor: f64) -> Self {
        Self { scale: self.scale * factor, ..self.clone() }
    }

    /// The same, by a factor that is drawn in each run.
    pub fn scaled_by_draw(&self, factor: &Formula) -> Self {
        let factor =
            self.factor.as_ref().map_or(factor.clone(), |own| own.binary(Binary::Multiply, factor));
        Self { factor: Some(factor), ..self.clone() }
    }

    /// The model that stands for it in descriptions.
    fn typical(&self) -> Option<&dyn SignalModel> {
        match &self.model {
            Model::Steady(model) => Some(&**model),
            Model::Shape(_) => None,
            Model::Redrawn(.., typical) => typical.typical(),
        }
    }

    /// Its name, on which its random numbers depend.
    pub(crate) fn name(&self) -> &'static str {
        self.typical().map_or("shape", SignalModel::name)
    }

    /// The place of the first of `signals` that has its random numbers. It must be among them.
    pub(crate) fn first_use(&self, signals: &[Self]) -> usize {
        let is_copy = |other: &Self| {
            let models = self.typical().filter(|model| model.is_random()).zip(other.typical());
            std::ptr::eq(self, other) || models.is_some_and(|(a, b)| std::ptr::addr_eq(a, b))
        };
        signals.iter().position(is_copy).expect("it is among them")
    }

    /// The model's name, the name of the parameter that sets its size, and that size in magnitudes.
    /// A shape's size is its range at these times. The size is NaN if the signal has draws.
    pub fn size(&self, times: &[f64]) -> (&'static str, &'static str, f64) {
        let size = match (&self.model, &self.factor) {
            (Model::Steady(model), None) => model.size_on(times) * self.scale,
            _ => f64::NAN,
        };
        (self.name(), self.typical().map_or("range", |model| model.size().0), size)
    }

    /// The time over which it changes by its size, if it was given one.
    pub fn per(&self) -> Option<f64> {
        self.typical()?.per()
    }

    /// Whether it is fitted into the night, so that a shorter night holds the same change.
    pub fn fills_night(&self) -> bool {
        match &self.model {
            Model::Shape(formula) => formula.reads(Input::Duration),
            _ => self.typical().is_some_and(SignalModel::fills_night),
        }
    }

    /// The most frames that it can be drawn on.
    pub fn most_frames(&self) -> usize {
        self.typical().map_or(usize::MAX, SignalModel::most_frames)
    }

    /// The first frame in which it has no finite value in any run.
    pub fn first_gap(&self, times: &[f64]) -> Option<usize> {
        self.typical()?.first_gap(times)
    }

    fn formulas(&self) -> Vec<&Formula> {
        let own = match &self.model {
            Model::Steady(_) => Vec::new(),
            Model::Shape(formula) => vec![formula],
            Model::Redrawn(_, parameters, _) => parameters.iter().flatten().collect(),
        };
        own.into_iter().chain(&self.factor).collect()
    }

    /// The draws of some signals, in the order of their first use. Their streams follow that order.
    pub(crate) fn draws(signals: &[Self]) -> Vec<Formula> {
        let mut draws = Vec::new();
        signals.iter().flat_map(Self::formulas).for_each(|formula| formula.add_draws(&mut draws));
        draws
    }

    /// Part of an experiment's fingerprint, whose words must never change.
    pub(crate) fn fingerprint(&self, draws: &[Formula]) -> String {
        let model = match &self.model {
            Model::Steady(model) => model.fingerprint(),
            Model::Shape(formula) => format!("Shape({})", formula.fingerprint(draws)),
            Model::Redrawn(_, parameters, _) => {
                let texts: Vec<_> =
                    parameters.iter().map(|own| Some(own.as_ref()?.fingerprint(draws))).collect();
                format!("Redrawn({}, {texts:?})", self.name())
            }
        };
        let factor =
            self.factor.iter().map(|factor| format!(", factor: {}", factor.fingerprint(draws)));
        format!(
            "Signal {{ model: {model}, scale: {:?}{} }}",
            self.scale,
            factor.collect::<String>()
        )
    }
}

impl Debug for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.fingerprint(&Self::draws(std::slice::from_ref(self))))
    }
}

impl<M: SignalModel> From<M> for Signal {
    fn from(model: M) -> Self {
        Self::of(Model::Steady(Arc::new(model)))
    }
}
