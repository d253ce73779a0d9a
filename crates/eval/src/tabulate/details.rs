//! The tables that the figures of an analysis are drawn from.

use microvar_study::analysis::{Details, NightResult, Role};

use super::analysis::{each, test_names, with_outcome};
use crate::table::{Columns, Table};

/// Pairs each night with each item of its details.
fn each_detail<'a, I: IntoIterator>(
    nights: &'a [NightResult],
    items: impl Fn(&'a Details) -> I + Copy,
) -> impl Iterator<Item = (&'a NightResult, I::Item)> {
    each(nights, move |night| night.details.iter().flat_map(items))
}

fn role(role: Role) -> &'static str {
    match role {
        Role::Target => "target",
        Role::Reference => "reference",
        Role::Control => "control",
        Role::Comparison => "comparison",
        Role::Screened => "screened",
    }
}

/// Adds the object, the date, the band and the time of a point. `place` gives its night, and its
/// hours since that one's first frame.
fn with_real_times<'a, R: Copy + Sync>(
    columns: Columns<'a, R>,
    place: impl Fn(R) -> (&'a NightResult, f64) + Copy + Sync + 'a,
) -> Columns<'a, R> {
    columns
        .add("target", move |row| place(row).0.name(0))
        .add("date", move |row| place(row).0.night_date.as_deref())
        .add("band", move |row| place(row).0.observed.session.band.as_deref())
        .add("jd", move |row| place(row).0.jd(place(row).1))
        .add("night_hours", move |row| place(row).0.night_hours(place(row).1))
}

pub(crate) fn details(nights: &[NightResult]) -> [(&'static str, Table); 7] {
    let curves = || each_detail(nights, |details| &details.curves);
    let frames =
        curves().flat_map(|(night, curve)| (0..curve.frames.len()).map(move |i| (night, curve, i)));
    let frames = Columns::of(frames)
        .key("source", |(night, curve, _)| night.name(curve.source))
        .add("role", |(_, curve, _)| role(curve.role))
        .key("frame", |(night, _, i)| night.observed.session.frame_numbers[i])
        .add("group", |(_, curve, i)| curve.frames[i].group)
        .add("hours", |(_, curve, i)| curve.frames[i].hours)
        .add("mag", |(_, curve, i)| curve.frames[i].mag)
        .add("centred", |(_, curve, i)| curve.frames[i].mag - curve.mean)
        .add("error", |(_, curve, i)| curve.frames[i].error)
        .add("residual", |(_, curve, i)| curve.residuals[i])
        .key("night", |(night, ..)| night.number);
    let frames = with_real_times(frames, |(night, curve, i)| (night, curve.frames[i].hours))
        .add("set_aside", |(_, curve, i)| curve.set_aside.binary_search(&i).is_ok());
    let groups = curves()
        .flat_map(|(night, curve)| curve.groups.iter().map(move |mean| (night, curve, mean)));
    let binned = Columns::of(groups)
        .key("source", |(night, curve, _)| night.name(curve.source))
        .add("role", |(_, curve, _)| role(curve.role))
        .key("group", |(.., mean)| mean.group)
        .add("hours", |(.., mean)| mean.hours)
        .add("mag", |(.., mean)| mean.mag)
        .add("centred", |(_, curve, mean)| mean.mag - curve.mean)
        .add("error", |(.., mean)| mean.error)
        .key("night", |(night, ..)| night.number);
    let binned = with_real_times(binned, |(night, _, mean)| (night, mean.hours));
    let fitted = each_detail(nights, |details| {
        details
            .error_model
            .iter()
            .flat_map(|model| [&model.fit.target].into_iter().chain(&model.fit.comparisons))
    });
    let fit = Columns::of(fitted)
        .key("source", |(night, curve)| night.name(curve.source))
        .add("role", |(_, curve)| {
            role(if curve.source == 0 { Role::Target } else { Role::Comparison })
        })
        .add("mean", |(_, curve)| curve.mean)
        .add("sd", |(_, curve)| curve.sd)
        .add("fitted", |(_, curve)| curve.fitted)
        .key("night", |(night, _)| night.number);
    let line =
        each_detail(nights, |all| all.error_model.iter().flat_map(|model| &model.line).enumerate());
    let model = Columns::of(line)
        .key("point", |(_, (point, _))| point)
        .add("mean", |(_, (_, &(mean, _)))| mean)
        .add("sd", |(_, (_, &(_, sd)))| sd)
        .key("night", |(night, _)| night.number);
    let stack = each_detail(nights, |all| {
        all.error_model.iter().flat_map(|model| &model.stacked).enumerate()
    });
    let stacked = Columns::of(stack)
        .add("source", |(night, (_, &(source, ..)))| night.name(source))
        .key("index", |(_, (place, _))| place + 1)
        .add("mag", |(_, (_, &(_, mag, _)))| mag)
        .add("scaled", |(_, (_, &(.., scaled)))| scaled)
        .key("night", |(night, _)| night.number);
    let residuals = each_detail(nights, |details| &details.anova_residuals).flat_map(
        |(night, (star, curve))| {
            let frames = curve.iter().zip(&night.observed.session.frame_numbers);
            frames.map(move |(&residual, &frame)| (night, *star, frame, residual))
        },
    );
    let residuals = Columns::of(residuals)
        .key("star", |(night, star, ..)| night.name(star))
        .key("frame", |(_, _, frame, _)| frame)
        .add("residual", |(.., residual)| residual)
        .key("night", |(night, ..)| night.number);
    let by_stars = test_names(each_detail(nights, |details| &details.by_stars))
        .key("row", |(_, test)| test.stars);
    [
        ("curves", frames.table()),
        ("binned", binned.table()),
        ("fit", fit.table()),
        ("model", model.table()),
        ("stacked", stacked.table()),
        ("residuals", residuals.table()),
        ("by_stars", with_outcome(by_stars).key("night", |(night, _)| night.number).table()),
    ]
}
