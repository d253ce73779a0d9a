//! What else can change a measured magnitude, and by how much it plausibly does.

use crate::measure::{mean, variance};
use crate::order::{greatest_size, median};

/// A reason for a change other than the source itself. Where two explain it alike, the first is named.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// A meridian flip. Each side of the pier has a number of its own.
    Flip,
    /// A new exposure time.
    Exposure,
    /// Another observer or instrument. Each has a number of its own.
    Instrument,
    /// A fixed cycle of frames, as when filters that the file does not name take turns.
    Filters,
    /// The airmass.
    Airmass,
    /// The width of the stars' images.
    Seeing,
    /// A coordinate on the detector, in pixels.
    Position,
    /// The brightness of the sky.
    Sky,
    /// The source's peak counts. One that really brightens has a higher peak, and one that saturates is
    /// measured too faint, so only that sense counts.
    Saturation,
    /// The sky's transparency, which the stars show.
    Transparency,
    /// A change of the stars against one another.
    Stars,
}

/// What a file says of one cause, frame by frame.
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    /// What it is.
    pub cause: Cause,
    /// Its value in each frame of the field. NaN is a missing value.
    pub values: Vec<f64>,
}

/// The most that a condition plausibly gives, in magnitudes.
pub(super) struct Plausible {
    for_each_unit: f64,
    in_all: f64,
}

/// A flip or a new exposure time, with a poor flat field or a camera that is not linear.
const STEP: Plausible = Plausible { for_each_unit: f64::INFINITY, in_all: 0.1 };
/// One observer or instrument against another.
const OFFSET: Plausible = Plausible { for_each_unit: f64::INFINITY, in_all: 0.4 };
/// For each pixel of a jump or a drift across the flat field.
const JUMP: Plausible = Plausible { for_each_unit: 0.002, ..STEP };
const DRIFT: Plausible = Plausible { in_all: 0.04, ..JUMP };
/// For each airmass: the extinction of one colour against another, and all of it if there are no stars.
const COLOUR_EXTINCTION: Plausible = Plausible { for_each_unit: 0.04, in_all: f64::INFINITY };
const EXTINCTION: Plausible = Plausible { for_each_unit: 0.4, in_all: f64::INFINITY };
/// For each factor of e in the seeing, as a host galaxy or a neighbour gives.
const SEEING: Plausible = Plausible { for_each_unit: 0.5, in_all: 0.2 };
/// For each magnitude that the stars lose, as colour gives where that is the airmass's doing.
const CLOUD: Plausible = Plausible { for_each_unit: 0.3, in_all: 0.08 };
/// For the whole range of the sky's brightness, as at dawn.
const SKY: Plausible = Plausible { for_each_unit: f64::INFINITY, in_all: 0.05 };
/// For each factor of e by which the peak would pass the level of saturation. The source cannot lose more
/// than it gains.
pub(super) const BEYOND_SATURATION: Plausible = Plausible { for_each_unit: 1.1, in_all: 0.3 };
/// The other conditions count only if the jitter proves them.
const NOTHING: Plausible = Plausible { for_each_unit: 0.0, in_all: 0.0 };
/// For each magnitude by which the stars move among themselves, where no night could move them so.
const OTHER_STARS: Plausible = Plausible { for_each_unit: 30.0, in_all: f64::INFINITY };
/// Two filters can differ by any amount.
const ANYTHING: Plausible = Plausible { for_each_unit: f64::INFINITY, in_all: f64::INFINITY };
/// Raw counts grow with the exposure time, by 2.5 / ln 10 magnitudes for each factor of e. This has a margin.
const RAW_COUNTS: f64 = 1.2;
/// A step of this many median steps is a jump. Guiding errors stay well under it.
const JUMP_IN_STEPS: f64 = 15.0;
/// Labels that are rarer than the commonest hundred have too few frames to matter.
const MOST_LABELS: usize = 100;

/// No night moves constant stars against one another by more magnitudes than this, in root mean square.
/// Another field with the same star names does, and so does another filter.
pub(super) const MOST_TREND: f64 = 0.025;

/// How a source follows a condition.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// By a step where the set-up changes.
    Step,
    /// In proportion.
    Straight,
    /// In a way that is only roughly known.
    Rough,
}

/// A shape that a cause can give to a curve.
#[derive(Clone)]
pub(super) struct Term {
    pub(super) cause: Cause,
    pub(super) kind: Kind,
    /// One value for each frame of the curve.
    pub(super) shape: Vec<f64>,
    /// The least and the greatest multiple of it.
    pub(super) limits: (f64, f64),
}

impl Term {
    /// `None` if the shape is flat.
    pub(super) fn new(
        cause: Cause,
        kind: Kind,
        shape: Vec<f64>,
        plausible: &Plausible,
    ) -> Option<Self> {
        let [low, high] =
            [f64::min, f64::max].map(|pick| shape.iter().copied().fold(f64::NAN, pick));
        let most = plausible.for_each_unit.min(plausible.in_all / (high - low));
        let least = if cause == Cause::Saturation { 0.0 } else { -most };
        (high > low).then_some(Self { cause, kind, shape, limits: (least, most) })
    }
}

