//! The tables of an analysis.

use microvar_stats::distribution::Dof;
use microvar_stats::{Alpha, Outcome};
use microvar_study::analysis::{
    Analysis, DutyCycle, Measures, Methods, NightResult, ObjectResult, TestResult,
};
use microvar_study::{NamedTest, Verdict, cause_name};

use super::campaign;
pub(crate) use super::details::details;
use super::output::Output;
use crate::table::{Cell, Columns, Table};

/// Pairs each night with each of its items.
pub(super) fn each<'a, I: IntoIterator>(
    nights: impl IntoIterator<Item = &'a NightResult>,
    items: impl Fn(&'a NightResult) -> I,
) -> impl Iterator<Item = (&'a NightResult, I::Item)> {
    nights
        .into_iter()
        .flat_map(move |night| items(night).into_iter().map(move |item| (night, item)))
}

type TestRow<'a> = (&'a NightResult, &'a TestResult);

fn outcome<'a>((_, test): TestRow<'a>) -> Option<&'a Outcome> {
    test.outcome.as_ref().ok()
}

pub(super) fn with_outcome<'a>(columns: Columns<'a, TestRow<'a>>) -> Columns<'a, TestRow<'a>> {
    let dof = |dof: Option<Dof>| dof.map(|dof| Cell::whole_if_it_is(dof.get()));
    columns
        .add("statistic", |row| outcome(row).map(|outcome| outcome.statistic))
        .add("df1", move |row| dof(outcome(row)?.null.dof().0))
        .add("df2", move |row| dof(outcome(row)?.null.dof().1))
        .add("p", |row| outcome(row).map(Outcome::p))
        .add("log10_p", |row| outcome(row).map(Outcome::log10_p))
}

pub(super) fn test_names<'a>(rows: impl Iterator<Item = TestRow<'a>>) -> Columns<'a, TestRow<'a>> {
    Columns::of(rows)
        .key("target", |(night, test)| night.name(test.target))
        .key("test", |(_, test)| test.test.name.as_str())
}

/// A row for each target, test and number of stars.
pub fn tests<'a>(
    nights: impl IntoIterator<Item = &'a NightResult>,
    alpha: Alpha,
    status: Option<&NamedTest>,
) -> Table {
    let columns = test_names(each(nights, |night| &night.tests))
        .key("stars", |(_, test)| test.stars)
        .add("frames", |(night, _)| night.observed.session.times.len());
    with_outcome(columns)
        .add("critical", |row| outcome(row).map(|outcome| outcome.null.critical(alpha)))
        .add("alpha", |_| alpha.get())
        .add("rejects", |row| outcome(row).map(|outcome| outcome.rejects(alpha)))
        .add("reason", |(_, test)| test.outcome.as_ref().err().map(ToString::to_string))
        .key("night", |(night, _)| night.number)
        .add("date", |(night, _)| night.night_date.as_deref())
        .add("band", |(night, _)| night.observed.session.band.as_deref())
        .add("sets_status", |(_, test)| Some(status?.has(&test.test)))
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
pub fn summary<'a>(
    nights: impl IntoIterator<Item = &'a NightResult>,
    analysis: &Analysis,
) -> Table {
    Columns::of(nights.into_iter().map(|night| (night, &night.observed.session)))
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
        .add("status", |(night, _)| night.status.name())
        .add("rule", |_| analysis.rule())
        .add("eta", |(night, _)| night.amplitudes.eta)
        .add("percent_amplitude", |(night, _)| night.amplitudes.percent.map(|(value, _)| value))
        .add("percent_amplitude_error", |(night, _)| {
            night.amplitudes.percent.map(|(_, error)| error)
        })
        .add("jd", |(_, read)| read.start_jd)
        .add("night_date", |(night, _)| night.night_date.as_deref())
        .add("p_of_change", |(night, _)| Some(night.evidence?.p_of_change))
        .add("cause", |(night, _)| night.cause.map(cause_name))
        .add("set_aside", |(night, _)| night.set_aside.len())
        .add("amplitude_of_all_frames", |(night, _)| night.amplitudes.of_all_frames)
        .add("amplitude_is_lower_limit", |(night, _)| night.amplitudes.is_lower_limit)
        .table()
}

