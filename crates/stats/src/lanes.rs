use std::ops::{Add, AddAssign, Div, Mul, Sub};

use crate::Real;

/// The number of simulated nights that are worked on at once. No result depends on it.
pub const LANES: usize = 16;

/// One number for each night of a batch, laid out so that the compiler vectorises its arithmetic.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(64))]
pub struct Lanes(pub [f64; LANES]);

macro_rules! lane_by_lane {
    ($($operation:ident $method:ident),*) => {$(
        impl $operation for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..LANES {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    )*};
}

lane_by_lane!(Add add, Sub sub, Mul mul, Div div);

impl Mul<f64> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self * Self::splat(factor)
    }
}

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
        // The lanes already fill the vector registers. Without this barrier the compiler may vectorise the enclosing
        // loop over frames too, with AVX-512 gathers that take several times as long.
        std::hint::black_box(());
    }
}

impl Real for Lanes {
    const WIDTH: usize = LANES;
    const ZERO: Self = Self([0.0; LANES]);
    const NAN: Self = Self([f64::NAN; LANES]);

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0[lane]
    }

    #[inline(always)]
    fn set_lane(&mut self, lane: usize, value: f64) {
        self.0[lane] = value;
    }

    #[inline(always)]
    fn map(mut self, f: impl Fn(f64) -> f64) -> Self {
        for lane in 0..LANES {
            self.0[lane] = f(self.0[lane]);
        }
        self
    }

    #[inline(always)]
    fn above(mut self, other: Self, then: Self, otherwise: Self) -> Self {
        for lane in 0..LANES {
            self.0[lane] = self.0[lane].above(other.0[lane], then.0[lane], otherwise.0[lane]);
        }
        self
    }
}
