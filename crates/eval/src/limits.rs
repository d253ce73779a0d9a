//! The sizes past which an experiment is refused. The language reference lists them from here.

/// Files that one experiment may `use`.
pub(crate) const FILES: usize = 200;
/// Declarations and expressions that may wait on one another.
pub(crate) const DEPTH: usize = 1000;
/// Items in a list, and bytes in a string.
pub(crate) const LENGTH: usize = 100_000;
/// Signals in a sum, and tests in an `all_of`.
pub(crate) const TERMS: usize = 64;
/// Values that may be worked out in checking one experiment, sweeps included.
pub(crate) const STEPS: usize = 20_000_000;
/// Combinations of swept values in one simulation.
pub(crate) const COMBINATIONS: usize = 1000;
/// Runs in one simulation, for each combination.
pub const RUNS: u64 = 10_000_000_000;
/// Frames in a simulated night.
pub const FRAMES: usize = 100_000;
/// Stars in a simulated field.
pub const STARS: usize = 10_000;
/// Sources times frames in one simulated run.
pub const MEASUREMENTS: usize = 2_500_000;
/// Sources times frames times star counts, over all combinations of swept values.
pub(crate) const SET_UP: usize = 100_000_000;
/// Rows in one simulation's result.
pub(crate) const ROWS: usize = 1_000_000;
/// Rows of kept runs in one simulation, and in what a verb or `read` gives.
pub(crate) const KEPT_ROWS: usize = 1_000_000;
/// Columns that a verb gives.
pub(crate) const COLUMNS: usize = 1000;
/// Cells in what a verb or `read` gives.
pub(crate) const CELLS: usize = 20_000_000;
/// Turns of all the loops in one block.
pub(crate) const TURNS: usize = 10_000;
/// Calls of the user's own functions in checking one experiment.
pub(crate) const CALLS: usize = 100_000;
/// Operations in a statistic or a shape, with its functions written out.
pub(crate) const OPERATIONS: usize = 2000;
/// Runs behind a simulated null distribution.
pub const NULL_RUNS: u64 = 10_000_000;
/// Bytes of text in a column that is worked out.
pub(crate) const TEXT: usize = 200_000_000;
