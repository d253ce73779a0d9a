//! The Wald–Wolfowitz test of runs about the median, on the target minus the reference star.
//!
//! The statistic is the standardised number of runs, which smooth change makes negative. Values
//! equal to the median are left out, and p is from the normal approximation.

use crate::distribution::Null;
use crate::reference::StarRoles;
use crate::statistic::{Statistic, Task};
use crate::test::declare;
use crate::{Design, Needs, Real, Reason, Reference};

/// The test.
#[derive(Clone, Copy, Debug, Default)]
pub struct RunsTest;

declare!(RunsTest {
    name: "runs_test",
    title: "Runs",
    summary: "Runs about the median: are there too few?",
    phrase: "the runs test",
    citations: &[],
});

impl Statistic for RunsTest {
    type Plan = StarRoles;

    fn fingerprint(&self) -> String {
        "RunsTest".into()
    }

    fn needs(&self) -> Needs {
        Needs { frames: 10, ..Needs::LEAST }
    }

    fn reads_errors(&self, _: &Self::Plan) -> bool {
        false
    }

    fn plan(&self, design: &Design, stars: usize) -> Result<StarRoles, Reason> {
        Reference::Brightest.roles(design, stars)
    }

    fn null(&self, _: &Design, _: &StarRoles, _: usize) -> Null {
        Null::NormalBelow
    }

    #[inline(always)]
    fn compute<T: Real>(&self, task: Task<T, StarRoles>) {
        let nights = task.nights;
        task.each_curve(
            #[inline(always)]
            |_, curve| deviate(curve.ranks(nights.flat_variance)),
        );
    }
}

/// The rank of the tie that reaches across the middle, or 0 if none does.
#[inline(always)]
fn median<T: Real>(ranks: &[T]) -> T {
    let (mut under, mut over) = (T::splat(f64::NEG_INFINITY), T::splat(f64::INFINITY));
    let mut below = T::ZERO;
    for &rank in ranks {
        under = rank.choose(under, under.at_least(rank));
        over = T::ZERO.above(rank, over, over.at_most(rank));
        below += T::ZERO.above(rank, T::splat(2.0), T::ZERO);
    }
    let all = T::splat(ranks.len() as f64);
    below.above(all, under, all.above(below, over, T::ZERO))
}

#[inline(always)]
fn deviate<T: Real>(ranks: &[T]) -> T {
    let (median, one) = (median(ranks), T::splat(1.0));
    let [mut above, mut below, mut runs, mut last] = [T::ZERO; 4];
    for &rank in ranks {
        let (up, down) = (rank.above(median, one, T::ZERO), median.above(rank, one, T::ZERO));
        let (side, counted) = (up - down, up + down);
        (above, below) = (above + up, below + down);
        runs += (side * last).choose(T::ZERO, counted);
        last = counted.choose(side, last);
    }
    let (n, pairs) = (above + below, above * below * 2.0);
    (runs - one - pairs / n) / (pairs * (pairs - n) / (n * n * (n - one))).sqrt()
}
