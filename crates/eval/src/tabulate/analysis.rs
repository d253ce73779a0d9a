//! The tables of an analysis.

use microvar_stats::distribution::Dof;
use microvar_stats::{Alpha, Outcome};
use microvar_study::Verdict;
use microvar_study::analysis::{Analysis, Details, NightResult, ObjectResult, Role, TestResult};

use super::output::Output;
use crate::table::{Cell, Columns, Table};

/// Pairs each night with each of its items.
fn each<'a, I: IntoIterator>(
    nights: &'a [NightResult],
    items: impl Fn(&'a NightResult) -> I,
) -> impl Iterator<Item = (&'a NightResult, I::Item)> {
    nights.iter().flat_map(move |night| items(night).into_iter().map(move |item| (night, item)))
}

/// The same for the items of its details.
fn each_detail<'a, I: IntoIterator>(
    nights: &'a [NightResult],
    items: impl Fn(&'a Details) -> I + Copy,
) -> impl Iterator<Item = (&'a NightResult, I::Item)> {
    each(nights, move |night| night.details.iter().flat_map(items))
}

type TestRow<'a> = (&'a NightResult, &'a TestResult);

fn outcome<'a>((_, test): TestRow<'a>) -> Option<&'a Outcome> {
    test.outcome.as_ref().ok()
}

fn with_outcome<'a>(columns: Columns<'a, TestRow<'a>>) -> Columns<'a, TestRow<'a>> {
    let dof = |dof: Option<Dof>| dof.map(|dof| Cell::whole_if_it_is(dof.get()));
    columns
        .add("statistic", |row| outcome(row).map(|outcome| outcome.statistic))
        .add("df1", move |row| dof(outcome(row)?.null.dof().0))
        .add("df2", move |row| dof(outcome(row)?.null.dof().1))
        .add("p", |row| outcome(row).map(Outcome::p))
        .add("log10_p", |row| outcome(row).map(Outcome::log10_p))
}

fn test_names<'a>(rows: impl Iterator<Item = TestRow<'a>>) -> Columns<'a, TestRow<'a>> {
    Columns::of(rows)
        .key("target", |(night, test)| night.name(test.target))
        .key("test", |(_, test)| test.test.name.as_str())
}

/// A row for each target, test and number of stars.
pub fn tests(nights: &[NightResult], alpha: Alpha) -> Table {
    let columns = test_names(each(nights, |night| &night.tests))
        .key("stars", |(_, test)| test.stars)
        .add("frames", |(night, _)| night.observed.session.times.len());
    with_outcome(columns)
        .add("critical", |row| outcome(row).map(|outcome| outcome.null.critical(alpha)))
        .add("alpha", |_| alpha.get())
        .add("rejects", |row| outcome(row).map(|outcome| outcome.rejects(alpha)))
        .add("reason", |(_, test)| test.outcome.as_ref().err().map(ToString::to_string))
        .key("night", |(night, _)| night.number)
        .add("date", |(night, _)| night.observed.session.date.as_deref())
        .add("band", |(night, _)| night.observed.session.band.as_deref())
        .table()
}

/// The lines of each nested ANOVA table.
pub fn anova(nights: &[NightResult]) -> Table {
    let lines = each(nights, |night| &night.tests).filter_map(|(night, test)| {
        let table = test.anova.as_ref()?;
        let levels =
            [("groups", &table.groups), ("frames", &table.frames), ("error", &table.error)];
        let total = ("total", table.total, levels.iter().map(|(_, level)| level.df).sum(), None);
        let lines = levels.map(|(name, level)| (name, level.ss, level.df, Some(level)));
        Some(lines.into_iter().chain([total]).map(move |line| (night, test, line)))
    });
    Columns::of(lines.flatten())
        .key("target", |(night, test, _)| night.name(test.target))
        .key("test", |(_, test, _)| test.test.name.as_str())
        .key("stars", |(_, test, _)| test.stars)
        .key("source", |(.., (name, ..))| name)
        .add("ss", |(.., (_, ss, ..))| ss)
        .add("df", |(.., (.., df, _))| df)
        .add("ms", |(.., (.., level))| level?.ms)
        .add("statistic", |(.., (.., level))| Some(level?.test.as_ref()?.statistic))
        .add("p", |(.., (.., level))| Some(level?.test.as_ref()?.p()))
        .add("component", |(.., (.., level))| level?.component)
        .key("night", |(night, ..)| night.number)
        .table()
}

