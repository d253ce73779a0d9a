//! Moving values from rows to frames.

use std::ops::Range;

use super::frames::{Frames, Measurements, NOWHERE};

/// For a long table, the row that each source has in each frame.
#[derive(Default)]
pub(super) struct Grid {
    /// Frame by frame: the row's number from 1, or 0 for none.
    rows: Vec<u32>,
    stars: usize,
    /// Whether some source has more than one row in a frame.
    pub(super) has_repeats: bool,
}

impl Grid {
    pub(super) fn new(frames: &Frames, measurements: Measurements) -> Self {
        let stars = measurements.star_count;
        let (mut rows, mut replaced) = (vec![0; stars * frames.times.len()], 0);
        for (row, (&frame, &star)) in (1..).zip(frames.of_row.iter().zip(measurements.stars)) {
            if frame != NOWHERE {
                replaced |=
                    std::mem::replace(&mut rows[frame as usize * stars + star as usize], row);
            }
        }
        Self { rows, stars, has_repeats: replaced != 0 }
    }

    /// The curves of some sources, with NaN where one has no row. A few hundred at a time stay in
    /// the processor's cache, whether the rows go by frame or by source.
    pub(super) fn curves(&self, values: &[f64], sources: Range<usize>) -> Vec<Vec<f64>> {
        let mut curves = vec![vec![f64::NAN; self.rows.len() / self.stars]; sources.len()];
        for (frame, rows) in self.rows.chunks(self.stars).enumerate() {
            for (curve, &row) in curves.iter_mut().zip(&rows[sources.clone()]) {
                curve[frame] =
                    values.get((row as usize).wrapping_sub(1)).copied().unwrap_or(f64::NAN);
            }
        }
        curves
    }
}

impl Frames {
    /// The curve of a column whose rows are frames.
    pub(super) fn curve(&self, values: &[f64]) -> Vec<f64> {
        let mut curve = vec![f64::NAN; self.times.len()];
        self.placed(values).for_each(|(frame, &value)| curve[frame] = value);
        curve
    }

    /// Each frame's mean over its rows' positive values, or NaN if it has none.
    pub(super) fn means(&self, values: &[f64]) -> Vec<f64> {
        let mut means = vec![(0.0, 0.0); self.times.len()];
        for (frame, &value) in self.placed(values).filter(|(_, v)| v.is_finite() && **v > 0.0) {
            // A running mean gives equal values back exactly.
            let (mean, count) = &mut means[frame];
            *count += 1.0;
            *mean += (value - *mean) / *count;
        }
        means.into_iter().map(|(mean, count)| if count > 0.0 { mean } else { f64::NAN }).collect()
    }

    /// Each frame's label, or a frame whose rows disagree. A blank goes on from the frame before,
    /// as under a spreadsheet's merged cell.
    pub(super) fn labels(&self, codes: &[u32], labels: &[String]) -> Result<Vec<String>, usize> {
        let mut chosen = vec![None; self.times.len()];
        for (frame, &code) in self.placed(codes).filter(|(_, c)| !labels[**c as usize].is_empty()) {
            if chosen[frame].replace(code).is_some_and(|other| other != code) {
                return Err(frame);
            }
        }
        let mut last = "";
        let carried = chosen.into_iter().map(|code| {
            last = code.map_or(last, |code| &labels[code as usize]);
            last.to_owned()
        });
        Ok(carried.collect())
    }

    fn placed<'a, T>(&'a self, values: &'a [T]) -> impl Iterator<Item = (usize, &'a T)> {
        let rows = self.of_row.iter().zip(values).filter(|(frame, _)| **frame != NOWHERE);
        rows.map(|(&frame, value)| (frame as usize, value))
    }
}