/// A row for each field star of each night.
pub fn field_stars<'a>(nights: impl IntoIterator<Item = &'a NightResult>) -> Table {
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
pub(super) fn by_object<'a, I: IntoIterator<Item: Copy + Sync>>(
    objects: &'a [ObjectResult],
    items: impl Fn(&'a ObjectResult) -> I,
) -> Columns<'a, (&'a ObjectResult, I::Item)> {
    let rows =
        objects.iter().flat_map(|object| items(object).into_iter().map(move |item| (object, item)));
    let columns = Columns::of(rows).key("target", |(object, _)| object.target.as_str());
    let is_needed = objects.iter().any(|object| object.title != object.target);
    if is_needed { columns.key("field", |(object, _)| object.field.as_deref()) } else { columns }
}

/// A row for each object.
pub fn verdicts(objects: &[ObjectResult]) -> Table {
    by_object(objects, std::slice::from_ref)
        .add("verdict", |(object, _)| object.verdict.name())
        .add("reason", |(object, _)| object.reason.as_str())
        .add("p", |(object, _)| object.p())
        .table()
}

/// A row for each object and band.
pub fn duty_cycle(analysis: &Analysis) -> Table {
    with_duty_cycle(by_object(&analysis.objects, |object| &object.duty_cycles), analysis).table()
}

/// A row for each band, of all objects together.
pub fn sample(analysis: &Analysis) -> Table {
    with_duty_cycle(Columns::of(analysis.sample.iter().map(|own| (own, &own.cycle))), analysis)
        .add("objects", |(own, _)| own.objects)
        .add("frame", |(own, _)| if own.is_rest_frame { "rest" } else { "observed" })
        .table()
}

fn with_duty_cycle<'a, T: Sync>(
    columns: Columns<'a, (&'a T, &'a DutyCycle)>,
    analysis: &'a Analysis,
) -> Columns<'a, (&'a T, &'a DutyCycle)> {
    columns
        .key("band", |(_, cycle)| cycle.band.as_deref())
        .add("nights", |(_, cycle)| cycle.nights.len())
        .add("variable", |(_, cycle)| cycle.count(Verdict::Variable))
        .add("possibly_variable", |(_, cycle)| cycle.count(Verdict::PossiblyVariable))
        .add("duty_cycle", |(_, cycle)| cycle.per_cent(Verdict::Variable))
        .add("duty_cycle_with_possible", |(_, cycle)| cycle.per_cent(Verdict::PossiblyVariable))
        .add("rule", |_| analysis.rule())
        .add("romero_duty_cycle", |(_, cycle)| cycle.romero_per_cent())
}

/// A row for each object and band that has several nights.
pub fn long_term(objects: &[ObjectResult]) -> Table {
    by_object(objects, |object| &object.long_term)
        .key("band", |(_, test)| test.band.as_deref())
        .add("nights", |(_, test)| test.change.as_ref().map_or(test.nights, |change| change.nights))
        .add("stars", |(_, test)| Some(test.change.as_ref()?.stars))
        .add("verdict", |(_, test)| test.verdict.name())
        .add("p", |(_, test)| Some(test.change.as_ref()?.p))
        .add("amplitude", |(_, test)| Some(test.change.as_ref()?.amplitude))
        .table()
}

/// The methods and their references. They name no version, so that a later one finds no change in them.
fn methods(analysis: &Analysis) -> [(&'static str, Table); 2] {
    let Methods { paragraphs, references } = Methods::of(analysis, "microvar");
    let paragraphs = Columns::of(&paragraphs).key("topic", |own| own.0).add("text", |own| &*own.1);
    [
        ("methods", paragraphs.table()),
        ("references", Columns::of(references).key("reference", |own| own).table()),
    ]
}

pub(crate) fn output(analysis: &Analysis, measures: &Measures) -> Output {
    let Analysis { nights, objects, .. } = analysis;
    let verdict = Columns::of([analysis])
        .add("verdict", |analysis| analysis.verdict.name())
        .add("reason", |analysis| analysis.reason.as_str());
    let mut tables = vec![
        ("", tests(nights, analysis.alpha, analysis.status.as_ref())),
        ("verdict", verdict.table()),
        ("summary", summary(nights, analysis)),
        ("field_stars", field_stars(nights)),
        ("anova", anova(nights)),
    ];
    if analysis.has_several_nights() {
        tables.push(("duty_cycle", duty_cycle(analysis)));
        tables.push(("long_term", long_term(objects)));
        tables.push(("objects", verdicts(objects)));
    }
    if objects.len() > 1 {
        tables.push(("sample", sample(analysis)));
    }
    if objects.iter().any(|object| !object.campaign.calibrations.is_empty()) {
        tables.extend(campaign::tables(objects, measures));
        tables.extend(methods(analysis));
    }
    if nights.iter().any(|night| night.details.is_some()) {
        tables.extend(details(nights));
    }
    Output::new(tables, analysis.warnings.clone())
}
