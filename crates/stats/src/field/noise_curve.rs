use super::span::{Span, block, blocks};
use crate::{Real, VectorPath, order};

/// The slope of ln(variance) on magnitude when the source's own photons dominate: 0.4 ln 10. It is
/// twice that when the sky does, and 0 when scintillation does.
const PHOTON_SLOPE: f64 = 0.921;
/// The change that all stars share from one frame to the next is taken from at most this many.
const BRIGHTEST: usize = 500;

/// Noise variance as a function of magnitude, for data without error bars.
///
/// The stars' frame-to-frame scatter is fitted against magnitude. A source's own scatter is not
/// used for it, since fast variability would then pass for noise.
pub(super) struct NoiseCurve<T = f64> {
    path: VectorPath,
    /// The change that the stars share, from each frame to the next.
    common: Vec<T>,
    /// For each star: 1 if it has no variance, its place, its magnitude and its ln(variance).
    points: Vec<[T; 4]>,
    lines: Vec<Line<T>>,
    buffer: Vec<T>,
}

/// The curve through one block of stars.
struct Line<T> {
    faintest: T,
    intercept: T,
    slope: T,
}

impl<T: Real> NoiseCurve<T> {
    pub(super) fn with_room(path: VectorPath, stars: usize, frames: usize) -> Self {
        Self {
            path,
            common: Vec::with_capacity(frames),
            points: Vec::with_capacity(stars),
            lines: Vec::with_capacity(blocks(stars)),
            buffer: Vec::with_capacity(stars),
        }
    }

    /// `stars` come from the brightest, and `star` gives one's mean magnitude and its curve, with
    /// NaN where there is no measurement.
    #[inline(always)]
    pub(super) fn fit<'a>(&mut self, stars: &[usize], star: impl Fn(usize) -> (f64, &'a [T])) {
        self.common.clear();
        for frame in 1..stars.first().map_or(0, |&first| star(first).1.len()) {
            self.buffer.clear();
            for (_, curve) in stars.iter().map(|&index| star(index)) {
                let step = curve[frame] - curve[frame - 1];
                if step.mask(f64::is_finite) != 0 {
                    self.buffer.push(step);
                }
                if self.buffer.len() == BRIGHTEST {
                    break;
                }
            }
            self.common.push(order::median(self.path, &mut self.buffer));
        }
        self.points.clear();
        let mut count = T::ZERO;
        for (place, (mag, curve)) in stars.iter().map(|&index| star(index)).enumerate() {
            let (mut squares, mut steps) = (T::ZERO, T::ZERO);
            for (pair, &common) in curve.windows(2).zip(&self.common) {
                let own = pair[1] - pair[0] - common;
                steps += own.if_known(T::splat(2.0), T::ZERO);
                squares += own.if_known(own * own, T::ZERO);
            }
            let y = (squares / steps).ln();
            let (lacks, place) = (y.if_known(T::ZERO, T::splat(1.0)), T::splat(place as f64));
            self.points.push([lacks, place, T::splat(mag), y.if_known(y, T::ZERO)]);
            count += y.if_known(T::splat(1.0), T::ZERO);
        }
        order::sort_rows(self.path, &mut self.points);
        self.lines.clear();
        for index in 0..blocks(stars.len()) {
            let line = self.line(&Span::by_length(count, |count| block(index, count)), count);
            self.lines.push(line);
        }
    }

    #[inline(always)]
    fn line(&mut self, span: &Span<T>, count: T) -> Line<T> {
        // Stars that span little in magnitude leave the slope near that of photon noise.
        const PRIOR: f64 = 0.5;
        const MAG: usize = 2;
        const Y: usize = 3;
        let [mut sum, mut faintest, mut xy, mut xx] = [T::ZERO; 4];
        for row in span.all.clone() {
            faintest = span.choose(row, self.points[row][MAG], faintest);
            sum += span.choose(row, self.points[row][MAG], T::ZERO);
        }
        let centre = sum / span.len();
        for row in span.all.clone() {
            let x = span.choose(row, self.points[row][MAG] - centre, T::ZERO);
            xx += x * x;
            xy += x * self.points[row][Y];
        }
        let slope = (xy + T::splat(PRIOR * PHOTON_SLOPE)) / (xx + T::splat(PRIOR));
        let slope = slope.map(|slope| slope.clamp(0.0, 2.0 * PHOTON_SLOPE));
        self.buffer.clear();
        for row in span.all.clone() {
            let [.., x, y] = self.points[row];
            self.buffer.push(span.choose(row, y - slope * x, T::NAN));
        }
        // A night's last line holds for all fainter sources.
        let more = span.len() * (count - span.end);
        let faintest = more.choose(faintest, T::splat(f64::INFINITY));
        Line { faintest, intercept: order::median(self.path, &mut self.buffer), slope }
    }

    /// The noise variance at a magnitude, or 1 if no star has any.
    #[inline(always)]
    pub(super) fn variance(&self, mag: f64) -> T {
        let by_lane = |lane: usize| {
            let line =
                &self.lines[self.lines.partition_point(|line| line.faintest.lane(lane) < mag)];
            line.intercept.lane(lane) + line.slope.lane(lane) * mag
        };
        let ln = match &self.lines[..] {
            [line] => line.intercept + line.slope * mag,
            _ => T::from_fn(by_lane),
        };
        ln.if_known(ln.exp(), T::splat(1.0))
    }
}
