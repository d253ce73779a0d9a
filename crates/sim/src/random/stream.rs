use std::convert::Infallible;

use microvar_stats::{LANES, Lanes, Real};
use rand::TryRng;
use rand::rand_core::utils;

use super::box_muller::{direction, radius};
use super::{Key, Words};

/// The random numbers of consecutive runs, one run in each lane.
pub struct Stream([Words; 4]);

impl Stream {
    /// The streams of the runs from `first_run` on.
    #[inline(always)]
    pub fn new(key: Key, first_run: u64) -> Self {
        let (mut low, mut high) = ([0; LANES], [0; LANES]);
        for lane in 0..LANES {
            let run = first_run + lane as u64;
            (low[lane], high[lane]) = (run as u32, (run >> 32) as u32);
        }
        let mut state = [[0; LANES]; 4];
        for lane in 0..LANES {
            [state[0][lane], state[1][lane], state[2][lane], state[3][lane]] =
                key.encrypt([low[lane], high[lane], 0, 0]);
        }
        Self(state)
    }

    /// One step of xoshiro128++ (Blackman and Vigna 2021).
    #[inline(always)]
    fn words(&mut self) -> Words {
        let [a, b, c, d] = &mut self.0;
        let mut words = [0; LANES];
        for lane in 0..LANES {
            words[lane] = a[lane].wrapping_add(d[lane]).rotate_left(7).wrapping_add(a[lane]);
            let (ca, db) = (c[lane] ^ a[lane], d[lane] ^ b[lane]);
            c[lane] = ca ^ (b[lane] << 9);
            a[lane] ^= db;
            b[lane] ^= ca;
            d[lane] = db.rotate_left(11);
        }
        words
    }

    /// Further streams, seeded from these.
    #[inline(always)]
    pub(crate) fn fork(&mut self) -> Self {
        Self([self.words(), self.words(), self.words(), self.words()])
    }

    /// A uniform deviate in (0, 1) for each run.
    #[inline(always)]
    pub(crate) fn uniform(&mut self) -> Lanes {
        let mut uniform = Lanes::ZERO;
        for (uniform, word) in uniform.0.iter_mut().zip(self.words()) {
            *uniform = (f64::from(word) + 0.5) / 4_294_967_296.0;
        }
        uniform
    }

    /// Calls `each` with `count` standard normal deviates for each run, and their indices.
    #[inline(always)]
    pub fn normals(&mut self, count: usize, mut each: impl FnMut(usize, Lanes)) {
        // Separate passes over a block keep each loop short enough to overlap its iterations. They
        // work in place, on words that become the bits of single-precision numbers.
        const PAIRS: usize = 18;
        let (mut xs, mut ys) = ([[0; LANES]; PAIRS], [[0; LANES]; PAIRS]);
        for start in (0..count).step_by(2 * PAIRS) {
            let size = (count - start).min(2 * PAIRS);
            let pairs = size.div_ceil(2);
            for (x, y) in xs[..pairs].iter_mut().zip(&mut ys) {
                (*x, *y) = (self.words(), self.words());
            }
            let (x, y) = (xs[..pairs].as_flattened_mut(), ys[..pairs].as_flattened_mut());
            for x in &mut *x {
                *x = radius(*x).to_bits();
            }
            for (x, y) in x.iter_mut().zip(y) {
                let (radius, (cos, sin)) = (f32::from_bits(*x), direction(*y));
                (*x, *y) = ((radius * cos).to_bits(), (radius * sin).to_bits());
            }
            for index in 0..size {
                let singles = if index % 2 == 0 { &xs[index / 2] } else { &ys[index / 2] };
                let widened = |lane: usize| f64::from(f32::from_bits(singles[lane]));
                each(start + index, Lanes(std::array::from_fn(widened)));
            }
        }
    }
}

/// Through rand's traits a stream gives the words of its first run, for any of rand's distributions.
impl TryRng for Stream {
    type Error = Infallible;

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.words()[0])
    }

    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        utils::next_u64_via_u32(self)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        utils::fill_bytes_via_next_word(bytes, || self.try_next_u32())
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro128PlusPlus;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn each_lane_is_the_xoshiro128_plus_plus_of_rand() {
        let mut stream = Stream::new(Key::new(1, "s1", "noise"), u64::from(u32::MAX) - 3);
        let mut plain: Vec<_> = (0..LANES)
            .map(|lane| stream.0.map(|words| words[lane].to_le_bytes()))
            .map(|state| Xoshiro128PlusPlus::from_seed(state.as_flattened().try_into().unwrap()))
            .collect();
        for _ in 0..100 {
            let expected: Vec<_> = plain.iter_mut().map(Rng::next_u32).collect();
            assert_eq!(stream.words()[..], expected);
        }
        assert_eq!(stream.next_u64(), plain[0].next_u64());
    }
}
