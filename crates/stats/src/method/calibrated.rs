//! Does the target vary more than a constant star of that night would? See [`crate::field`].
//!
//! The statistic is the normal deviate that has the same p.

use crate::distribution::{Null, normal_deviate};
use crate::field::{Assessment, Field, LEAST_FRAMES};
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{Design, Needs, Real, Reason};

/// The test, with its options.
#[derive(Clone, Copy, Debug)]
pub struct Calibrated {
    /// First leave out the stars that vary or misbehave.
    pub screen: bool,
}

declare!(Calibrated {
    name: "calibrated",
    title: "Calibrated",
    summary: "Does the target vary more than a constant star of that night would? It is the test behind the verdict, and holds its false-alarm rate under correlated noise.",
    phrase: "microvar's calibrated test, which is not yet peer reviewed",
    citations: &[],
});

impl Statistic for Calibrated {
    /// The number of stars.
    type Plan = usize;

    fn fingerprint(&self) -> String {
        format!("Calibrated {{ screen: {} }}", self.screen)
    }

    fn needs(&self) -> Needs {
        Needs { frames: LEAST_FRAMES, ..Needs::LEAST }
    }

    fn plan(&self, _: &Design, stars: usize) -> Result<usize, Reason> {
        Ok(stars)
    }

    fn null(&self, _: &Design, _: &usize, _: usize) -> Null {
        Null::NormalAbove
    }

    /// The model takes one night at a time, so the lanes of a batch are taken in turn.
    fn compute<T: Real>(&self, Task { nights, plans, out, .. }: Task<T, usize>) {
        let (design, targets) = (nights.design, nights.design.targets.len());
        let sources = design.in_use(plans.last().copied().unwrap_or(0));
        for lane in 0..T::WIDTH {
            let mags = sources.clone().flat_map(|source| nights.curve(source));
            let mags: Vec<_> = mags.map(|mag| mag.lane(lane)).collect();
            let curves = sources.clone().zip(mags.chunks(design.frames()));
            let curves: Vec<_> =
                curves.map(|(source, mags)| design.light_curve(source, mags)).collect();
            for (&stars, out) in plans.iter().zip(out.chunks_mut(targets)) {
                let field = Field {
                    times: &design.times,
                    sources: &curves[..targets + stars],
                    conditions: &design.conditions,
                    path: nights.path,
                };
                let is_star = (0..targets + stars).map(|source| source >= targets).collect();
                for (out, evidence) in
                    out.iter_mut().zip(Assessment::new(field, is_star, self.screen).evidence)
                {
                    out.set_lane(
                        lane,
                        evidence.map_or(f64::NAN, |evidence| normal_deviate(evidence.p)),
                    );
                }
            }
        }
    }
}
