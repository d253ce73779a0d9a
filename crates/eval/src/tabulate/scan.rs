//! The tables of a scan. Shard files store a scan as these tables, so they are also read back.

use std::collections::HashMap;
use std::sync::Arc;

use microvar_stats::Indices;
use microvar_study::Verdict;
use microvar_study::scan::{FRatio, Place, Scan, ScannedSource};

use super::output::Output;
use crate::table::{Cell, Columns, Row, Table};

fn with_place<'a, R: Copy + Sync>(
    columns: Columns<'a, R>,
    place: impl Fn(R) -> &'a Place + Copy + Sync + 'a,
) -> Columns<'a, R> {
    columns
        .key("band", move |row| place(row).band.as_deref())
        .key("field", move |row| place(row).field.as_deref())
        .key("file", move |row| place(row).file.as_str())
}

/// A row for each source.
pub fn sources(sources: &[ScannedSource]) -> Table {
    let columns = Columns::of(sources)
        .key("source", |source| source.name.as_str())
        .add("frames", |source| source.frames)
        .add("p", |source| source.p.map(|(p, _)| p))
        .add("q", |source| source.q)
        .add("verdict", |source| source.verdict.map(Verdict::name))
        .add("log10_p", |source| source.p.map(|(_, log10_p)| log10_p))
        .add("trimmed_p", |source| source.trimmed_p)
        .add("scatter_ratio", |source| source.scatter_ratio)
        .add("mag", |source| source.mag)
        .add("sd", |source| source.indices.sd)
        .add("enhanced_f", |source| source.enhanced_f.map(|test| test.statistic))
        .add("df1", |source| source.enhanced_f.map(|test| Cell::whole_if_it_is(test.dof.0)))
        .add("df2", |source| source.enhanced_f.map(|test| Cell::whole_if_it_is(test.dof.1)))
        .add("enhanced_f_p", |source| source.enhanced_f.map(|test| test.p));
    with_place(columns, |source| &source.place)
        .add("inverse_eta", |source| source.indices.inverse_eta)
        .add("iqr", |source| source.indices.iqr)
        .add("reduced_chi_square", |source| source.indices.reduced_chi_square)
        .add("p_of_change", |source| source.p_of_change)
        .add("cause", |source| source.cause.as_deref())
        .add("set_aside", |source| source.set_aside)
        .table()
}

/// The sources, and their curves if any were asked for.
pub(crate) fn output(scan: &Scan, with_curves: bool) -> Output {
    let points = scan
        .sources
        .iter()
        .flat_map(|source| source.curve.iter().map(move |&point| (source, point)));
    let columns = Columns::of(points)
        .key("source", |(source, _)| source.name.as_str())
        .key("frame", |(_, (frame, ..))| frame)
        .add("hours", |(_, (_, hours, ..))| hours)
        .add("mag", |(_, (.., mag, _))| mag);
    let columns = with_place(columns, |(source, _)| &source.place)
        .add("set_aside", |(_, (.., is_set_aside))| is_set_aside);
    let curves = with_curves.then(|| ("curves", columns.table()));
    Output::new([("", sources(&scan.sources))].into_iter().chain(curves), scan.warnings.clone())
}

/// A shard's results from its tables. `None` if a column is missing.
pub(crate) fn read(output: &Output) -> Option<Scan> {
    let identity = |row: Row| {
        let text = |column| Some(row.find(column)?.text().map(String::from));
        let place = Place { band: text("band")?, field: text("field")?, file: text("file")?? };
        Some((text("source")??, Arc::new(place)))
    };
    let table =
        |part: &str| output.tables.iter().find(|table| table.0 == part).map(|table| &table.1);
    let mut curves = HashMap::<_, Vec<_>>::new();
    for row in table("curves").iter().flat_map(|table| table.iter()) {
        let [frame, hours, mag] =
            ["frame", "hours", "mag"].map(|column| row.find(column)?.number());
        let is_set_aside = row.find("set_aside") == Some(&Cell::from(true));
        curves.entry(identity(row)?).or_default().push((
            frame? as usize,
            hours?,
            mag?,
            is_set_aside,
        ));
    }
    let source = |row: Row| {
        let (identity, number) = (identity(row)?, |column| row.find(column).map(Cell::number));
        let (dof, p) = (number("df1")?.zip(number("df2")?), number("enhanced_f_p")?);
        let enhanced_f = number("enhanced_f")?.zip(dof).zip(p);
        // The first release wrote only the first of these.
        let indices = ["sd", "inverse_eta", "iqr", "reduced_chi_square"];
        let [sd, inverse_eta, iqr, reduced_chi_square] =
            indices.map(|name| number(name).flatten().unwrap_or(f64::NAN));
        Some(ScannedSource {
            curve: curves.remove(&identity).unwrap_or_default(),
            name: identity.0,
            place: identity.1,
            frames: number("frames")?? as usize,
            p: number("p")?.zip(number("log10_p")?),
            p_of_change: number("p_of_change").flatten(),
            cause: row.find("cause").and_then(Cell::text).map(String::from),
            set_aside: number("set_aside").flatten().map(|count| count as usize),
            trimmed_p: number("trimmed_p")?,
            q: None,
            verdict: None,
            scatter_ratio: number("scatter_ratio")?,
            mag: number("mag")?.unwrap_or(f64::NAN),
            indices: Indices { sd, inverse_eta, iqr, reduced_chi_square },
            enhanced_f: enhanced_f.map(|((statistic, dof), p)| FRatio { statistic, dof, p }),
        })
    };
    let sources = table("")?.iter().map(source).collect::<Option<_>>()?;
    Some(Scan { sources, warnings: output.warnings.clone() })
}
