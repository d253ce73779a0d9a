use std::f64::consts::LN_2;
use std::sync::Arc;

use super::QuadraticRatio;
use super::root::falling_root;
use super::special::{ln_beta_below, ln_complement, ln_gamma_above, ln_normal_above};
use crate::Alpha;

/// Degrees of freedom: positive and finite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dof(f64);

impl Dof {
    /// `None` unless `value` is positive and at most 1e12.
    pub fn new(value: f64) -> Option<Self> {
        (value > 0.0 && value <= 1e12).then_some(Self(value))
    }

    /// From a count that a test's needs have already shown to be positive.
    pub(crate) fn count(count: usize) -> Self {
        assert!(count > 0, "a test's needs leave it a degree of freedom");
        Self(count as f64)
    }

    /// The value.
    pub fn get(self) -> f64 {
        self.0
    }
}

/// A statistic's distribution for a constant source, and the tail that rejects.
#[derive(Clone, Debug)]
pub enum Null {
    /// Fisher's F, upper tail.
    F(Dof, Dof),
    /// Chi-square, upper tail.
    ChiSquare(Dof),
    /// Student's t, upper tail.
    StudentT(Dof),
    /// The standard normal, upper tail.
    NormalAbove,
    /// The standard normal, lower tail.
    NormalBelow,
    /// The absolute value of a standard normal, upper tail.
    HalfNormal,
    /// Four times a symmetric beta variate of this shape, lower tail.
    VonNeumann(f64),
    /// A ratio of quadratic forms, upper tail.
    Ratio(Arc<QuadraticRatio>),
    /// Simulated values, upper tail.
    Sample {
        /// The values, in rising order.
        values: Arc<[f64]>,
        /// The simulated nights. One on which the statistic has no value lies in neither tail.
        runs: usize,
    },
    /// The lower tail of a distribution that is given by its upper one.
    Lower(Box<Self>),
    /// Twice the lesser tail of such a distribution.
    TwoSided(Box<Self>),
}

/// What chance has to do with a simulated null distribution.
#[derive(Clone, Copy, Debug)]
pub struct NullSampling {
    /// The number of simulated nights.
    pub runs: u64,
    /// Their seed.
    pub seed: u64,
}

impl NullSampling {
    /// Its part of a test's fingerprint, whose words must never change.
    pub fn fingerprint(self) -> String {
        format!("simulated {} {}", self.runs, self.seed)
    }
}

/// The values of a statistic that reject.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tail {
    /// The large ones.
    High,
    /// The small ones.
    Low,
    /// Both, with half of alpha each.
    Both,
}

/// The logarithm of the p of a simulated test (Davison and Hinkley 1997): the night itself counts as
/// one more run, so p is never 0.
fn ln_share(as_extreme: usize, runs: usize) -> f64 {
    libm::log((as_extreme + 1) as f64 / (runs + 1) as f64)
}

/// How many simulated nights may be as extreme as a statistic that rejects, if any may.
fn most_extreme(runs: usize, alpha: Alpha) -> Option<usize> {
    let ln_alpha = alpha.ln();
    (0..runs).take_while(|&count| ln_share(count, runs) < ln_alpha).last()
}

fn half(alpha: Alpha) -> Alpha {
    Alpha::new(alpha.get() / 2.0).unwrap_or(alpha)
}

impl Null {
    /// The natural logarithm of the probability of a value at least as extreme as `x`.
    pub fn ln_p(&self, x: f64) -> f64 {
        match self {
            _ if x.is_nan() => f64::NAN,
            Self::F(a, b) => ln_beta_below(b.0 / 2.0, a.0 / 2.0, b.0 / a.0, x),
            Self::ChiSquare(dof) => ln_gamma_above(dof.0 / 2.0, x / 2.0),
            Self::StudentT(dof) => {
                let beyond = ln_beta_below(dof.0 / 2.0, 0.5, dof.0, x * x) - LN_2;
                if x > 0.0 { beyond } else { ln_complement(beyond) }
            }
            Self::NormalAbove => ln_normal_above(x),
            Self::NormalBelow => ln_normal_above(-x),
            Self::HalfNormal => (ln_normal_above(x) + LN_2).min(0.0),
            Self::VonNeumann(shape) => ln_beta_below(*shape, *shape, x, 4.0 - x),
            Self::Ratio(ratio) => ratio.ln_above(x),
            Self::Sample { values, runs } => {
                ln_share(values.len() - values.partition_point(|&value| value < x), *runs)
            }
            Self::Lower(law) => law.ln_below(x),
            Self::TwoSided(law) => (law.ln_p(x).min(law.ln_below(x)) + LN_2).min(0.0),
        }
    }

