//! What a file says of the night, as the verdict's model takes it and as a reason names it.

use microvar_photometry::{self as photometry, ConditionKind};
use microvar_stats::field::{Cause, Condition};

use crate::words::{distinct, listed};

fn cause(kind: ConditionKind) -> Cause {
    match kind {
        ConditionKind::Airmass => Cause::Airmass,
        ConditionKind::Seeing => Cause::Seeing,
        ConditionKind::Sky => Cause::Sky,
        ConditionKind::Position => Cause::Position,
        ConditionKind::Peak => Cause::Saturation,
        ConditionKind::Exposure => Cause::Exposure,
        ConditionKind::Instrument => Cause::Instrument,
        ConditionKind::PierSide => Cause::Flip,
    }
}

pub(crate) fn for_model(read: impl IntoIterator<Item = photometry::Condition>) -> Vec<Condition> {
    let condition =
        |read: photometry::Condition| Condition { cause: cause(read.kind), values: read.values };
    read.into_iter().map(condition).collect()
}

/// A cause's name in a table.
pub fn cause_name(cause: Cause) -> &'static str {
    match cause {
        Cause::Flip => "flip",
        Cause::Exposure => "exposure time",
        Cause::Instrument => "observer",
        Cause::Filters => "filters",
        Cause::Airmass => "airmass",
        Cause::Seeing => "seeing",
        Cause::Position => "position",
        Cause::Sky => "sky",
        Cause::Saturation => "saturation",
        Cause::Transparency => "transparency",
        Cause::Stars => "field stars",
    }
}

/// A cause in a sentence, with the columns that show it.
pub(crate) fn in_words<'a>(
    found: Cause,
    read: impl Iterator<Item = &'a photometry::Condition>,
) -> String {
    let words = match found {
        Cause::Flip => "a meridian flip",
        Cause::Exposure => "a new exposure time",
        Cause::Instrument => "offsets between observers or instruments",
        Cause::Filters => "unnamed filters that take turns",
        Cause::Airmass => "the airmass",
        Cause::Seeing => "the seeing",
        Cause::Position => "its position on the detector",
        Cause::Sky => "the brightness of the sky",
        Cause::Saturation => "saturation, as the seeing and the transparency change,",
        Cause::Transparency => {
            "the transparency that the stars show (clouds, saturation under them, or a change of filter)"
        }
        Cause::Stars => {
            "a change of the field stars among themselves, as if they were of another field or filter,"
        }
    };
    let columns = read.filter(|condition| cause(condition.kind) == found);
    match listed(distinct(columns.map(|condition| format!("`{}`", condition.column)))) {
        columns if columns.is_empty() => words.into(),
        columns if found == Cause::Saturation => format!("saturation ({columns})"),
        columns => format!("{words} ({columns})"),
    }
}
