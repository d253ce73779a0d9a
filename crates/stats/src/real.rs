use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// A number, or one number for each night of a batch.
///
/// Every operation is a single IEEE operation on each lane, with no fused multiply-add, so all
/// implementations and all processors give the same bits.
pub trait Real:
    Copy
    + Send
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Mul<f64, Output = Self>
    + AddAssign
{
    /// The number of nights held.
    const WIDTH: usize;
    /// Zero in every lane.
    const ZERO: Self;
    /// NaN in every lane.
    const NAN: Self;

    /// `value` in every lane.
    fn splat(value: f64) -> Self;
    /// One night's value.
    fn lane(&self, lane: usize) -> f64;
    /// Sets one night's value.
    fn set_lane(&mut self, lane: usize, value: f64);
    /// Applies `f` to each lane.
    fn map(self, f: impl Fn(f64) -> f64) -> Self;
    /// `then` where `self > other`, and `otherwise` elsewhere, NaN included.
    fn above(self, other: Self, then: Self, otherwise: Self) -> Self;

    /// Each lane's value from its number.
    #[inline(always)]
    fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut all = Self::ZERO;
        (0..Self::WIDTH).for_each(|lane| all.set_lane(lane, value(lane)));
        all
    }

    /// Bit i is set where `test` holds for lane i.
    #[inline(always)]
    fn mask(&self, test: impl Fn(f64) -> bool) -> u32 {
        let mut mask = 0;
        for lane in 0..Self::WIDTH {
            mask |= u32::from(test(self.lane(lane))) << lane;
        }
        mask
    }

    /// The [`mask`](Self::mask) of the lanes above zero.
    #[inline(always)]
    fn is_positive(&self) -> u32 {
        self.mask(|value| value > 0.0)
    }

    /// `then` where `self` is above zero, and `otherwise` elsewhere.
    #[inline(always)]
    fn choose(self, then: Self, otherwise: Self) -> Self {
        self.above(Self::ZERO, then, otherwise)
    }

    /// The square root.
    #[inline(always)]
    fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }

    /// The exponential, to about two units in the last place.
    #[inline(always)]
    fn exp(self) -> Self {
        self.map(exp)
    }

    /// The natural logarithm, to about two units in the last place. NaN unless `self` is a
    /// positive normal number.
    #[inline(always)]
    fn ln(self) -> Self {
        self.map(ln)
    }

    /// `self`, lowered to `most` where it is higher. NaN stays NaN.
    #[inline(always)]
    fn at_most(self, most: Self) -> Self {
        self.above(most, most, self)
    }

    /// `self`, raised to `least` where it is lower. NaN stays NaN.
    #[inline(always)]
    fn at_least(self, least: Self) -> Self {
        least.above(self, least, self)
    }

    /// `self` where it exceeds `floor`, and NaN elsewhere.
    #[inline(always)]
    fn nan_unless_above(self, floor: f64) -> Self {
        self.above(Self::splat(floor), self, Self::NAN)
    }
}

impl Real for f64 {
    const WIDTH: usize = 1;
    const ZERO: Self = 0.0;
    const NAN: Self = f64::NAN;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn lane(&self, _: usize) -> f64 {
        *self
    }

    #[inline(always)]
    fn set_lane(&mut self, _: usize, value: f64) {
        *self = value;
    }

    #[inline(always)]
    fn map(self, f: impl Fn(f64) -> f64) -> Self {
        f(self)
    }

    #[inline(always)]
    fn above(self, other: Self, then: Self, otherwise: Self) -> Self {
        if self > other { then } else { otherwise }
    }
}

/// ln 2 in two parts, of which the first stays exact when it is multiplied by an exponent.
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

/// ln(2^k m) = k ln 2 + 2 artanh((m − 1) / (m + 1)) with m from 1/√2 to √2, without branches.
#[inline(always)]
fn ln(x: f64) -> f64 {
    // A small whole number put in the low bits of 2^52 is added to it.
    const WHOLE: f64 = 4_503_599_627_370_496.0;
    const LOWEST: u64 = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let shifted = x.to_bits().wrapping_add(1.0_f64.to_bits() - LOWEST);
    let k = f64::from_bits(WHOLE.to_bits() | (shifted >> 52)) - (WHOLE + 1023.0);
    let m = f64::from_bits((shifted & ((1 << 52) - 1)) + LOWEST);
    let s = (m - 1.0) / (m + 1.0);
    let (s2, s4) = (s * s, s * s * (s * s));
    let even =
        2.0 / 3.0 + s4 * (2.0 / 7.0 + s4 * (2.0 / 11.0 + s4 * (2.0 / 15.0 + s4 * (2.0 / 19.0))));
    let odd = 2.0 / 5.0 + s4 * (2.0 / 9.0 + s4 * (2.0 / 13.0 + s4 * (2.0 / 17.0)));
    let ln = k * LN_2_HIGH + (2.0 * s + (s * s2 * (even + s2 * odd) + k * LN_2_LOW));
    if (f64::MIN_POSITIVE..=f64::MAX).contains(&x) { ln } else { f64::NAN }
}

/// exp(x) = 2^k exp(r) with |r| ≤ ln(2)/2, without branches, so that it vectorises.
#[inline(always)]
fn exp(x: f64) -> f64 {
    // Adding 1.5 × 2^52 rounds to an integer and leaves it in the low bits.
    const ROUND: f64 = 6_755_399_441_055_744.0;
    const INVERSE_FACTORIALS: [f64; 14] = {
        let mut terms = [1.0; 14];
        let mut i = 1;
        while i < 14 {
            terms[i] = terms[i - 1] / i as f64;
            i += 1;
        }
        terms
    };
    let x = x.clamp(-700.0, 700.0);
    let shifted = x * std::f64::consts::LOG2_E + ROUND;
    let k = shifted - ROUND;
    let r = x - k * LN_2_HIGH - k * LN_2_LOW;
    let (c, r2) = (INVERSE_FACTORIALS, r * r);
    let even = c[2] + r2 * (c[4] + r2 * (c[6] + r2 * (c[8] + r2 * (c[10] + r2 * c[12]))));
    let odd = c[3] + r2 * (c[5] + r2 * (c[7] + r2 * (c[9] + r2 * (c[11] + r2 * c[13]))));
    let power = f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52);
    (1.0 + (r + r2 * (even + r * odd))) * power
}

#[cfg(test)]
mod tests {
    #[test]
    fn exp_agrees_with_libm() {
        for i in -7000..=7000 {
            let x = f64::from(i) * 0.099_97;
            assert!((super::exp(x) / libm::exp(x) - 1.0).abs() < 5e-16, "exp({x})");
        }
        assert!(super::exp(f64::NAN).is_nan());
    }

    #[test]
    fn ln_agrees_with_libm() {
        let powers = (-7000..=7000).map(|i| libm::exp(f64::from(i) * 0.099_97));
        let near_one = (1..30_000).map(|i| f64::from(i) * 1e-4);
        for x in powers.chain(near_one).chain([f64::MIN_POSITIVE, f64::MAX]) {
            assert!((super::ln(x) - libm::log(x)).abs() <= 5e-16 * libm::log(x).abs(), "ln({x})");
        }
        assert!(
            [0.0, -1.0, 1e-310, f64::INFINITY, f64::NAN].map(super::ln).iter().all(|y| y.is_nan())
        );
    }
}
