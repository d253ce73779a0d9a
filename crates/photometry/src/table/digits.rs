//! Plain decimal numbers of up to 16 characters, read without branches so that a column of them
//! is read in vector lanes. The bits are those that the standard library gives.

use std::ops::Range;

/// A byte multiplied by this is repeated in all eight places of a word.
pub(super) const ONES: u64 = u64::from_le_bytes([1; 8]);
/// The numbers that are read at once.
pub(super) const LANES: usize = 32;

/// The digits among up to eight characters.
struct EightDigits {
    integer: f64,
    /// Ten to the power of the number of digits after the mark.
    divisor: f64,
    marked: bool,
    valid: bool,
}

impl EightDigits {
    /// From the last `length` bytes of a little-endian word, or all eight if it is more.
    #[inline(always)]
    fn new(word: u64, length: u64, mark: u8) -> Self {
        let wanted = if length >= 8 { u64::MAX } else { !(u64::MAX >> (8 * length)) };
        let digits = (word ^ (ONES * u64::from(b'0'))) & wanted;
        // A byte above 9 has its top bit set, or gets it when 0x76 is added.
        let other = ((digits.wrapping_add(ONES * 0x76) | digits) >> 7) & ONES;
        let byte = (other << 8).wrapping_sub(other);
        let wrong = (digits ^ (ONES * u64::from(mark ^ b'0'))) & byte;
        let before = if other == 0 { 0 } else { other - 1 };
        let digits = (digits & !(before | byte)) | ((digits & before) << 8);
        let pairs = (digits.wrapping_mul(10).wrapping_add(digits >> 8)) & 0x00ff_00ff_00ff_00ff;
        let fours = (pairs.wrapping_mul(100).wrapping_add(pairs >> 16)) & 0x0000_ffff_0000_ffff;
        let factor = |places: u64, power: f64| if other & places == 0 { 1.0 } else { power };
        Self {
            integer: f64::from(((fours & 0xffff) * 10_000 + (fours >> 32)) as i32),
            divisor: factor(0x0000_0000_ffff_ffff, 1e4)
                * factor(0x0000_ffff_0000_ffff, 1e2)
                * factor(0x00ff_00ff_00ff_00ff, 1e1),
            marked: other != 0,
            valid: wrong | (other & other.wrapping_sub(1)) == 0,
        }
    }
}

/// The number in the last `length` of 16 bytes, or NaN unless it is a plain one. Unless `LONG`, it
/// must lie in the second eight.
///
/// The integer and the power of ten are both exact, or there is no mark and the integer is rounded
/// once, so the quotient is correctly rounded.
#[inline(always)]
fn value<const LONG: bool>([high, low]: [u64; 2], length: u64, mark: u8) -> f64 {
    let first = if LONG && length > 8 { high } else { low } >> (length.wrapping_neg() % 8 * 8);
    let minus = first & 0xff == u64::from(b'-');
    let unsigned = length.saturating_sub(u64::from(minus));
    let low = EightDigits::new(low, unsigned, mark);
    let high = EightDigits::new(high, if LONG { unsigned.saturating_sub(8) } else { 0 }, mark);
    let integer = high.integer * if low.marked { 1e7 } else { 1e8 } + low.integer;
    let divisor = if high.marked { high.divisor * 1e8 } else { low.divisor };
    let fits = (unsigned > u64::from(low.marked)) & (length <= if LONG { 16 } else { 8 });
    let valid = low.valid & high.valid & !(low.marked & high.marked) & fits;
    if valid { (if minus { -integer } else { integer }) / divisor } else { f64::NAN }
}

#[inline(always)]
fn words(bytes: [u8; 16]) -> [u64; 2] {
    let halves = bytes.as_chunks().0;
    [u64::from_le_bytes(halves[0]), u64::from_le_bytes(halves[1])]
}

/// The cell's number, if it is a plain one.
pub(super) fn one(cell: &[u8], mark: u8) -> Option<f64> {
    let mut padded = [0; 16];
    padded[16_usize.checked_sub(cell.len())?..].copy_from_slice(cell);
    Some(value::<true>(words(padded), cell.len() as u64, mark)).filter(|value| !value.is_nan())
}

/// Fills `numbers` from the cells of `text`, with NaN for any that must be read some other way.
#[inline(always)]
pub(super) fn many(
    text: &[u8],
    mut cells: impl Iterator<Item = Range<usize>>,
    mark: u8,
    numbers: &mut [f64],
) {
    let (mut tails, mut lengths) = ([[0; 16]; LANES], [0; LANES]);
    for numbers in numbers.chunks_mut(LANES) {
        for ((tail, length), cell) in tails.iter_mut().zip(&mut lengths).zip(&mut cells) {
            // Zero bytes are no digits, so a cell at the very start of the text is left as NaN.
            *tail = *text[..cell.end].last_chunk().unwrap_or(&[0; 16]);
            *length = (cell.end - cell.start) as u64;
        }
        let (long, mut values) =
            (lengths.iter().fold(false, |any, &n| any | (n > 8)), [0.0; LANES]);
        for (lane, number) in values.iter_mut().enumerate() {
            let (tail, length) = (words(tails[lane]), lengths[lane]);
            *number = if long {
                value::<true>(tail, length, mark)
            } else {
                value::<false>(tail, length, mark)
            };
        }
        numbers.copy_from_slice(&values[..numbers.len()]);
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    #[test]
    fn plain_numbers_are_read_as_the_standard_library_reads_them_and_no_others() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for round in 0..3000 {
            let (mark, longest) = ([b'.', b','][round % 2], [8, 9, 18][round % 3]);
            let (mut text, mut cells) = (b"what comes before".to_vec(), Vec::new());
            for _ in 0..random.random_range(1..200) {
                let start = text.len();
                text.extend(random.random_bool(0.3).then_some(b'-'));
                for _ in 0..random.random_range(0..=longest) {
                    text.push(match random.random_range(0..100) {
                        0 => random.random(),
                        1 => b"/:-+e.,"[random.random_range(0..7)],
                        2..12 => mark,
                        _ => random.random_range(b'0'..=b'9'),
                    });
                }
                cells.push(start..text.len());
            }
            let mut numbers = vec![0.0; cells.len()];
            super::many(&text, cells.iter().cloned(), mark, &mut numbers);
            for (cell, number) in cells.into_iter().map(|cell| &text[cell]).zip(numbers) {
                let body = cell.strip_prefix(b"-").unwrap_or(cell);
                let plain =
                    cell.len() <= 16 && body.iter().all(|&c| c.is_ascii_digit() || c == mark);
                let spelt = String::from_utf8_lossy(cell).replace(',', ".");
                let expected = spelt.parse().ok().filter(|_| plain).map(f64::to_bits);
                assert_eq!((!number.is_nan()).then_some(number.to_bits()), expected, "{spelt}");
                assert_eq!(super::one(cell, mark).map(f64::to_bits), expected, "{spelt}");
            }
        }
    }
}