    pub(crate) fn with_tail(self, tail: Tail) -> Self {
        match tail {
            Tail::High => self,
            Tail::Low => Self::Lower(self.into()),
            Tail::Both => Self::TwoSided(self.into()),
        }
    }

    /// The other tail of a distribution that is given by its upper one.
    fn ln_below(&self, x: f64) -> f64 {
        match self {
            Self::Sample { values, runs } => {
                ln_share(values.partition_point(|&value| value <= x), *runs)
            }
            Self::NormalAbove => ln_normal_above(-x),
            _ => libm::log((-libm::expm1(self.ln_p(x))).max(f64::MIN_POSITIVE)),
        }
    }

    /// The value below which that other tail is less than `alpha`.
    fn lower_critical(&self, alpha: Alpha) -> f64 {
        match self {
            Self::Sample { values, runs } => most_extreme(*runs, alpha)
                .map_or(f64::NEG_INFINITY, |count| *values.get(count).unwrap_or(&f64::INFINITY)),
            Self::NormalAbove => -self.critical(alpha),
            _ => libm::exp(falling_root(
                |y| alpha.ln() - self.ln_below(libm::exp(y)),
                -700.0,
                200.0,
                1e-13,
            )),
        }
    }

    /// The value of the statistic at which p equals `alpha`. Of two, it is the upper.
    pub fn critical(&self, alpha: Alpha) -> f64 {
        let excess = |x| self.ln_p(x) - alpha.ln();
        // The unbounded statistics are solved for on scales that are close to logarithmic.
        match self {
            Self::F(..) | Self::ChiSquare(_) | Self::HalfNormal => {
                libm::exp(falling_root(|y| excess(libm::exp(y)), -200.0, 700.0, 1e-13))
            }
            Self::StudentT(_) | Self::NormalAbove => {
                libm::sinh(falling_root(|y| excess(libm::sinh(y)), -300.0, 300.0, 1e-13))
            }
            Self::NormalBelow => -Self::NormalAbove.critical(alpha),
            Self::VonNeumann(_) => falling_root(|x| -excess(x), 0.0, 4.0, 1e-13),
            Self::Ratio(ratio) => ratio.quantile(alpha.ln()),
            Self::Sample { values, runs } => most_extreme(*runs, alpha)
                .map_or(f64::INFINITY, |count| {
                    *values.iter().nth_back(count).unwrap_or(&f64::NEG_INFINITY)
                }),
            Self::Lower(law) => law.lower_critical(alpha),
            Self::TwoSided(law) => law.critical(half(alpha)),
        }
    }

    /// A statistic rejects below the first of these, and above the second.
    pub(crate) fn bounds(&self, alpha: Alpha) -> (f64, f64) {
        let critical = self.critical(alpha);
        match self {
            Self::NormalBelow | Self::VonNeumann(_) | Self::Lower(_) => (critical, f64::INFINITY),
            Self::TwoSided(law) => (law.lower_critical(half(alpha)), critical),
            _ => (f64::NEG_INFINITY, critical),
        }
    }

    /// The degrees of freedom, for those distributions that have them.
    pub fn dof(&self) -> (Option<Dof>, Option<Dof>) {
        match *self {
            Self::F(a, b) => (Some(a), Some(b)),
            Self::ChiSquare(dof) | Self::StudentT(dof) => (Some(dof), None),
            Self::Lower(ref law) | Self::TwoSided(ref law) => law.dof(),
            _ => (None, None),
        }
    }
}
