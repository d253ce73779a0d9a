//! Which rows of a long table belong to one frame.

use rayon::prelude::*;

use super::grid::Grid;
use crate::limits;
use crate::median::median;
use crate::words::count;

/// A row that belongs to no frame.
pub(super) const NOWHERE: u32 = u32::MAX;
/// Light-time corrections differ by less than this across a field, in seconds.
const TOLERANCE: f64 = 30.0;
/// Rows closer than this share of the shortest step are one frame. Under half keeps frames apart.
const STEP_SHARE: f64 = 0.45;
/// Rows with one frame name but times further apart than this are not of one exposure.
const EXPOSURE_SPREAD: f64 = 120.0;

/// For each row, its source and its time in seconds.
#[derive(Clone, Copy)]
pub(super) struct Measurements<'a> {
    pub(super) stars: &'a [u32],
    pub(super) star_count: usize,
    pub(super) times: &'a [f64],
}

/// Frames in time order.
#[derive(Default)]
pub(super) struct Frames {
    pub(super) of_row: Vec<u32>,
    pub(super) times: Vec<f64>,
    /// Empty unless the table is long.
    pub(super) grid: Grid,
    pub(super) notes: Vec<String>,
}

pub(super) enum MatchError {
    /// There are so many frames that nearly all of the grid of sources by frames would be empty.
    TooSparse(usize),
    /// Most sources are repeated in the named frame of this row.
    Repeated(usize),
}

impl Frames {
    /// Each row is a frame.
    pub(super) fn from_rows(times: &[f64]) -> Self {
        Self::sorted((0..times.len() as u32).collect(), times.to_vec())
    }

    /// Renumbers frames by a stable sort on their times.
    fn sorted(mut of_row: Vec<u32>, mut times: Vec<f64>) -> Self {
        if !times.is_sorted() {
            let mut order: Vec<_> = (0..times.len()).collect();
            order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
            let mut rank = vec![0; times.len()];
            order.iter().enumerate().for_each(|(place, &frame)| rank[frame] = place as u32);
            of_row.par_iter_mut().for_each(|frame| *frame = rank[*frame as usize]);
            times.sort_by(f64::total_cmp);
        }
        Self { of_row, times, ..Self::default() }
    }

    /// Frames by `names` (a code for each row, and how many there are), or else by time.
    pub(super) fn matching(
        measurements: Measurements,
        names: Option<(&[u32], usize)>,
    ) -> Result<Self, MatchError> {
        let named = names.and_then(|(codes, count)| Self::by_name(measurements, codes, count));
        let by_name = named.is_some();
        let mut frames = named.unwrap_or_else(|| Self::by_time(measurements));
        frames.make_grid(measurements)?;
        if frames.grid.has_repeats {
            frames.separate_repeats(measurements, by_name)?;
            frames.make_grid(measurements)?;
        }
        Ok(frames)
    }

    fn make_grid(&mut self, measurements: Measurements) -> Result<(), MatchError> {
        let cells = measurements.star_count.saturating_mul(self.times.len());
        if cells > limits::grid_cells(measurements.stars.len()) {
            return Err(MatchError::TooSparse(self.times.len()));
        }
        self.grid = Grid::new(self, measurements);
        Ok(())
    }

    /// `None` if the names are not exposures': they recur each night, or name a star's file.
    fn by_name(measurements: Measurements, codes: &[u32], count: usize) -> Option<Self> {
        let mut spans = vec![(f64::INFINITY, f64::NEG_INFINITY); count];
        for (&code, &time) in codes.iter().zip(measurements.times) {
            let span = &mut spans[code as usize];
            *span = (span.0.min(time), span.1.max(time));
        }
        // A name for every row of several stars counts rows, and not frames.
        let shared = count < codes.len() || measurements.star_count == 1;
        (shared && spans.iter().all(|(first, last)| last - first <= EXPOSURE_SPREAD))
            .then(|| Self::sorted(codes.to_vec(), spans.iter().map(|span| span.0).collect()))
    }

