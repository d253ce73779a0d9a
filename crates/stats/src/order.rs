//! Medians and quartiles, and sorting in every lane at once.

use crate::Real;

/// Calls `exchange` with the pairs of Batcher's merge exchange, which sort any `len` items.
#[inline(always)]
fn network(len: usize, mut exchange: impl FnMut(usize, usize)) {
    let top = len.next_power_of_two() / 2;
    let mut bit = top;
    while bit > 0 {
        let (mut merged, mut side, mut distance) = (top, 0, bit);
        loop {
            // Every place that agrees with `side` in `bit`.
            let mut place = side;
            while place + distance < len {
                exchange(place, place + distance);
                place = (((place | bit) + 1) & !bit) | side;
            }
            if merged == bit {
                break;
            }
            (distance, merged, side) = (merged - bit, merged / 2, bit);
        }
        bit /= 2;
    }
}

/// Sorts each lane. One that has a NaN is spoilt, and ends with a NaN or a repeated value in it.
#[inline(always)]
pub(crate) fn sort<T: Real>(values: &mut [T]) {
    network(
        values.len(),
        #[inline(always)]
        |low, high| {
            let (a, b) = (values[low], values[high]);
            (values[low], values[high]) = (b.at_most(a), b.at_least(a));
        },
    );
}

/// The value at a place in the sorted order, interpolated if the place is not whole. It leaves the
/// lesser values before that place.
fn quantile(values: &mut [f64], place: f64) -> f64 {
    let (_, &mut lower, above) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    let upper = || above.iter().copied().fold(f64::INFINITY, |least, value| least.at_most(value));
    if place.fract() == 0.0 { lower } else { lower + place.fract() * (upper() - lower) }
}

/// The median of finite values, or NaN of none. It reorders them.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    values.len().checked_sub(1).map_or(f64::NAN, |last| quantile(values, 0.5 * last as f64))
}

/// The median of those values that are finite.
pub(crate) fn median_of(values: impl Iterator<Item = f64>) -> f64 {
    median(&mut values.filter(|value| value.is_finite()).collect::<Vec<_>>())
}

/// The lower and upper quartiles of finite values, as NumPy and R give them. It reorders them.
pub(crate) fn quartiles(values: &mut [f64]) -> Option<(f64, f64)> {
    let last = values.len().checked_sub(1)? as f64;
    let (lower, skipped) = (quantile(values, 0.25 * last), (0.25 * last) as usize);
    Some((lower, quantile(&mut values[skipped..], 0.75 * last - skipped as f64)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A network that sorts all lists of zeros and ones sorts every list.
    #[test]
    fn the_network_sorts_every_list_of_zeros_and_ones() {
        for len in 0..=13 {
            for pattern in 0..1_u32 << len {
                let mut bits: Vec<_> = (0..len).map(|i| f64::from((pattern >> i) & 1)).collect();
                sort(&mut bits);
                assert!(bits.is_sorted(), "{pattern:b}");
                assert_eq!(bits.iter().sum::<f64>(), f64::from(pattern.count_ones()));
            }
        }
    }

    #[test]
    fn quantiles_are_interpolated() {
        assert_eq!([median(&mut [3.0, 1.0, 2.0]), median(&mut [4.0, 1.0, 3.0, 2.0])], [2.0, 2.5]);
        assert_eq!(quartiles(&mut [6.0, 1.0, 5.0, 2.0, 4.0, 3.0]), Some((2.25, 4.75)));
        assert!(median(&mut []).is_nan() && quartiles(&mut []).is_none());
    }
}
