//! Sizes past which input is refused. Each is far above any real night or survey field.

/// Plain text is read in blocks, so it may be larger than memory.
pub(crate) const STREAMED_BYTES: u64 = 16 << 30;
/// Every other kind of file is held in memory, after decompression.
pub(crate) const LOADED_BYTES: u64 = 2 << 30;
pub(crate) const LINE_BYTES: usize = 16 << 20;
pub(crate) const COLUMNS: usize = 500_000;
/// Rows times the columns that are used.
pub(crate) const CELLS: usize = 1_000_000_000;
/// Rows times columns, in the formats whose cells are all held as text.
pub(crate) const RECORD_CELLS: usize = 50_000_000;
pub(crate) const FIELDS: usize = 100_000;

/// How large `stored` bytes may become when decompressed. Real tables shrink 3 to 30 times.
pub(crate) fn unpacked_bytes(stored: usize) -> u64 {
    (stored as u64).saturating_mul(200).clamp(64 << 20, LOADED_BYTES)
}

/// The most sources times frames that `values` measurements may be spread over.
pub(crate) fn grid_cells(values: usize) -> usize {
    values.saturating_mul(100).clamp(4_000_000, 250_000_000)
}
