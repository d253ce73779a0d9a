use microvar_stats::{Design, ErrorBars, Lanes, Real, Source, VectorPath};

use crate::drawn::DrawnSignals;
use crate::fault::Sharing;
use crate::process::Process;
use crate::random::{Key, Stream};
use crate::signal::Model;
use crate::{Baseline, Scene, SimulatedSource};

/// Draws the magnitudes of a scene, a batch of runs at a time.
pub struct Generator {
    /// The scene with no target and no star chosen.
    design: Design,
    models: Vec<CurveModel>,
}

/// How one source's curve is made.
struct CurveModel {
    base: Vec<f64>,
    /// The white noise's key, and its standard deviation in each frame.
    noise: Option<(Key, Vec<f64>)>,
    terms: Vec<Term>,
    drawn: Option<DrawnSignals>,
    /// The key and the logarithmic scatter of each drawn factor by which its error bars are too small.
    error_factors: Vec<(Key, f64)>,
}

struct Term {
    process: Process,
    key: Key,
    scale: f64,
    /// The key of a normal deviate by which the term is multiplied.
    response: Option<Key>,
}

/// Numbers the repeats of each model, so that reordering or adding others leaves its stream alone.
fn purposes(kind: &str, names: impl Iterator<Item = &'static str>) -> Vec<String> {
    let names: Vec<_> = names.collect();
    let repeats =
        |index: usize| names[..index].iter().filter(|&&name| name == names[index]).count();
    (0..names.len()).map(|index| format!("{kind}/{}/{}", names[index], repeats(index))).collect()
}

impl CurveModel {
    fn new(scene: &Scene, source: &SimulatedSource) -> Self {
        let times = &scene.schedule.times;
        let own = |purpose: &str| Key::new(scene.seed, &source.name, purpose);
        let (base, noise) = match &source.baseline {
            Baseline::Observed { mags, .. } => (mags.clone(), None),
            _ => (vec![source.mag; times.len()], source.errors(times.len())),
        };
        let (mut terms, mut drawn) = (Vec::new(), Vec::new());
        let signals = purposes("signal", source.signals.iter().map(|signal| signal.name()));
        for signal in &source.signals {
            let key = own(&signals[signal.first_use(&source.signals)]);
            match (&signal.model, &signal.factor) {
                (Model::Steady(model), None) => terms.push(Term {
                    process: model.process(times),
                    key,
                    scale: signal.scale,
                    response: None,
                }),
                _ => drawn.push((signal.clone(), key)),
            }
        }
        let faults = purposes("fault", scene.faults.iter().map(|fault| fault.0.name()));
        let mut error_factors = Vec::new();
        for (fault, purpose) in scene.faults.iter().zip(faults) {
            let scatter = fault.0.understatement_scatter();
            error_factors.extend((scatter > 0.0).then(|| (own(&purpose), scatter)));
            if let Some((process, sharing)) = fault.0.process(times, source) {
                let key = if sharing == Sharing::Own {
                    own(&purpose)
                } else {
                    Key::new(scene.seed, "", &purpose)
                };
                let response = (sharing == Sharing::SharedUnevenly).then(|| own(&purpose));
                terms.push(Term { process, key, scale: 1.0, response });
            }
        }
        let drawn = DrawnSignals::new(drawn, times, own);
        Self {
            base,
            noise: noise.map(|errors| (own("noise"), errors)),
            terms,
            drawn,
            error_factors,
        }
    }

    fn error_factor(&self, first_run: u64) -> Lanes {
        let mut logarithm = Lanes::ZERO;
        for &(key, scatter) in &self.error_factors {
            Stream::new(key, first_run).normals(1, |_, deviate| logarithm += deviate * scatter);
        }
        logarithm.map(libm::exp)
    }

