use std::f64::consts::PI;

use super::peers::{LEVEL, PRIOR_SLOPE, Peers, VALUE};
use super::span::{Span, block, blocks};
use crate::{Real, VectorPath, order};

/// A star is left out when its excess is this many robust standard deviations above its peers'.
/// A lower cut would trim the ordinary stars' tail, and so give false alarms.
pub(super) const CUT: f64 = 3.5;

/// About ten times the scatter of ordinary stars, which wrong error bars do not give.
const CLUMP: f64 = 30.0;

/// Each star's distance above Tukey's resistant line through the stars of like brightness, in
/// robust standard deviations.
pub(super) struct Scores<T> {
    path: VectorPath,
    /// For each row of the peers, with NaN on the nights on which it is none.
    pub(super) of_row: Vec<T>,
    buffer: Vec<T>,
    /// For each block: the excess at which a star is cut, and the lowest such of the fainter blocks.
    ceilings: Vec<[T; 2]>,
}

impl<T: Real> Scores<T> {
    pub(super) fn with_room(path: VectorPath, stars: usize) -> Self {
        let (of_row, buffer) = (Vec::with_capacity(stars), Vec::with_capacity(stars));
        Self { path, of_row, buffer, ceilings: Vec::with_capacity(blocks(stars)) }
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
                self.ceilings.clear();
                for index in 0..blocks(peers.rows.len()) {
                    self.measure_block(peers, index);
                }
                self.raise_clumps(peers);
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
        if blocks(peers.rows.len()) > 2 {
            let (mut level, mut least) = (T::ZERO, T::ZERO);
            for row in span.all.clone() {
                least += span.choose(row, T::splat(peers.least_variances[row]), T::ZERO);
                level += span.choose(row, peers.rows[row][LEVEL], T::ZERO);
            }
            let spread = spread.at_least((least / span.len()).sqrt());
            self.ceilings.push([centre + slope * (level / span.len()) + spread * CUT; 2]);
        }
    }

    /// Variable stars can outnumber the rest at one brightness, as on a cluster's horizontal branch.
    /// So a star is also above the cut if it has [`CLUMP`] times the variance at which both some brighter
    /// and some fainter block would cut it. Saturation and the sky spoil only the two ends.
    #[inline(always)]
    fn raise_clumps(&mut self, peers: &Peers<T>) {
        let (mut brighter, mut fainter) = (T::splat(f64::INFINITY), T::splat(f64::INFINITY));
        for [own, beyond] in self.ceilings.iter_mut().rev() {
            (*beyond, fainter) = (fainter, fainter.at_most(*own));
        }
        for (index, &[own, fainter]) in self.ceilings.iter().enumerate() {
            let bound = brighter.at_least(fainter) + T::splat(libm::log(CLUMP));
            let span = Span::by_length(peers.count, |count| block(index, count));
            for row in span.all.clone() {
                let over = span.choose(row, peers.rows[row][VALUE] - bound, T::ZERO);
                let score = self.of_row[row];
                self.of_row[row] = over.choose(score.at_least(over + T::splat(CUT)), score);
            }
            brighter = brighter.at_most(own);
        }
    }
}
