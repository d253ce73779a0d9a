//! Medians and quartiles, and sorting in every lane at once.

use std::array::from_fn;
use std::cmp::Ordering;

use rayon::prelude::*;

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

/// The least of the first numbers that `f` gives, and the greatest of the second. Its eight running
/// extremes fill vector registers.
#[inline(always)]
fn extremes(values: &[f64], f: impl Fn(f64) -> (f64, f64)) -> (f64, f64) {
    let (whole, rest) = values.as_chunks::<8>();
    let (mut least, mut greatest) = ([f64::INFINITY; 8], [f64::NEG_INFINITY; 8]);
    for values in whole {
        least = from_fn(|i| least[i].at_most(f(values[i]).0));
        greatest = from_fn(|i| greatest[i].at_least(f(values[i]).1));
    }
    let all = rest.iter().map(|&value| f(value)).chain(least.into_iter().zip(greatest));
    all.fold((f64::INFINITY, f64::NEG_INFINITY), |all, own| {
        (all.0.at_most(own.0), all.1.at_least(own.1))
    })
}

/// The greatest absolute value, or 0 of none.
#[inline(always)]
pub(crate) fn greatest_size(values: &[f64]) -> f64 {
    // The bits of positive numbers are in the order of the numbers, and are faster to compare.
    f64::from_bits(values.iter().fold(0, |most, value| value.abs().to_bits().max(most)))
}

/// The value at a place in the sorted order, and the next. It may reorder the values.
///
/// Counting is far faster than moving. So a limit with the right count of values below it is sought
/// first, by linear interpolation, which seldom fails unless values are tied or far out.
#[inline(always)]
fn neighbours(values: &mut [f64], place: usize) -> (f64, f64) {
    const TRIES: usize = 12;
    let (least, greatest) = extremes(values, |value| (value, value));
    if least == greatest {
        return (least, least);
    }
    let (mut low, mut high, wanted) = ((least, 0), (greatest, values.len()), place + 1);
    for _ in 0..TRIES {
        let share = (wanted - low.1) as f64 / (high.1 - low.1) as f64;
        let limit = low.0 + share * (high.0 - low.0);
        let count = values.iter().filter(|&&value| value <= limit).count();
        match count.cmp(&wanted) {
            Ordering::Less => low = (limit, count),
            Ordering::Greater => high = (limit, count),
            Ordering::Equal => {
                let sides = |value| {
                    if value <= limit { (f64::INFINITY, value) } else { (value, f64::NEG_INFINITY) }
                };
                let (upper, lower) = extremes(values, sides);
                return (lower, upper);
            }
        }
    }
    let (_, &mut lower, above) = values.select_nth_unstable_by(place, f64::total_cmp);
    (lower, extremes(above, |value| (value, value)).0)
}

/// The value at a place in the sorted order, interpolated if the place is not whole.
#[inline(always)]
pub(crate) fn quantile(values: &mut [f64], place: f64) -> f64 {
    let (lower, upper) = neighbours(values, place as usize);
    if place.fract() == 0.0 { lower } else { lower + place.fract() * (upper - lower) }
}

/// The median of finite values, or NaN of none. It may reorder them.
#[inline(always)]
pub(crate) fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() { f64::NAN } else { quantile(values, 0.5 * (values.len() - 1) as f64) }
}

/// The value that a tenth of them exceed, and at least one. It may reorder them.
pub(crate) fn upper_tenth(values: &mut [f64]) -> Option<f64> {
    let above = (values.len() / 10).max(1);
    (above < values.len()).then(|| *values.select_nth_unstable_by(above, |a, b| b.total_cmp(a)).1)
}

/// The median of those values that are finite.
pub fn median_of(values: impl Iterator<Item = f64>) -> f64 {
    median(&mut values.filter(|value| value.is_finite()).collect::<Vec<_>>())
}

/// The items from the least key to the greatest. Those with one key stay in their order.
pub(crate) fn sorted_by_key(
    items: impl Iterator<Item = usize>,
    key: impl Fn(usize) -> f64,
) -> Vec<usize> {
    // Each key is looked up once, as a large field's do not fit in the processor's cache.
    let mut keyed: Vec<_> = items.map(|item| (key(item), item)).collect();
    keyed.par_sort_by(|a, b| a.0.total_cmp(&b.0));
    keyed.into_iter().map(|(_, item)| item).collect()
}

/// The lower and upper quartiles of finite values, as NumPy and R give them. It may reorder them.
#[inline(always)]
pub(crate) fn quartiles(values: &mut [f64]) -> Option<(f64, f64)> {
    let last = values.len().checked_sub(1)? as f64;
    Some((quantile(values, 0.25 * last), quantile(values, 0.75 * last)))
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

    /// Ties and a far value defeat the interpolation, so both ways of finding a place are tried.
    #[test]
    fn each_place_holds_what_a_sort_puts_there() {
        let kinds: [fn(f64) -> f64; 4] =
            [|x| x, |x| (3.0 * x).round(), |x| if x > 0.9 { 1e9 } else { x }, |_| 2.0];
        for (kind, len) in kinds.into_iter().flat_map(|kind| (2..60).map(move |len| (kind, len))) {
            let values: Vec<_> = (0..len).map(|i| kind(libm::sin(f64::from(i * i)))).collect();
            let mut sorted = values.clone();
            sorted.sort_by(f64::total_cmp);
            for (place, pair) in sorted.windows(2).enumerate() {
                assert_eq!(neighbours(&mut values.clone(), place), (pair[0], pair[1]));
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