    #[inline(always)]
    fn draw(&self, first_run: u64, curve: &mut [Lanes]) {
        match &self.noise {
            Some((key, errors)) => Stream::new(*key, first_run).normals(
                curve.len(),
                #[inline(always)]
                |frame, deviate| {
                    curve[frame] = Lanes::splat(self.base[frame]) + deviate * errors[frame];
                },
            ),
            None => {
                curve.iter_mut().zip(&self.base).for_each(|(mag, &base)| *mag = Lanes::splat(base))
            }
        }
        for term in &self.terms {
            let mut scale = Lanes::splat(term.scale);
            if let Some(key) = term.response {
                Stream::new(key, first_run).normals(
                    1,
                    #[inline(always)]
                    |_, deviate| scale = scale * deviate,
                );
            }
            term.process.add(&mut Stream::new(term.key, first_run), scale, curve);
        }
    }
}

impl Generator {
    /// Works out every model for the scene's schedule.
    pub fn new(scene: &Scene) -> Self {
        let models = scene.sources.iter().map(|source| CurveModel::new(scene, source)).collect();
        Self { design: scene.design(), models }
    }

    /// The times, the groups, and the sources with their quoted error bars before any factor is drawn.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// A buffer for [`draw`](Self::draw).
    pub fn buffer(&self) -> Vec<Lanes> {
        vec![Lanes::ZERO; self.models.len() * self.design.frames()]
    }

    /// Fills `mags`, source by source, with the runs from `first_run` on.
    pub fn draw(&self, path: VectorPath, first_run: u64, mags: &mut [Lanes]) {
        path.run(
            #[inline(always)]
            || {
                for (model, curve) in self.models.iter().zip(mags.chunks_mut(self.design.frames()))
                {
                    model.draw(first_run, curve);
                    if let Some(drawn) = &model.drawn {
                        drawn.add(path, first_run, curve);
                    }
                }
            },
        );
    }

    /// The factor by which each source's error bars are divided in the runs from `first_run` on. It is
    /// empty if every run has the error bars of the design.
    pub fn error_factors(&self, first_run: u64) -> Vec<Lanes> {
        let drawing = self.models.iter().filter(|model| !model.error_factors.is_empty());
        drawing.map(|model| model.error_factor(first_run)).collect()
    }

    /// The generator of one run, whose design has that run's error bars.
    pub fn of_run(scene: &Scene, run: u64) -> Self {
        let mut generator = Self::new(scene);
        let factors = generator.error_factors(run).into_iter().map(|factor| factor.lane(0));
        generator.design = generator.design.with_errors_divided(factors);
        generator.models.iter_mut().for_each(|model| model.error_factors.clear());
        generator
    }

    /// Each source's magnitudes in one run.
    pub fn replay(&self, run: u64) -> Vec<Vec<f64>> {
        let mut mags = self.buffer();
        self.draw(VectorPath::portable(), run, &mut mags);
        let curves = mags.chunks(self.design.frames());
        curves.map(|curve| curve.iter().map(|mag| mag.lane(0)).collect()).collect()
    }
}

impl Scene {
    /// What a test is told of the scene, with no target and no star chosen yet.
    pub(crate) fn design(&self) -> Design {
        let factor: f64 = self.faults.iter().map(|fault| fault.0.understatement()).product();
        let source = |source: &SimulatedSource| {
            let quoted = source.errors(self.schedule.times.len()).and_then(|errors| {
                ErrorBars::new(&errors.iter().map(|error| error / factor).collect::<Vec<_>>())
            });
            let pivot = matches!(source.baseline, Baseline::Observed { pivot: true, .. });
            Source {
                name: source.name.clone(),
                mag: source.mag,
                errors: quoted,
                pivot,
                conditions: Vec::new(),
            }
        };
        Design {
            conditions: Vec::new(),
            times: self.schedule.times.clone(),
            groups: self.schedule.groups.clone(),
            sources: self.sources.iter().map(source).collect(),
            targets: Vec::new(),
            stars: Vec::new(),
        }
    }
}