impl Cause {
    /// The shapes that it can give to a curve, with their plausible sizes. `values` are those in the
    /// curve's frames, or for `Filters` the curve itself.
    pub(super) fn terms(self, mut values: Vec<f64>, has_stars: bool) -> Vec<Term> {
        use Cause::*;
        if matches!(self, Seeing | Saturation | Exposure) {
            values.iter_mut().for_each(|value| *value = libm::log(*value));
        }
        fill_gaps(&mut values);
        if self == Sky {
            // Its unit is unknown, so its largest size is taken as one.
            let largest = greatest_size(&values);
            values.iter_mut().for_each(|value| *value /= largest);
        }
        let term = |kind, shape, plausible| Term::new(self, kind, shape, plausible);
        let terms = match self {
            Flip => each_label(&values).map(|shape| term(Kind::Step, shape, &STEP)).collect(),
            Instrument => {
                each_label(&values).map(|shape| term(Kind::Step, shape, &OFFSET)).collect()
            }
            Exposure => {
                let raw = if has_stars { 0.0 } else { -RAW_COUNTS };
                let with_raw =
                    |step: Term| Term { limits: (step.limits.0.min(raw), step.limits.1), ..step };
                vec![term(Kind::Step, values, &STEP).map(with_raw)]
            }
            Filters => vec![cycle(&values).and_then(|shape| term(Kind::Step, shape, &ANYTHING))],
            Airmass if has_stars => vec![term(Kind::Straight, values, &COLOUR_EXTINCTION)],
            Airmass => {
                // A curve with no stars may be raw, and dimmed by the air, or differential already.
                let least = -COLOUR_EXTINCTION.for_each_unit;
                vec![
                    term(Kind::Straight, values, &EXTINCTION)
                        .map(|raw| Term { limits: (least, raw.limits.1), ..raw }),
                ]
            }
            Position => {
                vec![term(Kind::Step, jumps(&values), &JUMP), term(Kind::Straight, values, &DRIFT)]
            }
            Seeing => vec![term(Kind::Rough, values, &SEEING)],
            Transparency => vec![term(Kind::Rough, values, &CLOUD)],
            Stars => vec![term(Kind::Rough, values, &OTHER_STARS)],
            Sky => vec![term(Kind::Rough, values, &SKY)],
            Saturation => vec![term(Kind::Rough, values, &NOTHING)],
        };
        terms.into_iter().flatten().collect()
    }
}

/// Gives each missing value the last one before it, or else the first.
fn fill_gaps(values: &mut [f64]) {
    let mut last = values.iter().copied().find(|value| value.is_finite()).unwrap_or(0.0);
    for value in values {
        last = if value.is_finite() { *value } else { last };
        *value = last;
    }
}

/// For each label but the commonest, 1 in its frames and 0 in the others.
fn each_label(values: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let mut labels: Vec<_> =
        sorted.chunk_by(|a, b| a == b).map(|all| (all.len(), all[0])).collect();
    labels.sort_by_key(|&(frames, _)| std::cmp::Reverse(frames));
    let shape =
        |(_, label): (usize, f64)| values.iter().map(|&value| f64::from(value == label)).collect();
    labels.into_iter().take(MOST_LABELS).skip(1).map(shape)
}

/// The level of each frame, if the curve goes round a few flat ones, with mostly equally many frames at each.
fn cycle(mags: &[f64]) -> Option<Vec<f64>> {
    const MOST_FILTERS: usize = 5;
    const LEAST_TURNS: usize = 3;
    /// The share of the variance that such levels leave at most, and that of the turns that are of one length.
    const LEFT: f64 = 0.02;
    const REGULAR: f64 = 0.75;
    let mut sorted = mags.to_vec();
    sorted.sort_by(f64::total_cmp);
    let gap = (sorted[sorted.len() - 1] - sorted[0]) / (2 * MOST_FILTERS) as f64;
    let filters: Vec<_> = sorted.chunk_by(|a, b| b - a < gap).collect();
    let means: Vec<_> = filters.iter().map(|filter| mean(filter)).collect();
    let level = |mag: &f64| means[filters.partition_point(|filter| filter[0] <= *mag) - 1];
    let levels: Vec<_> = mags.iter().map(level).collect();
    let mut turns: Vec<_> = levels.chunk_by(|a, b| a == b).map(|turn| turn.len() as f64).collect();
    let usual = median(&mut turns);
    let regular = turns.iter().filter(|&&frames| frames == usual).count();
    let is_cycle = filters.len() <= MOST_FILTERS
        && turns.len() >= LEAST_TURNS * filters.len()
        && regular as f64 >= REGULAR * turns.len() as f64;
    (is_cycle && variance(&levels) > (1.0 - LEFT) * variance(mags)).then_some(levels)
}

/// The sum of the jumps up to each frame.
fn jumps(values: &[f64]) -> Vec<f64> {
    let steps = || values.windows(2).map(|pair| pair[1] - pair[0]);
    let limit = JUMP_IN_STEPS * median(&mut steps().map(f64::abs).collect::<Vec<_>>());
    let sums = steps().scan(0.0, |sum, step| {
        *sum += if step.abs() > limit { step } else { 0.0 };
        Some(*sum)
    });
    std::iter::once(0.0).chain(sums).collect()
}
