//! The columns that describe the night and the set-up, for all sources or for one.

use super::{Columns, Layout};
use crate::condition::ConditionKind::{self, *};
use crate::vocabulary::names::{
    EXPOSURE, PEAK, PIER_SIDE, SEEING, SKY, X_POSITION, Y_POSITION, key,
};

/// What can be measured for each source. In a wide table such a column has the source's name in its own.
const OF_A_SOURCE: [(ConditionKind, &[&str]); 4] =
    [(Position, X_POSITION), (Position, Y_POSITION), (Sky, SKY), (Peak, PEAK)];

pub(super) fn find(columns: &Columns, layout: &mut Layout) {
    let table = columns.table;
    let values = layout.series.iter().map(|series| series.value);
    let taken: std::collections::HashSet<_> =
        values.chain(layout.flags.iter().map(|flag| flag.column)).collect();
    let is_free =
        |column: &usize| !taken.contains(column) && table.filled(*column).next().is_some();
    let number = |keys: &[&str]| columns.all(keys).filter(is_free).find(|&c| table.is_numeric(c));
    let width = layout.seeing.is_none().then_some((Seeing, SEEING));
    for series in layout.series.iter_mut().filter(|series| !series.name.is_empty()) {
        let source = key(&series.name);
        let named = |key: &&str| number(&[&format!("{key}{source}"), &format!("{source}{key}")]);
        let kinds = OF_A_SOURCE.into_iter().chain(width);
        series.conditions =
            kinds.filter_map(|(kind, keys)| Some((keys.iter().find_map(named)?, kind))).collect();
    }
    let of_frames = [
        (layout.airmass, Airmass),
        (layout.seeing, Seeing),
        (columns.all(PIER_SIDE).find(is_free), PierSide),
        (number(EXPOSURE), Exposure),
    ];
    let of_sources = OF_A_SOURCE.map(|(kind, keys)| (number(keys), kind));
    let found = of_frames.into_iter().chain(of_sources);
    layout.conditions = found.filter_map(|(column, kind)| Some((column?, kind))).collect();
}
