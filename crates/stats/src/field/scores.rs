use std::f64::consts::PI;

use super::peers::{LEVEL, PRIOR_SLOPE, Peers, VALUE};
use super::span::{Span, block, blocks};
use crate::{Real, VectorPath, order};

/// Each star's distance above Tukey's resistant line through the stars of like brightness, in
/// robust standard deviations.
pub(super) struct Scores<T> {
    path: VectorPath,
    /// For each row of the peers, with NaN on the nights on which it is none.
    pub(super) of_row: Vec<T>,
    buffer: Vec<T>,
}

impl<T: Real> Scores<T> {
    pub(super) fn with_room(path: VectorPath, stars: usize) -> Self {
        Self { path, of_row: Vec::with_capacity(stars), buffer: Vec::with_capacity(stars) }
    }

    #[inline(always)]
    fn median(&mut self, span: &Span<T>, value: impl Fn(usize) -> T) -> T {
        self.buffer.clear();
        for row in span.all.clone() {
            self.buffer.push(span.choose(row, value(row), T::NAN));
        }
        order::median(self.path, &mut self.buffer)
    }

    /// The slope between the medians of a block's brightest and faintest thirds.
    #[inline(always)]
    fn slope(&mut self, peers: &Peers<T>, index: usize, least_variance: f64) -> T {
        let third = |faint: bool| {
            move |count| {
                let block = block(index, count);
                let third = if block.len() < 9 { 0 } else { block.len() / 3 };
                if faint { block.end - third..block.end } else { block.start..block.start + third }
            }
        };
        let bright = Span::by_length(peers.count, third(false));
        if bright.all.is_empty() {
            return T::ZERO;
        }
        let faint = Span::by_length(peers.count, third(true));
        let mut rises = [T::ZERO; 2];
        for (rise, column) in rises.iter_mut().zip([LEVEL, VALUE]) {
            let value = |row: usize| peers.rows[row][column];
            *rise = self.median(&faint, value) - self.median(&bright, value);
        }
        let [length, height] = rises;
        // As in the test itself, a slope that rests on a short base is drawn towards zero. The
        // difference of two medians has a variance of about π σ² / n.
        let doubt = T::splat(PI * least_variance / (PRIOR_SLOPE * PRIOR_SLOPE)) / bright.len();
        let slope = (height * length / (length * length + doubt)).map(|s| s.clamp(-1.0, 1.0));
        bright.len().choose(slope, T::ZERO)
    }

    #[inline(never)]
    pub(super) fn measure(&mut self, peers: &Peers<T>) {
        self.path.run_for::<T, _>(
            #[inline(always)]
            || {
                self.of_row.clear();
                for _ in &peers.rows {
                    self.of_row.push(T::NAN);
                }
                for index in 0..blocks(peers.rows.len()) {
                    self.measure_block(peers, index);
                }
            },
        );
    }

    #[inline(always)]
    fn measure_block(&mut self, peers: &Peers<T>, index: usize) {
        let span = Span::by_length(peers.count, |count| block(index, count));
        let Some(&least_variance) = peers.least_variances[span.all.clone()].first() else { return };
        let slope = self.slope(peers, index, least_variance);
        let height = |row: usize| peers.rows[row][VALUE] - slope * peers.rows[row][LEVEL];
        let centre = self.median(&span, height);
        let spread = self.median(&span, |row| (height(row) - centre).map(f64::abs)) * 1.4826;
        for row in span.all.clone() {
            let least = T::splat(peers.least_variances[row].sqrt());
            let score = (height(row) - centre) / spread.at_least(least);
            self.of_row[row] = span.choose(row, score, self.of_row[row]);
        }
    }
}