    fn by_time(measurements: Measurements) -> Self {
        let (mut times, tolerance) =
            rayon::join(|| distinct(measurements.times), || tolerance(measurements));
        times.dedup_by(|time, start| *time - *start <= tolerance);
        times.shrink_to_fit();

        let holds = |frame: usize, time: f64| {
            times.get(frame).is_some_and(|&start| start <= time)
                && times.get(frame + 1).is_none_or(|&next| time < next)
        };
        let mut of_row = vec![0; measurements.times.len()];
        of_row.par_chunks_mut(1 << 16).zip(measurements.times.par_chunks(1 << 16)).for_each(
            |(frames, rows)| {
                let mut last = 0;
                for (frame, &time) in frames.iter_mut().zip(rows) {
                    let near = [last, last + 1].into_iter().find(|&frame| holds(frame, time));
                    last =
                        near.unwrap_or_else(|| times.partition_point(|&start| start <= time) - 1);
                    *frame = last as u32;
                }
            },
        );
        Self { of_row, times, ..Self::default() }
    }

    /// Where every source has k rows at one time, they are k frames in file order. A source with
    /// more or fewer rows than the rest cannot be matched to them, and is left without values.
    fn separate_repeats(
        &mut self,
        measurements: Measurements,
        named: bool,
    ) -> Result<(), MatchError> {
        let mut rows: Vec<_> = (0..self.of_row.len())
            .map(|row| (self.of_row[row], measurements.stars[row], row as u32))
            .collect();
        rows.par_sort_unstable();
        let (mut times, mut unmatched) = (Vec::new(), 0);
        for tied in rows.chunk_by(|a, b| a.0 == b.0) {
            let stars = tied.chunk_by(|a, b| a.1 == b.1);
            let mut lengths: Vec<_> = stars.clone().map(<[_]>::len).collect();
            lengths.sort_unstable();
            let usual = lengths
                .chunk_by(|a, b| a == b)
                .max_by_key(|same| same.len())
                .map_or(1, |same| same[0]);
            if named && usual > 1 {
                return Err(MatchError::Repeated(tied[0].2 as usize));
            }
            for star in stars {
                for (rank, &(_, _, row)) in star.iter().enumerate() {
                    let matched = star.len() == usual;
                    self.of_row[row as usize] =
                        if matched { (times.len() + rank) as u32 } else { NOWHERE };
                    unmatched += usize::from(!matched);
                }
            }
            times.extend(std::iter::repeat_n(self.times[tied[0].0 as usize], usual));
        }
        if unmatched > 0 {
            self.notes.push(format!(
                "skipped {} that could not be matched to one frame, \
                 because a source has more or fewer rows than the others there",
                count(unmatched, "row")
            ));
        }
        self.times = times;
        Ok(())
    }
}

/// Each time once, in order.
fn distinct(times: &[f64]) -> Vec<f64> {
    // Most repeats are caught by a small table of recent times, so that little is left to sort.
    let mut recent = vec![f64::NAN; 1 << 16];
    let mut new = Vec::new();
    for &time in times {
        let slot = &mut recent[(time.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 48) as usize];
        if *slot != time {
            *slot = time;
            new.push(time);
        }
    }
    new.par_sort_unstable_by(f64::total_cmp);
    new.dedup();
    new
}

/// How far apart the times of one frame's rows may be, judged from the first sources.
fn tolerance(measurements: Measurements) -> f64 {
    let mut curves = vec![Vec::new(); measurements.star_count.min(64)];
    for (&star, &time) in measurements.stars.iter().zip(measurements.times) {
        if let Some(curve) = curves.get_mut(star as usize) {
            curve.push(time);
        }
    }
    let closest = curves.iter_mut().map(|curve| {
        curve.sort_by(f64::total_cmp);
        let steps = curve.windows(2).map(|pair| pair[1] - pair[0]);
        steps.filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min)
    });
    tolerance_for(median(closest))
}

pub(super) fn tolerance_for(step: Option<f64>) -> f64 {
    step.map_or(TOLERANCE, |step| TOLERANCE.min(STEP_SHARE * step))
}
