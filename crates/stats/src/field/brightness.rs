use super::peers::NEIGHBOURS;

/// In no real field does half of the stars lie within this many magnitudes.
const NARROW: f64 = 0.05;
/// In such a field, a source this far from the rest is taken to be really so.
const APART: f64 = 0.5;

/// What the sources' mean magnitudes say of their brightness.
///
/// If each curve has had its own level taken off, they say nothing of it, and something of the
/// curve's shape. Variable stars would then be one another's neighbours.
#[derive(Clone, Copy)]
pub(super) struct Brightness {
    /// The magnitude at which all curves lie, if they do.
    common: Option<f64>,
}

impl Brightness {
    pub(super) fn of(stars: impl Iterator<Item = f64>) -> Self {
        let mut mags: Vec<_> = stars.collect();
        let count = mags.len();
        let mut quartile = |n: usize| *mags.select_nth_unstable_by(n * count / 4, f64::total_cmp).1;
        let levelled = count > NEIGHBOURS + 1 && quartile(3) - quartile(1) < NARROW;
        Self { common: levelled.then(|| quartile(2)) }
    }

    pub(super) fn is_levelled(self) -> bool {
        self.common.is_some()
    }

    /// The magnitude by which to find a source's neighbours. Among levelled curves it is the common
    /// one, with last digits from the name: those put the stars in an order that means nothing.
    pub(super) fn mag(self, mean: f64, name: &str) -> f64 {
        let mix = |hash: u64, byte| {
            (hash.rotate_left(29) ^ u64::from(byte)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        };
        let lot = || name.bytes().chain([0]).fold(1, mix) as f64 / u64::MAX as f64;
        self.common
            .filter(|common| (mean - common).abs() < APART)
            .map_or(mean, |common| common + 1e-3 * lot())
    }
}
