//! Step 3: a source's slow and fast change, each over its own noise.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use super::curve::{Curve, NOISE_FLOOR, dot};

/// A random walk, a transit or a slow wave lies mostly in this many cosines.
const SLOW_TERMS: usize = 5;
/// This many are fitted, so that the rest of such a signal does not pass for noise.
const FITTED_TERMS: usize = 10;
/// The fit also has a mean.
const UNKNOWNS: usize = FITTED_TERMS + 1;
/// Products of its cosines hold the orders from 0 up to twice the highest.
const ORDERS: usize = 2 * FITTED_TERMS + 1;
/// A step of this many median steps is a gap in time. A jump across a gap is not noise.
const GAP: f64 = 5.0;
/// The noise is measured in pieces of this many frames, which keeps the time linear in the frames.
const PIECE: usize = 8;
/// Real noise is not normal to the precision that more degrees of freedom would claim.
const MOST_DOF: f64 = 100.0;

/// A variance over the source's own noise variance. Under white noise it is an F variate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Ratio {
    pub(super) value: f64,
    pub(super) dof: (f64, f64),
    /// The denominator.
    pub(super) noise: f64,
    /// The number of components in the numerator.
    pub(super) terms: f64,
    /// A further variance that is in the denominator too.
    allowance: f64,
}

impl Ratio {
    /// The ratio to the noise and a further variance together.
    pub(super) fn allowing(self, variance: f64) -> Self {
        let before = self.noise + self.allowance;
        Self {
            value: self.value * before / (before + variance),
            allowance: self.allowance + variance,
            ..self
        }
    }
}

/// For each length of piece, the faster half of its orthonormal cosine basis.
static FAST_COSINES: LazyLock<[Vec<f64>; PIECE + 1]> = LazyLock::new(|| {
    from_fn(|length| {
        let n = length as f64;
        let wave = move |order: usize| {
            (0..length).map(move |i| {
                (2.0 / n).sqrt() * libm::cos(PI * order as f64 * (i as f64 + 0.5) / n)
            })
        };
        (length - length / 2..length).flat_map(wave).collect()
    })
});

/// What depends only on a curve's frames, and room to work in. Sources with the same frames share it.
#[derive(Default)]
pub(super) struct Basis {
    frames: Vec<usize>,
    /// cos(jθ) for each frame.
    cosines: Vec<[f64; ORDERS]>,
    pieces: Vec<Range<usize>>,
    weights: Vec<f64>,
}

impl Basis {
    fn terms(&self) -> usize {
        FITTED_TERMS.min(self.frames.len() / 4)
    }

    #[inline(always)]
    fn prepare(&mut self, times: &[f64], frames: &[usize]) {
        self.frames.clear();
        self.frames.extend(frames);
        let (count, time) = (frames.len(), |place: usize| times[frames[place]]);
        // The clock is the mean of a frame's number and its time, so gaps count but do not rule.
        let (last, length) = ((count - 1) as f64, time(count - 1) - time(0));
        let clock = |i: usize| {
            if length > 0.0 {
                0.5 * (i as f64 + last * (time(i) - time(0)) / length)
            } else {
                i as f64
            }
        };
        self.cosines.resize(count, [1.0; ORDERS]);
        for (i, cosines) in self.cosines.iter_mut().enumerate() {
            cosines[1] = libm::cos(PI * (clock(i) + 0.5) / count as f64);
        }
        // Chebyshev's recurrence.
        for j in 2..ORDERS {
            for cosines in &mut self.cosines {
                cosines[j] = 2.0 * cosines[1] * cosines[j - 1] - cosines[j - 2];
            }
        }

        self.weights.clear();
        self.weights.extend((1..count).map(|i| time(i) - time(i - 1)).filter(|&step| step > 0.0));
        let longest = match self.weights.len() {
            0 => f64::INFINITY,
            steps => GAP * *self.weights.select_nth_unstable_by((steps - 1) / 2, f64::total_cmp).1,
        };
        self.pieces.clear();
        for i in 0..count {
            match self.pieces.last_mut() {
                Some(piece) if piece.len() < PIECE && time(i) - time(i - 1) <= longest => {
                    piece.end += 1
                }
                _ => self.pieces.push(i..i + 1),
            }
        }
    }

