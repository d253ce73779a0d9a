use std::ops::Range;

use fearless_simd::{Level, dispatch};

use crate::table::digits;
use crate::table::extract::{Cell, Cells};
use crate::table::number::Decimal;

/// A few rows of a text table, as the places of their cells.
pub(super) struct TextCells<'a> {
    pub(super) text: &'a [u8],
    pub(super) width: usize,
    /// Where each row begins.
    pub(super) offsets: Vec<usize>,
    /// Row by row, where each cell begins and ends.
    pub(super) starts: Vec<usize>,
    pub(super) ends: Vec<usize>,
}

impl<'a> TextCells<'a> {
    pub(super) fn new(text: &'a [u8], width: usize) -> Self {
        Self { text, width, offsets: Vec::new(), starts: Vec::new(), ends: Vec::new() }
    }

    pub(super) fn clear(&mut self) {
        self.offsets.clear();
        self.starts.clear();
        self.ends.clear();
    }

    /// Adds a row whose cells are empty, or are parts of the text.
    pub(super) fn push(&mut self, offset: usize, cells: &[&'a [u8]]) {
        self.offsets.push(offset);
        for cell in cells {
            let start =
                if cell.is_empty() { 0 } else { cell.as_ptr().addr() - self.text.as_ptr().addr() };
            self.starts.push(start);
            self.ends.push(start + cell.len());
        }
    }

    #[inline(always)]
    fn place(&self, row: usize, column: usize) -> Range<usize> {
        self.starts[row * self.width + column]..self.ends[row * self.width + column]
    }

    #[inline(always)]
    pub(super) fn bytes(&self, row: usize, column: usize) -> &'a [u8] {
        &self.text[self.place(row, column)]
    }
}

impl<'a> Cells<'a> for TextCells<'a> {
    #[inline(always)]
    fn get(&self, row: usize, column: usize) -> Cell<'a> {
        Cell::Text(self.bytes(row, column))
    }

    fn plain_numbers(&self, rows: &[usize], column: usize, decimal: Decimal, numbers: &mut [f64]) {
        let (text, mark) = (self.text, decimal.mark);
        if rows.len() == self.offsets.len() {
            let all = self.starts.chunks_exact(self.width).zip(self.ends.chunks_exact(self.width));
            let cells = all.map(|(starts, ends)| starts[column]..ends[column]);
            dispatch!(Level::new(), _simd => digits::many(text, cells, mark, numbers));
        } else {
            let cells = rows.iter().map(|&row| self.place(row, column));
            dispatch!(Level::new(), _simd => digits::many(text, cells, mark, numbers));
        }
    }
}
