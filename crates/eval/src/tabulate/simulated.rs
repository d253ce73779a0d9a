use microvar_sim::Schedule;
use microvar_study::StarField;
use microvar_study::plan::Advice;

use crate::table::{Columns, Table};

pub(crate) fn field(field: &StarField) -> Table {
    Columns::of(field.stars.iter().enumerate())
        .key("star", |(_, star)| star.name.as_str())
        .add("index", |(place, _)| place + 1)
        .add("mag", |(_, star)| star.mag)
        .add("noise", |(_, star)| star.noise())
        .add("colour", |(_, star)| star.colour)
        .add("trend", |(place, _)| field.trends.get(place).copied().flatten())
        .table()
}

pub(crate) fn schedule(schedule: &Schedule) -> Table {
    let groups = schedule.groups.ranges().iter().zip(1_usize..);
    Columns::of(groups.flat_map(|(frames, group)| frames.clone().map(move |frame| (frame, group))))
        .key("frame", |(frame, _)| frame + 1)
        .add("group", |(_, group)| group)
        .add("time", |(frame, _)| schedule.times[frame])
        .table()
}

/// The trials of a planned night.
pub fn plan(advice: &Advice) -> Table {
    Columns::of(&advice.trials)
        .key("test", |trial| trial.test.as_str())
        .add("frames", |trial| trial.size.0)
        .add("stars", |trial| trial.size.1)
        .add("amplitude", |trial| trial.amplitude)
        .add("power", |trial| trial.power.value)
        .add("low", |trial| trial.power.interval.0)
        .add("high", |trial| trial.power.interval.1)
        .add("false_alarms", |trial| trial.false_alarms.value)
        .add("holds_level", |trial| trial.holds_level)
        .add("alpha", |_| advice.alpha)
        .add("runs", |trial| trial.runs)
        .add("hours", |trial| trial.hours)
        .table()
}
