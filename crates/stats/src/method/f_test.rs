//! The F-test against one comparison star: F = var(q − r) / var(c − r), with (N − 1, N − 1)
//! degrees of freedom.

use crate::about::DE_DIEGO_2010;
use crate::distribution::{Dof, Null};
use crate::reference::{StarRoles, find};
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{About, Design, Needs, Noise, Real, Reason, Reference};

/// The test, with its options.
#[derive(Clone, Debug, Default)]
pub struct FTest {
    /// How the difference in brightness between the target and the comparison star is allowed for.
    pub scaling: Scaling,
    /// The comparison star.
    pub comparison: Comparison,
}

/// The expected ratio of the target's variance to the comparison star's, by which F is divided.
#[derive(Clone, Copy, Debug, Default)]
pub enum Scaling {
    /// 1.
    #[default]
    None,
    /// The ratio of the mean squared error bars (Joshi et al. 2011).
    Errors,
    /// The ratio that a noise model predicts (Howell et al. 1988).
    Model(Noise),
}

/// Which star a single-star test compares the target with.
#[derive(Clone, Debug)]
pub enum Comparison {
    /// The nth closest to the target in brightness, from 1, the reference star aside.
    Closest(usize),
    /// The star of this name. The reference is then the brightest of the others.
    Named(String),
}

impl Default for Comparison {
    fn default() -> Self {
        Self::Closest(1)
    }
}

pub(crate) struct Pairs {
    roles: StarRoles,
    /// For each target, its comparison star and the expected ratio of their variances.
    pairs: Vec<(usize, f64)>,
}

impl Pairs {
    /// The comparison star of the target at this place.
    pub(super) fn comparison(&self, target: usize) -> usize {
        self.pairs[target].0
    }
}

impl AsRef<StarRoles> for Pairs {
    fn as_ref(&self) -> &StarRoles {
        &self.roles
    }
}

declare!(
    FTest {
        name: "f_test",
        title: "F-test",
        summary: "The F-test against one comparison star.",
        phrase: "the F-test (de Diego 2010)",
        citations: &[DE_DIEGO_2010],
    },
    FTest::about
);

impl FTest {
    /// Each scaling has authors of its own.
    fn about(&self) -> &'static About {
        match self.scaling {
            Scaling::None => Self::ABOUT,
            Scaling::Errors => {
                const {
                    &About {
                        phrase: "the F-test scaled by the error bars (Joshi et al. 2011)",
                        citations: &[(
                            "Joshi et al. 2011",
                            "Joshi, R., Chand, H., Gupta, A. C., & Wiita, P. J. 2011, MNRAS, 412, 2717",
                        )],
                        ..*Self::ABOUT
                    }
                }
            }
            Scaling::Model(_) => {
                const {
                    &About {
                        phrase: "the F-test scaled by a noise model (Howell et al. 1988)",
                        citations: &[(
                            "Howell et al. 1988",
                            "Howell, S. B., Mitchell, K. J., & Warnock, A. 1988, AJ, 95, 247",
                        )],
                        ..*Self::ABOUT
                    }
                }
            }
        }
    }
}

impl Statistic for FTest {
    type Plan = Pairs;

    fn fingerprint(&self) -> String {
        let scaling = match self.scaling {
            Scaling::None => "None".into(),
            Scaling::Errors => "Errors".into(),
            Scaling::Model(Noise::Constant(error)) => format!("Model(Constant({error:?}))"),
            Scaling::Model(Noise::Ccd { at, photon, sky }) => {
                format!("Model(Ccd {{ at: {at:?}, photon: {photon:?}, sky: {sky:?} }})")
            }
        };
        let comparison = match &self.comparison {
            Comparison::Closest(rank) => format!("Closest({rank})"),
            Comparison::Named(name) => format!("Named({name:?})"),
        };
        format!("FTest {{ scaling: {scaling}, comparison: {comparison} }}")
    }

    fn needs(&self) -> Needs {
        let stars = match self.comparison {
            Comparison::Closest(rank) => 1 + rank.max(1),
            Comparison::Named(_) => 2,
        };
        Needs { stars, errors: matches!(self.scaling, Scaling::Errors), ..Needs::LEAST }
    }

    fn reads_errors(&self, _: &Self::Plan) -> bool {
        self.needs().errors
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<Pairs, Reason> {
        let (named, rank) = match &self.comparison {
            Comparison::Named(name) => (Some(find(design, stars, name)?), 0),
            Comparison::Closest(rank) => (None, rank.saturating_sub(1)),
        };
        let mut roles = Reference::brightest(design, stars, 2);
        roles.reference.retain(|&star| Some(star) != named);
        roles.reference.truncate(1);
        let mag = |source: usize| design.sources[source].mag;
        let expected = |source| match self.scaling {
            Scaling::None => 1.0,
            Scaling::Errors => roles.mean_square_error(design, source),
            Scaling::Model(noise) => {
                roles.variance(source, |index| noise.error(mag(index)) * noise.error(mag(index)))
            }
        };
        let pair = |&target: &usize| {
            let distance = |star| (mag(star) - mag(target)).abs();
            let mut candidates: Vec<_> = roles.comparisons(design).collect();
            candidates.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            let star = named.unwrap_or(candidates[rank]);
            (star, expected(target) / expected(star))
        };
        let pairs = design.targets.iter().map(pair).collect();
        Ok(Pairs { roles, pairs })
    }

    fn null(&self, design: &Design, _: &Pairs, _: usize) -> Null {
        let dof = Dof::count(design.frames() - 1);
        Null::F(dof, dof)
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, Pairs>) {
        let nights = task.nights;
        task.each_spread(
            #[inline(always)]
            |plan, spreads, out| {
                let pairs = nights.design.targets.iter().zip(&plan.pairs);
                for (out, (&target, &(star, ratio))) in out.iter_mut().zip(pairs) {
                    *out = spreads[target].variance / (spreads[star].variance * ratio);
                }
            },
        );
    }

    fn named_stars(&self) -> Vec<&str> {
        match &self.comparison {
            Comparison::Named(name) => vec![name],
            Comparison::Closest(_) => Vec::new(),
        }
    }
}
