use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use super::root::falling_root;
use super::special::ln_complement;

/// The exact distribution of T = Σ gᵢ zᵢ² / (Σ zᵢ² + S), where gᵢ = λᵢ / (1 + λᵢ), the λᵢ are the
/// eigenvalues of a random walk's covariance in units of the noise, and S is chi-square.
///
/// P(T > t) is the probability that Q = Σ (gᵢ − t) zᵢ² − t S is positive, found by inverting Q's
/// moment generating function as Imhof (1961) does. That function needs only det(I + cΛ), which
/// is a ratio of tridiagonal determinants, so no eigenvalue is computed and the time is linear in
/// the frames. The contour passes through the saddle point, which keeps far tails accurate.
#[derive(Clone, Debug)]
pub struct QuadraticRatio {
    first_noise: f64,
    rows: Vec<Row>,
    /// The degrees of freedom of S.
    extra: f64,
    /// ln det(I + Λ).
    ln_det: f64,
    /// Σ gᵢ.
    trace: f64,
}

/// A frame after the first.
#[derive(Clone, Copy, Debug)]
struct Row {
    noise: f64,
    step: f64,
    /// 1 / its pivot when there is no walk.
    scale: f64,
}

fn ln(z: Complex64) -> Complex64 {
    Complex64::new(libm::log(libm::hypot(z.re, z.im)), libm::atan2(z.im, z.re))
}

impl QuadraticRatio {
    /// `noise` holds each frame's noise variance, and `steps` the walk's variance from each frame
    /// to the next.
    pub fn new(noise: &[f64], steps: &[f64], extra: usize) -> Self {
        let (first_noise, mut variance) = (noise[0], noise[0]);
        let rows = noise[1..].iter().zip(steps).map(|(&noise, &step)| {
            let scale = 1.0 / (variance + noise);
            variance *= noise * scale;
            Row { noise, step, scale }
        });
        let (rows, extra) = (rows.collect(), extra as f64);
        let mut ratio = Self { first_noise, rows, extra, ln_det: 0.0, trace: 0.0 };
        // Σ gᵢ is the derivative of ln det(I + cΛ) at c = 1, taken here by a complex step.
        let at_one = ratio.ln_determinant(1.0.into(), Complex64::new(1.0, 1e-20));
        (ratio.ln_det, ratio.trace) = (at_one.re, at_one.im * 1e20);
        ratio
    }

    /// ln det(aI + bΛ), on the branch that is continuous in s. For real a and b, its imaginary
    /// part is zero exactly when the matrix is positive definite.
    fn ln_determinant(&self, a: Complex64, b: Complex64) -> Complex64 {
        let (real, mut variance) = (a.im == 0.0 && b.im == 0.0, a * self.first_noise);
        let (mut product, mut scale, mut turns) = (Complex64::new(1.0, 0.0), 0.0, 0.0);
        for row in &self.rows {
            // The pivots are a Kalman filter's innovation variances. The usual recurrence for them
            // subtracts, and loses the weak walk of a long night in rounding.
            let (predicted, noise) = (variance + b * row.step, a * row.noise);
            let pivot = (predicted + noise) * row.scale;
            variance = predicted * noise * pivot.conj() * (row.scale / pivot.norm_sqr());
            if real && pivot.re <= 0.0 {
                return Complex64::new(f64::NAN, PI);
            }
            // Each pivot turns the product by less than half a turn, so the turns can be counted.
            let next = product * pivot;
            match (pivot.im < 0.0, product.im < 0.0, next.im < 0.0) {
                (false, false, true) => turns += 1.0,
                (true, true, false) => turns -= 1.0,
                _ => {}
            }
            product = next;
            let size = product.l1_norm();
            if !(1e-100..1e100).contains(&size) {
                scale += libm::log(size);
                product /= size;
            }
        }
        ln(product) + Complex64::new(scale, TAU * turns)
    }

    /// The cumulant generating function of Q.
    fn cumulant(&self, t: f64, s: Complex64) -> Complex64 {
        let a = s * (2.0 * t) + 1.0;
        let stars = if self.extra > 0.0 { ln(a) * self.extra } else { 0.0.into() };
        (stars + self.ln_determinant(a, a - s * 2.0) - self.ln_det) * -0.5
    }

    fn mean(&self) -> f64 {
        self.trace / (self.rows.len() as f64 + self.extra)
    }

