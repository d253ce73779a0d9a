//! Magnitudes and tests for the other files here.

use microvar_stats::field::{Assessment, Field, LightCurve};
use microvar_stats::method::anova::Anova;
use microvar_stats::method::bartels::Bartels;
use microvar_stats::method::c_test::CTest;
use microvar_stats::method::calibrated::Calibrated;
use microvar_stats::method::chi_square::ChiSquare;
use microvar_stats::method::enhanced_f::EnhancedF;
use microvar_stats::method::f_eta::FEta;
use microvar_stats::method::f_test::{Comparison, FTest, Scaling};
use microvar_stats::method::nested_anova::NestedAnova;
use microvar_stats::method::point_optimal::PointOptimal;
use microvar_stats::method::power_enhanced_f::PowerEnhancedF;
use microvar_stats::method::runs_test::RunsTest;
use microvar_stats::{
    Curves, ErrorBars, Groups, Noise, Reference, SourceTest, Survey, Test, VectorPath,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub(crate) struct Normals(pub(crate) Xoshiro256PlusPlus);

impl Normals {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub(crate) fn next(&mut self) -> f64 {
        let (u, v): (f64, f64) = (self.0.random(), self.0.random());
        (-2.0 * libm::log(1.0 - u)).sqrt() * libm::cos(std::f64::consts::TAU * v)
    }
}

/// A target, then stars, as plain vectors that a test can edit.
#[derive(Clone, Debug)]
pub(crate) struct Night {
    pub(crate) names: Vec<String>,
    pub(crate) times: Vec<f64>,
    pub(crate) mags: Vec<Vec<f64>>,
    pub(crate) errors: Option<Vec<Vec<f64>>>,
}

impl Night {
    /// Constant sources between 15 and 18 mag with true error bars. The target is at 16.5.
    pub(crate) fn noise(seed: u64, frames: usize, stars: usize) -> Self {
        let mut normals = Normals::new(seed);
        let (mut mags, mut errors) = (Vec::new(), Vec::new());
        for source in 0..=stars {
            let mag = if source == 0 { 16.5 } else { 15.0 + 3.0 * (source as f64 * 0.618 % 1.0) };
            let error =
                |frame| (0.002 + 0.004 * libm::exp(mag - 16.5)) * (1.0 + 0.2 * (frame % 3) as f64);
            errors.push((0..frames).map(error).collect());
            mags.push((0..frames).map(|frame| mag + error(frame) * normals.next()).collect());
        }
        let times = (0..frames).map(|i| (60 * i + 600 * (i / 5)) as f64).collect();
        Self {
            names: (0..=stars).map(|i| format!("s{i}")).collect(),
            times,
            mags,
            errors: Some(errors),
        }
    }

    /// Adds 1.3 cycles of a sine to a source.
    pub(crate) fn with_wave(mut self, source: usize, amplitude: f64) -> Self {
        let rate = 1.3 * std::f64::consts::TAU / self.mags[0].len() as f64;
        for (frame, mag) in self.mags[source].iter_mut().enumerate() {
            *mag += amplitude * libm::sin(rate * frame as f64);
        }
        self
    }

    pub(crate) fn field<T>(&self, path: VectorPath, with: impl FnOnce(Field) -> T) -> T {
        let errors = |source: usize| self.errors.as_ref().map(|errors| &errors[source][..]);
        let curve = |source: usize| LightCurve {
            mags: &self.mags[source],
            errors: errors(source),
            conditions: &[],
        };
        let sources: Vec<_> = (0..self.mags.len()).map(curve).collect();
        with(Field { times: &self.times, sources: &sources, conditions: &[], path })
    }

    /// Calls `with` with the target's assessment against the stars that behave.
    pub(crate) fn assess<T>(&self, with: impl FnOnce(Assessment) -> T) -> T {
        let is_star = (0..self.mags.len()).map(|source| source > 0).collect();
        self.field(VectorPath::best(), |field| with(Assessment::new(field, is_star, true)))
    }

    /// The target's calibrated p.
    pub(crate) fn p(&self) -> f64 {
        self.assess(|assessment| assessment.evidence[0].unwrap().p)
    }

    pub(crate) fn scan(&self) -> Vec<SourceTest> {
        self.field(VectorPath::best(), |field| Survey::new(field).tests())
    }

    pub(crate) fn curves(&self) -> Curves {
        self.curves_at(self.times.clone(), Groups::runs(self.times.len(), 5))
    }

    pub(crate) fn curves_at(&self, times: Vec<f64>, groups: Groups) -> Curves {
        let mut curves = Curves::new(times, groups);
        for (index, mags) in self.mags.iter().enumerate() {
            let errors = self.errors.as_ref().and_then(|errors| ErrorBars::new(&errors[index]));
            curves.push(&self.names[index], mags, errors, false);
        }
        curves
    }
}

pub(crate) fn f_test(scaling: Scaling, comparison: Comparison) -> Test {
    FTest { scaling, comparison }.into()
}

/// Every test, with each option that changes its arithmetic.
pub(crate) fn all_tests() -> Vec<Test> {
    let enhanced = EnhancedF::default;
    vec![
        NestedAnova.into(),
        enhanced().into(),
        EnhancedF { extrapolate: true, ..enhanced() }.into(),
        EnhancedF { reference: Reference::MeanOfBrightest(2), ..enhanced() }.into(),
        EnhancedF { reference: Reference::Mean(vec!["s1".into(), "s2".into()]), ..enhanced() }
            .into(),
        Anova.into(),
        FTest::default().into(),
        f_test(Scaling::Errors, Comparison::Named("s2".into())),
        f_test(
            Scaling::Model(Noise::Ccd { at: 16.5, photon: 0.005, sky: 0.004 }),
            Comparison::Closest(2),
        ),
        CTest::new(Comparison::default()).into(),
        PowerEnhancedF.into(),
        FEta { eta: None }.into(),
        FEta { eta: Some(1.0) }.into(),
        ChiSquare.into(),
        Bartels.into(),
        RunsTest.into(),
        PointOptimal::default().into(),
        PointOptimal { strength: Some(0.2), in_time: true }.into(),
        Calibrated { screen: true }.into(),
        Test::all_of([NestedAnova.into(), enhanced().into()]).unwrap(),
    ]
}

/// The rows of a CSV file in the workspace's `tests/reference`.
pub(crate) fn reference(name: &str) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(format!("../../tests/reference/{name}")).unwrap();
    text.lines().skip(1).map(|line| line.split(',').map(Into::into).collect()).collect()
}

#[track_caller]
pub(crate) fn assert_close(got: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!(
        (got - expected).abs() <= tolerance * expected.abs(),
        "{what:?}: {got:e} is not {expected:e}"
    );
}
