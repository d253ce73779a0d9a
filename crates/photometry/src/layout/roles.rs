//! A layout in words.

use super::{Layout, Series, Uncertainty};
use crate::table::Table;
use crate::vocabulary::meaning::Scale;
use crate::words::list;

impl Layout {
    /// The roles that a result reports, each with its columns.
    pub(crate) fn roles(&self, series: &[&Series]) -> [(&'static str, Vec<usize>); 13] {
        let uncertainties = |snr: bool| {
            let all = series.iter().filter_map(|series| series.uncertainty);
            all.filter(|own| matches!(own, Uncertainty::Snr(_)) == snr)
                .map(Uncertainty::column)
                .collect()
        };
        let values = |mag: bool| {
            let series = series.iter().filter(|series| (series.scale == Scale::Mag) == mag);
            series.map(|series| series.minus.unwrap_or(series.value)).collect()
        };
        let lower_errors = series.iter().filter_map(|series| series.lower_error);
        let time =
            self.time.iter().flat_map(|time| [time.date.map(|date| date.0), Some(time.column)]);
        [
            ("time", time.flatten().collect()),
            ("star", Vec::from_iter(self.star)),
            ("magnitude", values(true)),
            ("flux", values(false)),
            ("error", [uncertainties(false), lower_errors.collect()].concat()),
            ("S/N", uncertainties(true)),
            ("frame", Vec::from_iter(self.star.and(self.frame))),
            ("band", Vec::from_iter(self.band)),
            ("field", Vec::from_iter(self.field)),
            ("group", Vec::from_iter(self.group)),
            ("airmass", Vec::from_iter(self.airmass)),
            ("seeing", Vec::from_iter(self.seeing)),
            ("flag", self.flags.iter().map(|flag| flag.column).chain(self.saturation).collect()),
        ]
    }

    /// The other columns that are read.
    pub(crate) fn minor_roles(&self) -> [(&'static str, Vec<usize>); 6] {
        let own_flags = self
            .series
            .iter()
            .flat_map(|series| series.flags.iter().map(|flag| flag.column).chain(series.peak));
        let check = self
            .check
            .iter()
            .flat_map(|own| [own.name, own.mag, own.comparison_name, own.comparison_mag]);
        let calibration = self.difference_imaging.iter().flat_map(|own| own.columns());
        let conditions = self.series.iter().flat_map(|series| &series.conditions);
        [
            ("flag", own_flags.collect()),
            ("condition", conditions.chain(&self.conditions).map(|(column, _)| *column).collect()),
            ("instrument", Vec::from_iter(self.instrument)),
            ("check star", check.collect()),
            (
                "zero point",
                calibration.chain(self.row_zero_point).chain(self.zero_point_kind).collect(),
            ),
            ("field", Vec::from_iter(self.object_id)),
        ]
    }

    /// Each role, and the names of the columns that have it.
    pub(crate) fn describe(&self, table: &Table, series: &[&Series]) -> Vec<(String, String)> {
        let name = |&column: &usize| match table.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => name.to_owned(),
        };
        let roles = self.roles(series).into_iter().filter(|(_, columns)| !columns.is_empty());
        roles.map(|(role, columns)| (role.to_owned(), list(columns.iter().map(name), 3))).collect()
    }
}