/// A row for each night.
pub fn summary(nights: &[NightResult]) -> Table {
    Columns::of(nights.iter().map(|night| (night, &night.observed.session)))
        .key("night", |(night, _)| night.number)
        .add("date", |(_, read)| read.date.as_deref())
        .add("band", |(_, read)| read.band.as_deref())
        .add("target", |(night, _)| night.name(0))
        .add("verdict", |(night, _)| night.verdict.name())
        .add("reason", |(night, _)| night.reason.as_str())
        .add("p", |(night, _)| night.p())
        .add("scatter_ratio", |(night, _)| night.evidence?.scatter_ratio)
        .add("detectable", |(night, _)| night.detectable)
        .add("amplitude", |(night, _)| night.amplitudes.seen)
        .add("noise_amplitude", |(night, _)| night.amplitudes.noise)
        .add("f_var", |(night, _)| night.amplitudes.f_var.map(|(value, _)| value))
        .add("f_var_error", |(night, _)| night.amplitudes.f_var.map(|(_, error)| error))
        .add("frames", |(_, read)| read.times.len())
        .add("groups", |(night, _)| night.observed.curves.design().groups.count())
        .add("stars", |(night, _)| night.star_names(true).len())
        .add("hours", |(night, _)| night.observed.hours())
        .add("reference", |(night, _)| night.reference.map(|star| night.name(star)))
        .add("star_names", |(night, _)| night.star_names(true).join(", "))
        .add("screened", |(night, _)| night.star_names(false).join(", "))
        .add("grouping", |(_, read)| read.grouping.as_str())
        .add("field", |(_, read)| read.field.as_deref())
        .add("file", |(_, read)| read.file.as_str())
        .add("format", |(_, read)| read.format.as_str())
        .add("columns", |(night, _)| night.observed.columns())
        .table()
}

/// A row for each field star of each night.
pub fn field_stars(nights: &[NightResult]) -> Table {
    Columns::of(each(nights, |night| &night.stars))
        .key("star", |(night, star)| night.name(star.source))
        .add("used", |(_, star)| star.used)
        .add("mag", |(_, star)| star.mag)
        .add("sd", |(_, star)| Some(star.indices.sd).filter(|&sd| sd > 0.0))
        .add("scatter_ratio", |(_, star)| star.evidence?.scatter_ratio)
        .add("p", |(_, star)| Some(star.evidence?.p))
        .add("nested_anova_p", |(_, star)| star.nested_anova_p)
        .key("night", |(night, _)| night.number)
        .table()
}

/// Starts a table of some items of each object. The field is a key only where objects share a name.
fn by_object<'a, T: Sync>(
    objects: &'a [ObjectResult],
    items: impl Fn(&'a ObjectResult) -> &'a [T],
) -> Columns<'a, (&'a ObjectResult, &'a T)> {
    let rows =
        objects.iter().flat_map(|object| items(object).iter().map(move |item| (object, item)));
    let columns = Columns::of(rows).key("target", |(object, _)| object.target.as_str());
    let is_needed = objects.iter().any(|object| object.title != object.target);
    if is_needed { columns.key("field", |(object, _)| object.field.as_deref()) } else { columns }
}

fn verdicts(objects: &[ObjectResult]) -> Table {
    by_object(objects, std::slice::from_ref)
        .add("verdict", |(object, _)| object.verdict.name())
        .add("reason", |(object, _)| object.reason.as_str())
        .table()
}

/// A row for each object and band.
pub fn duty_cycle(objects: &[ObjectResult]) -> Table {
    by_object(objects, |object| &object.duty_cycles)
        .key("band", |(_, cycle)| cycle.band.as_deref())
        .add("nights", |(_, cycle)| cycle.nights.len())
        .add("variable", |(_, cycle)| cycle.count(Verdict::Variable))
        .add("possibly_variable", |(_, cycle)| cycle.count(Verdict::PossiblyVariable))
        .add("duty_cycle", |(_, cycle)| cycle.per_cent(Verdict::Variable))
        .add("duty_cycle_with_possible", |(_, cycle)| cycle.per_cent(Verdict::PossiblyVariable))
        .table()
}

/// A row for each object and band that has several nights.
pub fn long_term(objects: &[ObjectResult]) -> Table {
    by_object(objects, |object| &object.long_term)
        .key("band", |(_, test)| test.band.as_deref())
        .add("nights", |(_, test)| test.change.map_or(test.nights, |change| change.nights))
        .add("stars", |(_, test)| Some(test.change?.stars))
        .add("verdict", |(_, test)| test.verdict.name())
        .add("p", |(_, test)| Some(test.change?.p))
        .add("amplitude", |(_, test)| Some(test.change?.amplitude))
        .table()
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

/// The tables that figures are drawn from.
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

pub(crate) fn output(analysis: &Analysis) -> Output {
    let Analysis { nights, objects, .. } = analysis;
    let verdict = Columns::of([analysis])
        .add("verdict", |analysis| analysis.verdict.name())
        .add("reason", |analysis| analysis.reason.as_str());
    let mut tables = vec![
        ("", tests(nights, analysis.alpha)),
        ("verdict", verdict.table()),
        ("summary", summary(nights)),
        ("field_stars", field_stars(nights)),
        ("anova", anova(nights)),
    ];
    if nights.len() > 1 {
        tables.push(("duty_cycle", duty_cycle(objects)));
        tables.push(("long_term", long_term(objects)));
        tables.push(("objects", verdicts(objects)));
    }
    if nights.iter().any(|night| night.details.is_some()) {
        tables.extend(details(nights));
    }
    Output::new(tables, analysis.warnings.clone())
}
