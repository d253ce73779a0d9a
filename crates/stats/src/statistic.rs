use std::fmt::Debug;

use crate::distribution::{Null, NullSampling};
use crate::formula::Registers;
use crate::spread::Spread;
use crate::{Curves, Design, Real, Reason, VectorPath};

/// The data that a test cannot do without.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Needs {
    /// The least number of frames.
    pub frames: usize,
    /// The least number of field stars, reference stars included.
    pub stars: usize,
    /// Whether the frames must fall into two or more groups.
    pub groups: bool,
    /// Whether the sources must have error bars.
    pub errors: bool,
}

impl Needs {
    /// A lone curve of three frames.
    pub(crate) const LEAST: Self = Self { frames: 3, stars: 0, groups: false, errors: false };

    pub(crate) fn check(self, design: &Design, stars: usize) -> Result<(), Reason> {
        let (frames, groups) = (design.frames(), design.groups.count());
        if stars > design.stars.len() {
            Err(Reason::TooFewStars { needed: stars, found: design.stars.len() })
        } else if stars < self.stars {
            Err(Reason::TooFewStars { needed: self.stars, found: stars })
        } else if frames < self.frames {
            Err(Reason::TooFewFrames { needed: self.frames, found: frames })
        } else if self.groups && (groups < 2 || groups == frames) {
            Err(Reason::TooFewGroups)
        } else if self.errors && !design.has_errors(stars) {
            Err(Reason::NoErrorBars)
        } else {
            Ok(())
        }
    }
}

/// The magnitudes of one night, or of a batch of simulated nights.
pub(crate) struct Magnitudes<'a, T> {
    pub(crate) design: &'a Design,
    /// Source by source.
    pub(crate) mags: &'a [T],
    pub(crate) flat_variance: f64,
    pub(crate) path: VectorPath,
}

impl<'a, T> Magnitudes<'a, T> {
    #[inline(always)]
    pub(crate) fn curve(&self, source: usize) -> &'a [T] {
        let frames = self.design.frames();
        &self.mags[source * frames..][..frames]
    }
}

impl<'a> Magnitudes<'a, f64> {
    pub(crate) fn observed(curves: &'a Curves) -> Self {
        let design = curves.design();
        let (flat_variance, path) = (design.flat_variance(), VectorPath::portable());
        Self { design, mags: curves.all_mags(), flat_variance, path }
    }
}

/// Buffers that tests reuse from batch to batch, so that the simulation loop does not allocate.
pub struct Workspace<T> {
    /// Three buffers of one value for each frame.
    pub(crate) reference: Vec<T>,
    pub(crate) total: Vec<T>,
    pub(crate) curve: Vec<T>,
    /// Two buffers of one value for each source.
    pub(crate) spreads: Vec<Spread<T>>,
    pub(crate) offsets: Vec<T>,
    /// One night's magnitudes with their frames, for sorting.
    pub(crate) sorted: Vec<(f64, usize)>,
    pub(crate) registers: Registers<T>,
}

impl<T: Real> Workspace<T> {
    /// Room for nights of this design.
    pub fn new(design: &Design) -> Self {
        let (frames, sources) = (vec![T::ZERO; design.frames()], design.sources.len());
        Self {
            reference: frames.clone(),
            total: frames.clone(),
            curve: frames,
            spreads: vec![Spread::ZERO; sources],
            offsets: vec![T::ZERO; sources],
            sorted: Vec::with_capacity(design.frames()),
            registers: Registers::default(),
        }
    }
}

/// What a test computes on, and where its statistics go.
pub(crate) struct Task<'a, T, P> {
    pub(crate) nights: &'a Magnitudes<'a, T>,
    /// One for each number of stars, rising, so that work can be shared between them.
    pub(crate) plans: &'a [P],
    pub(crate) work: &'a mut Workspace<T>,
    /// The statistics, plan by plan and then target by target.
    pub(crate) out: &'a mut [T],
}

/// The definition of a test.
pub(crate) trait Statistic: Clone + Debug + Send + Sync + 'static {
    /// What is worked out once for each number of stars.
    type Plan: Send + Sync;

    /// The test and its options as text. Stored results hold a hash of it, so it must never change.
    fn fingerprint(&self) -> String;

    fn needs(&self) -> Needs;

    /// Called only when the needs are met.
    fn plan(&self, design: &Design, stars: usize) -> Result<Self::Plan, Reason>;

    /// The statistic's distribution for a constant target, given by its place among the targets.
    fn null(&self, design: &Design, plan: &Self::Plan, target: usize) -> Null;

    /// Fills the task's `out`, with NaN where a curve is flat. Mark the
    /// implementation `#[inline(always)]`, or it will not use the wider vector instructions.
    fn compute<T: Real>(&self, task: Task<T, Self::Plan>);

    /// What users must know of this test on any data.
    fn warning(&self, _frames: usize) -> Option<String> {
        None
    }

    /// What users must know of this test on these data.
    fn caution(&self, _curves: &Curves, _stars: usize) -> Option<String> {
        None
    }

    /// Why the statistic is NaN.
    fn no_value(&self) -> Reason {
        Reason::FlatCurve
    }

    /// Whether its p may depend on the error bars. If so, it is planned anew for each simulated night
    /// that has error bars of its own, which is slow.
    fn reads_errors(&self, _plan: &Self::Plan) -> bool {
        true
    }

    /// How its null distribution is simulated, if it is.
    fn null_sampling(&self) -> Option<NullSampling> {
        None
    }

    /// The least p that it can give, if its null distribution is simulated.
    fn least_p(&self) -> Option<f64> {
        None
    }

    /// The stars that the test asks for by name.
    fn named_stars(&self) -> Vec<&str> {
        Vec::new()
    }
}

/// A test's plan, once its needs are seen to be met.
pub(crate) fn plan<S: Statistic>(
    test: &S,
    design: &Design,
    stars: usize,
) -> Result<S::Plan, Reason> {
    test.needs().check(design, stars)?;
    test.plan(design, stars)
}
