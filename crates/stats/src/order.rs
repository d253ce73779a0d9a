//! Sorting in every lane at once. A single night is sorted in the ordinary way.

use rayon::prelude::*;

use crate::{Real, VectorPath};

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

/// The median of the values that are not NaN, or NaN if all are. It spoils `values`.
#[inline(never)]
pub(crate) fn median<T: Real>(path: VectorPath, values: &mut Vec<T>) -> T {
    if T::WIDTH == 1 {
        values.retain(|value| !value.lane(0).is_nan());
        let middle = values.len() / 2;
        let by_value = |a: &T, b: &T| a.lane(0).total_cmp(&b.lane(0));
        if values.is_empty() {
            return T::splat(f64::NAN);
        }
        let even = values.len().is_multiple_of(2);
        let (below, &mut upper, _) = values.select_nth_unstable_by(middle, by_value);
        let lower = below.iter().copied().max_by(by_value).filter(|_| even);
        return lower.map_or(upper, |lower| (lower + upper) * 0.5);
    }
    path.run(
        #[inline(always)]
        || {
            if let [] | [_] = values[..] {
                return values.first().copied().unwrap_or(T::splat(f64::NAN));
            }
            // The gaps go to the top and the bottom in turn, which keeps the median in the middle.
            let (mut filler, mut fall) = (T::splat(f64::INFINITY), T::ZERO);
            let mut last = T::splat(f64::NEG_INFINITY);
            for value in values.iter_mut() {
                let own = value.if_known(*value, filler);
                filler = value.if_known(filler, filler * -1.0);
                fall = last.above(own, T::splat(1.0), fall);
                (*value, last) = (own, own);
            }
            if fall.is_positive() != 0 {
                sort(values);
            }
            let (lower, upper) = (values[values.len() / 2 - 1], values[values.len() / 2]);
            if values.len().is_multiple_of(2) {
                filler.choose((lower + upper) * 0.5, lower)
            } else {
                filler.choose(upper, (lower + upper) * 0.5)
            }
        },
    )
}

/// Puts two rows in order in each lane, and says whether any lane needed it.
#[inline(always)]
fn exchange<T: Real, const N: usize>(rows: &mut [[T; N]], low: usize, high: usize) -> bool {
    let (a, b) = (rows[low], rows[high]);
    let later = a[0].above(b[0], T::splat(1.0), b[0].above(a[0], T::ZERO, a[1] - b[1]));
    if later.is_positive() == 0 {
        return false;
    }
    for column in 0..N {
        rows[low][column] = later.choose(b[column], a[column]);
        rows[high][column] = later.choose(a[column], b[column]);
    }
    true
}

/// Sorts rows by their first column, which has no NaN, and then by the second, in which all are
/// finite and differ. It is fastest if they are nearly in order.
#[inline(never)]
pub(crate) fn sort_rows<T: Real, const N: usize>(path: VectorPath, rows: &mut [[T; N]]) {
    if T::WIDTH == 1 {
        let key = |row: &[T; N]| (row[0].lane(0), row[1].lane(0));
        let equal = std::cmp::Ordering::Equal;
        return rows.par_sort_unstable_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(equal));
    }
    path.run(
        #[inline(always)]
        || {
            let (mut place, mut next, mut budget) = (1, 2, 4 * rows.len());
            // Insertion, for as long as it costs less than the network would.
            while place < rows.len() && budget > 0 {
                if exchange(rows, place - 1, place) && place > 1 {
                    (place, budget) = (place - 1, budget - 1);
                } else {
                    (place, next) = (next, next + 1);
                }
            }
            network(
                if place < rows.len() { rows.len() } else { 0 },
                #[inline(always)]
                |low, high| _ = exchange(rows, low, high),
            );
        },
    );
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::{LANES, Lanes, measure};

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
    fn each_lane_has_the_median_of_its_known_values() {
        let (mut random, path) = (Xoshiro256PlusPlus::seed_from_u64(1), VectorPath::best());
        for len in 0..70 {
            let mut value = |lane: usize| {
                if random.random_bool(lane as f64 / 15.0) { f64::NAN } else { random.random() }
            };
            let values: Vec<_> = (0..len).map(|_| Lanes::from_fn(&mut value)).collect();
            let medians = median(path, &mut values.clone());
            for lane in 0..LANES {
                let mut own: Vec<_> = values.iter().map(|value| value.0[lane]).collect();
                let alone = median(path, &mut own);
                let expected = measure::median(&mut own);
                assert_eq!(
                    format!("{:?}", [medians.0[lane], alone]),
                    format!("{:?}", [expected; 2])
                );
            }
        }
    }

    #[test]
    fn rows_are_sorted_from_any_disorder() {
        let (mut random, path) = (Xoshiro256PlusPlus::seed_from_u64(2), VectorPath::best());
        for (len, disorder) in (0..70).flat_map(|len| [(len, 3), (len, 100)]) {
            let mut cell =
                |near: u32| Lanes::from_fn(|_| (near + random.random_range(0..disorder)).into());
            let before: Vec<_> = (0..len)
                .map(|place| [cell(place), Lanes::splat((place * 37 % 71).into()), cell(0)])
                .collect();
            let mut after = before.clone();
            sort_rows(path, &mut after);
            for lane in 0..LANES {
                let own = |rows: &[[Lanes; 3]]| -> Vec<_> {
                    rows.iter().map(|row| row.map(|cell| cell.0[lane])).collect()
                };
                let mut expected = own(&before);
                sort_rows(path, &mut expected);
                assert!(expected.is_sorted());
                assert_eq!(own(&after), expected);
            }
        }
    }
}
