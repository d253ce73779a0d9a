//! What a file says of the night and the set-up, frame by frame.

use crate::pick::pick;

/// Something other than the source that can change its measured brightness.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum ConditionKind {
    /// The airmass.
    Airmass,
    /// The width of the stars' images, in the file's unit.
    Seeing,
    /// The brightness of the sky.
    Sky,
    /// A coordinate on the detector, in pixels.
    Position,
    /// The counts in a source's brightest pixel.
    Peak,
    /// The exposure time.
    Exposure,
    /// The side of the pier. Each label has a number of its own.
    PierSide,
    /// The observer or instrument of a lone curve that has several, each with its own zero point.
    /// Each label has a number of its own.
    Instrument,
}

impl ConditionKind {
    /// Whether each source has a value of its own, and not one that the whole frame shares.
    pub fn is_of_each_source(self) -> bool {
        matches!(self, Self::Position | Self::Sky | Self::Peak)
    }
}

/// One column of such values.
#[derive(Debug, Clone, PartialEq)]
pub struct Condition {
    /// What it is.
    pub kind: ConditionKind,
    /// The file's name for it.
    pub column: String,
    /// Its value in each frame. NaN is a missing value.
    pub values: Vec<f64>,
}

impl Condition {
    /// The same condition with other values.
    pub(crate) fn with(&self, values: Vec<f64>) -> Self {
        Self { kind: self.kind, column: self.column.clone(), values }
    }
}

/// The conditions in some of the frames.
pub(crate) fn at(conditions: &[Condition], frames: &[usize]) -> Vec<Condition> {
    conditions.iter().map(|condition| condition.with(pick(&condition.values, frames))).collect()
}
