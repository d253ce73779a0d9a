//! The Box–Muller transform in single precision, from additions, multiplications, one division and
//! one square root. The deviates are good to about 1e-6 and sharing 6.66 standard deviations.

use std::f32::consts::{FRAC_1_SQRT_2, FRAC_PI_4, LN_2};

/// sqrt(−ln u), for the uniform u in (0, 1] that the top 31 bits give.
#[inline(always)]
pub(super) fn radius(word: u32) -> f32 {
    // 2³¹ u = 2^exponent × mantissa, with the mantissa between 1/√2 and √2.
    let bits = ((word >> 1) as i32 as f32 + 0.5).to_bits() as i32;
    let exponent = (bits - FRAC_1_SQRT_2.to_bits() as i32) >> 23;
    let mantissa = f32::from_bits((bits - (exponent << 23)) as u32);
    // ln m = 2 artanh((m − 1) / (m + 1)).
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let s2 = s * s;
    let ln_mantissa = s * (2.0 + s2 * (2.0 / 3.0 + s2 * (2.0 / 5.0 + s2 * (2.0 / 7.0))));
    ((31 - exponent) as f32 * LN_2 - ln_mantissa).sqrt()
}

/// √2 (cos φ, sin φ) for a uniform angle φ. The top 24 bits place it in a quadrant, as 45° + θ,
/// and the two lowest choose the quadrant.
#[inline(always)]
pub(super) fn direction(word: u32) -> (f32, f32) {
    let theta = ((word as i32 >> 8) as f32 + 0.5) * (FRAC_PI_4 / 8_388_608.0);
    let t2 = theta * theta;
    let sin = theta * (1.0 + t2 * (-1.0 / 6.0 + t2 * (1.0 / 120.0 + t2 * (-1.0 / 5040.0))));
    let cos = 1.0 + t2 * (-0.5 + t2 * (1.0 / 24.0 + t2 * (-1.0 / 720.0 + t2 * (1.0 / 40320.0))));
    let signed = |value: f32, sign: u32| f32::from_bits(value.to_bits() ^ sign);
    (signed(cos - sin, word << 31), signed(cos + sin, (word >> 1) << 31))
}

#[cfg(test)]
mod tests {
    use super::{direction, radius};

    #[test]
    fn the_transform_agrees_with_double_precision() {
        for word in (0..=u32::MAX).step_by(40_009).chain(0..2000).chain([u32::MAX]) {
            let minus_ln_u = -libm::log((f64::from(word >> 1) + 0.5) / 2_147_483_648.0);
            let r = f64::from(radius(word));
            assert!((r * r - minus_ln_u).abs() < 3e-7 * (1.0 + minus_ln_u), "radius of {word}");
            let angle = std::f64::consts::FRAC_PI_4
                * (1.0 + (f64::from(word as i32 >> 8) + 0.5) / 8_388_608.0);
            let (x, y) = direction(word);
            let error = |got: f32, exact: f64| (f64::from(got.abs()) - exact * 2_f64.sqrt()).abs();
            assert!(
                error(x, libm::cos(angle)).max(error(y, libm::sin(angle))) < 1e-6,
                "angle of {word}"
            );
        }
    }
}
