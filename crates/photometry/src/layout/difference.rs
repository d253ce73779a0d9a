//! Tables of difference imaging that are known by their column of signs, whoever wrote them.

use super::{Columns, DifferenceImaging, Layout};

/// Parts of a column's name which say that the reference image's source is in it already, as in
/// ALeRCE's `mag_corr` and Lasair's `dc_mag`.
const WHOLE: &[&str] = &["corr", "dcmag", "tot", "apparent", "science", "magnr"];

/// A table with `isdiffpos` holds differences from a reference image, whatever its values are called.
pub(super) fn find(columns: &Columns, layout: &Layout) -> Option<DifferenceImaging> {
    let (sign, [series]) = (columns.first(&["isdiffpos"])?, &layout.series[..]) else {
        return None;
    };
    let is_whole = WHOLE.iter().any(|part| columns.keys[series.value].contains(part));
    let (reference, distance) = (columns.first(&["magnr"]), columns.first(&["distnr"]));
    (!is_whole).then_some(DifferenceImaging { sign: Some(sign), reference, distance })
}
