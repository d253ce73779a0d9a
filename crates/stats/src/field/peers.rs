use super::excess::Excess;
use super::span::{Span, nearest};
use crate::distribution::{Dof, Null, normal_deviate};
use crate::{Alpha, Real, VectorPath, order};

/// The fewest stars that say anything about a field's habits.
pub const LEAST_STARS: usize = 3;
/// A source is compared with this many stars, the closest to it in faintness.
pub(super) const NEIGHBOURS: usize = 30;
/// The belief in [`least_variance`](super::excess::Sampling::least_variance) counts as much as
/// this many stars.
const PRIOR_STARS: f64 = 3.0;
/// The most degrees of freedom that a [`Standing`] has.
pub(crate) const MOST_DOF: usize = NEIGHBOURS + PRIOR_STARS as usize;
/// The prior spread of the slope of excess on noise level. The slope is 0 if the excess noise
/// scales with the error bars, and −1 if it is the same for all stars and dominates.
pub(super) const PRIOR_SLOPE: f64 = 0.5;

/// The columns of the peers' rows: [`Excess::faintness`], the source's index, its noise level and
/// its excess.
const FAINTNESS: usize = 0;
pub(super) const SOURCE: usize = 1;
pub(super) const LEVEL: usize = 2;
pub(super) const VALUE: usize = 3;

/// The stars that a source is judged by.
pub(crate) struct Peers<T = f64> {
    path: VectorPath,
    /// In order. On each night the first `count` rows are its peers.
    pub(super) rows: Vec<[T; 4]>,
    pub(super) count: T,
    /// For each row. It depends only on the number of epochs, which no lane has for itself.
    pub(super) least_variances: Vec<f64>,
}

/// Where a source lies in the prediction interval that its neighbours give.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing<T = f64> {
    excess: Excess<T>,
    predicted: T,
    scale: T,
    pub(crate) dof: T,
}

impl<T: Real> Peers<T> {
    pub(super) fn with_room(path: VectorPath, stars: usize) -> Self {
        let (rows, least_variances) = (Vec::with_capacity(stars), Vec::with_capacity(stars));
        Self { path, rows, count: T::ZERO, least_variances }
    }

    /// Takes those of `stars` that are kept and not flat. The other lists are by source.
    #[inline(never)]
    pub(super) fn gather(&mut self, stars: &[usize], kept: &[T], excesses: &[Excess<T>]) {
        self.path.run_for::<T, _>(
            #[inline(always)]
            || {
                self.rows.clear();
                let mut count = T::ZERO;
                for &star in stars {
                    let Excess { value, level, .. } = excesses[star];
                    let peer = value.if_known(kept[star], T::ZERO);
                    if peer.is_positive() != 0 {
                        let faintness =
                            peer.choose(excesses[star].faintness(), T::splat(f64::INFINITY));
                        let (level, value) =
                            (peer.choose(level, T::ZERO), peer.choose(value, T::ZERO));
                        self.rows.push([faintness, T::splat(star as f64), level, value]);
                        count += peer;
                    }
                }
                self.count = count;
            },
        );
        order::sort_rows(self.path, &mut self.rows);
        let sampling = |row: &[T; 4]| excesses[row[SOURCE].lane(0) as usize].sampling;
        self.least_variances.clear();
        self.least_variances.extend(self.rows.iter().map(|row| sampling(row).least_variance()));
    }

    #[inline(always)]
    fn near(&self, faintness: T) -> Span<T> {
        if self.rows.len() <= NEIGHBOURS + 1 {
            return Span::by_length(self.count, |count| 0..count);
        }
        Span::by_lane(|lane| {
            let key_at = |row: usize| self.rows[row][FAINTNESS].lane(lane);
            nearest(self.count.lane(lane) as usize, key_at, faintness.lane(lane), NEIGHBOURS + 1)
        })
    }