    /// The t at which ln P(T > t) is `ln_p`. The mean can be tiny, so the search starts from it.
    pub(super) fn quantile(&self, ln_p: f64) -> f64 {
        let excess = |t: f64| self.ln_above(t) - ln_p;
        let (mut low, mut high) = (0.0, 2.0 * self.mean());
        while high > 0.0 && excess(high) > 0.0 {
            (low, high) = (high, 2.0 * high);
        }
        falling_root(excess, low, high, 1e-8)
    }

    /// ln P(T > t).
    pub fn ln_above(&self, t: f64) -> f64 {
        let positive_definite = |a: f64, b: f64| self.ln_determinant(a.into(), b.into()).im == 0.0;
        if t <= 0.0 || (self.extra == 0.0 && positive_definite(-t, 1.0 - t)) {
            0.0
        } else if t >= 1.0 || positive_definite(t, t - 1.0) {
            f64::NEG_INFINITY
        } else if t > self.mean() {
            ln_tail(|s| self.cumulant(t, s))
        } else {
            ln_complement(ln_tail(|s| self.cumulant(t, -s)))
        }
    }
}

/// ln P(Q > 0) = ln of (1/2πi) ∫ exp(K(s)) ds/s, for a Q of negative mean and cumulant function K.
fn ln_tail(cumulant: impl Fn(Complex64) -> Complex64) -> f64 {
    let exponent = |s: Complex64| cumulant(s) - ln(s);
    let (saddle, peak) = lowest(|s| {
        let value = exponent(s.into());
        if value.im == 0.0 && value.re.is_finite() { value.re } else { f64::INFINITY }
    });
    let mut width = saddle;
    while width > 1e-15 * saddle && peak - exponent(Complex64::new(saddle, width)).re > 0.5 {
        width *= 0.5;
    }
    // Along a hyperbola that bends the right way the integrand falls off quickly, and along one that
    // bends the wrong way it grows, so both are tried. The last resort is a vertical line, along
    // which it always falls but may oscillate for a long way.
    let along = |lean| integrate(|z| exponent(z * width + saddle) - peak, lean);
    let integral = [0.4, -0.4, 0.0].into_iter().find_map(along).unwrap_or(f64::NAN);
    let ln_p = peak + libm::log(integral * width / PI);
    if ln_p > 0.0 { 0.0 } else { ln_p }
}

/// Im ∫ exp(exponent(z)) dz along z = lean (cosh x − 1) + i sinh x, for x from 0 up. `None` if the
/// integrand rises above its value at 0, which is 1.
fn integrate(exponent: impl Fn(Complex64) -> Complex64, lean: f64) -> Option<f64> {
    let sum_from = |first: f64, step: f64| {
        let mut sum = 0.0;
        for x in (0..).map(|i| first + f64::from(i) * step).take_while(|&x| x < 40.0) {
            let (sinh, cosh) = (libm::sinh(x), libm::cosh(x));
            let value = exponent(Complex64::new(lean * (cosh - 1.0), sinh));
            let (size, (sin, cos)) = (libm::exp(value.re), libm::sincos(value.im));
            if size > 1.01 {
                return None;
            }
            if size * cosh < 1e-13 {
                break;
            }
            sum += size * (cos * cosh + sin * lean * sinh);
        }
        Some(sum)
    };
    // The trapezium rule converges geometrically here: halving the step squares the error.
    let mut step = 0.4;
    let mut integral = step * (0.5 + sum_from(step, step)?);
    for _ in 0..9 {
        let coarse = integral;
        integral = 0.5 * (coarse + step * sum_from(0.5 * step, step)?);
        step *= 0.5;
        if (integral - coarse).abs() < 1e-7 * integral {
            break;
        }
    }
    Some(integral)
}

/// Where a convex function of s > 0, infinite beyond some bound, is least, and its value there.
fn lowest(f: impl Fn(f64) -> f64) -> (f64, f64) {
    const GOLDEN: f64 = 0.381_966_011_250_105;
    let (mut low, mut high) = (-25.0, 40.0);
    let (mut best, mut least) = (-24.0, f(libm::exp(-24.0)));
    while high - low > 1e-9 {
        let far = if high - best > best - low { high } else { low };
        let probe = best + GOLDEN * (far - best);
        let value = f(libm::exp(probe));
        let worse = if value < least {
            least = value;
            std::mem::replace(&mut best, probe)
        } else {
            probe
        };
        *(if worse < best { &mut low } else { &mut high }) = worse;
    }
    (libm::exp(best), least)
}