    /// The sum of squares that each cosine in turn adds to a weighted fit, by Gaussian elimination of
    /// the normal equations. The first is that of the mean. `weighted` holds each value times its weight.
    #[inline(always)]
    fn slow_squares(&self, weighted: &[f64]) -> [f64; UNKNOWNS] {
        let (mut sums, mut right) = ([0.0; ORDERS], [0.0; UNKNOWNS]);
        for ((cosines, weight), value) in self.cosines.iter().zip(&self.weights).zip(weighted) {
            sums = from_fn(|j| sums[j] + weight * cosines[j]);
            right = from_fn(|j| right[j] + value * cosines[j]);
        }
        // Each equation ends with its right-hand side.
        let mut equations = [[0.0; UNKNOWNS + 1]; UNKNOWNS];
        let equations = &mut equations[..=self.terms()];
        for (i, equation) in equations.iter_mut().enumerate() {
            // A product of two cosines is the mean of those of their sum and their difference.
            for j in i..UNKNOWNS {
                equation[j] = 0.5 * (sums[j - i] + sums[j + i]);
            }
            equation[UNKNOWNS] = right[i];
        }
        let mut squares = [0.0; UNKNOWNS];
        for i in 0..equations.len() {
            let pivot = equations[i];
            let inverse = if pivot[i] > f64::EPSILON * sums[0] { 1.0 / pivot[i] } else { 0.0 };
            squares[i] = pivot[UNKNOWNS] * pivot[UNKNOWNS] * inverse;
            // The matrix is symmetric, so nothing below its diagonal is read.
            for (equation, entry) in equations.iter_mut().zip(pivot).skip(i + 1) {
                *equation = from_fn(|j| equation[j] - entry * inverse * pivot[j]);
            }
        }
        squares
    }

    /// The slow and the fast ratio of a curve. Its values are left times the `roots` of their weights.
    #[inline(always)]
    pub(super) fn measure(
        &mut self,
        times: &[f64],
        curve: &mut Curve,
        roots: &[f64],
    ) -> [Ratio; 2] {
        let Curve { frames, values, scratch, .. } = curve;
        if self.frames != *frames {
            self.prepare(times, frames);
        }
        scratch.clear();
        scratch.extend(roots);
        self.weights.clear();
        self.weights.extend(scratch.iter().map(|root| root * root));
        let mean = dot(&self.weights, values) / dot(scratch, scratch);
        for (value, root) in values.iter_mut().zip(&mut *scratch) {
            *value = (*value - mean) * *root;
            *root *= *value;
        }
        let (count, total, fitted) =
            (values.len(), dot(values, values), self.slow_squares(scratch));

        let (mut squares, mut fourths, mut noise_dof) = (0.0, 0.0, 0);
        for piece in &self.pieces {
            for wave in FAST_COSINES[piece.len()].chunks_exact(piece.len()) {
                let h = dot(wave, &values[piece.clone()]);
                (squares, fourths, noise_dof) =
                    (squares + h * h, fourths + h * h * h * h, noise_dof + 1);
            }
        }
        let slow_dof = SLOW_TERMS.min(self.terms());
        let (rest_dof, fast_dof) = (count - 1 - self.terms(), count - 1 - slow_dof - noise_dof);
        let mean_square = |sum: f64, dof: usize| sum.max(0.0) / dof as f64 + NOISE_FLOOR;
        let slow: f64 = fitted[1..=slow_dof].iter().sum();
        let rest = mean_square(total - fitted[1..].iter().sum::<f64>(), rest_dof);
        let (fast, noise) =
            (mean_square(total - slow - squares, fast_dof), mean_square(squares, noise_dof));
        // Noise that comes in bursts has a kurtosis above 3, and fewer degrees of freedom.
        let kurtosis = fourths / noise_dof as f64 / (noise * noise);
        let effective =
            |dof: usize| (2.0 / (kurtosis - 1.0).max(2.0) * dof as f64).clamp(1.0, MOST_DOF);
        let slow = Ratio {
            value: mean_square(slow, slow_dof) / rest,
            dof: (slow_dof as f64, effective(rest_dof)),
            noise: rest,
            terms: slow_dof as f64,
            allowance: 0.0,
        };
        let fast = Ratio {
            value: fast / noise,
            dof: (effective(fast_dof), effective(noise_dof)),
            noise,
            terms: fast_dof as f64,
            allowance: 0.0,
        };
        [slow, fast]
    }
}