    /// 1 where a row is near the source and is not the source itself, and otherwise 0.
    #[inline(always)]
    fn share(&self, near: &Span<T>, row: usize, source: usize) -> T {
        let other = self.rows[row][SOURCE].map(|star| f64::from(star != source as f64));
        near.choose(row, other, T::ZERO)
    }

    /// Its t is NaN if the source is flat or has too few neighbours.
    #[inline(never)]
    pub(super) fn standing(&self, source: usize, excess: &Excess<T>) -> Standing<T> {
        self.path.run_for::<T, _>(
            #[inline(always)]
            || self.regress(source, *excess),
        )
    }

    /// A ridge regression of the neighbours' excess on level, with a moderated variance.
    #[inline(always)]
    fn regress(&self, source: usize, excess: Excess<T>) -> Standing<T> {
        let (near, one) = (self.near(excess.faintness()), T::splat(1.0));
        let [mut n, mut level, mut value, mut prior] = [T::ZERO; 4];
        for row in near.all.clone() {
            let (share, [.., x, y]) = (self.share(&near, row, source), self.rows[row]);
            (n, prior) = (n + share, prior + share * self.least_variances[row]);
            level += share * x;
            value += share * y;
        }
        let n = n.nan_unless_above((LEAST_STARS - 1) as f64);
        let each = one / n;
        let (level, value, prior) = (level * each, value * each, prior * each);
        let [mut xx, mut xy, mut yy] = [T::ZERO; 3];
        for row in near.all.clone() {
            let (share, [.., x, y]) = (self.share(&near, row, source), self.rows[row]);
            let (x, y) = (share * (x - level), share * (y - value));
            (xx, xy) = (xx + x * x, xy + x * y);
            yy += y * y;
        }
        let (believed, dof) = (prior * PRIOR_STARS, n + T::splat(PRIOR_STARS - 1.0));
        let leverage = one / (xx + (believed + yy) / (dof * (PRIOR_SLOPE * PRIOR_SLOPE)));
        let (slope, dof) = (xy * leverage, dof - xx * leverage);
        let variance = (believed + yy - slope * (xy * 2.0 - slope * xx)) / dof;
        let offset = excess.level - level;
        // A source with fewer epochs than its neighbours is less certain than they are.
        let patchiness = (T::splat(excess.sampling.least_variance()) - prior).at_least(T::ZERO);
        let scale = (variance * (one + each + offset * offset * leverage) + patchiness).sqrt();
        Standing { excess, predicted: value + slope * offset, scale, dof }
    }
}

impl<T: Real> Standing<T> {
    #[inline(always)]
    pub(crate) fn t(&self) -> T {
        (self.excess.value - self.predicted) / self.scale
    }

    /// The normal deviate that has the same p.
    pub(crate) fn deviate(&self) -> T {
        let t = self.t();
        T::from_fn(|lane| {
            let (t, dof) = (t.lane(lane), Dof::new(self.dof.lane(lane)));
            let ln_p = dof.filter(|_| !t.is_nan()).map(|dof| Null::StudentT(dof).ln_p(t.abs()));
            ln_p.map_or(f64::NAN, |ln_p| normal_deviate(ln_p).copysign(t))
        })
    }
}

impl Standing {
    fn null(&self) -> Option<Null> {
        Dof::new(self.dof).filter(|_| !self.t().is_nan()).map(Null::StudentT)
    }

    pub(super) fn ln_p(&self) -> Option<f64> {
        Some(self.null()?.ln_p(self.t()))
    }

    /// The source's scatter over that of a typical star of its brightness.
    pub(super) fn scatter_ratio(&self) -> Option<f64> {
        self.null().map(|_| libm::exp(0.5 * (self.excess.value - self.predicted)))
    }

    /// The binned variance of a typical star of this brightness, and the variance that rejects.
    pub(super) fn variances(&self, alpha: Alpha) -> Option<(f64, f64)> {
        let critical = self.null()?.critical(alpha) * self.scale;
        let typical = self.predicted + self.excess.level;
        Some((libm::exp(typical), libm::exp(typical + critical + self.excess.sampling.bias)))
    }
}
