//! The two tables that papers print. Each gives the column to join on, the columns, and a note.

use std::sync::Arc;

use microvar_lang::ast::Name;
use microvar_study::number::Format;
use microvar_study::words::{distinct, listed};

use crate::args::Args;
use crate::function::tests::title;
use crate::select::find_column;
use crate::stop::Eval;
use crate::table::{Cell, Row, Table};
use crate::value::Column;

type Layout = (&'static str, Vec<Column>, String);

/// The rows under `from`, and a further table of their analysis for the same nights. Results that
/// were stored may have been edited, so both are seen to have the `columns` that a layout reads.
fn part(
    args: &Args,
    part: &str,
    columns: [&[&str]; 2],
    hint: &str,
) -> Eval<(Arc<Table>, Arc<Table>)> {
    let name = format!("{}.{part}", args.maybe_text("from").unwrap_or_default());
    let found =
        args.maybe_object::<Table>("from").zip(args.results.and_then(|results| results.get(&name)));
    let (tests, table) = found
        .ok_or_else(|| args.error("layout", "this layout cannot be filled from `from`", hint))?;
    for (table, columns) in [&tests, table].into_iter().zip(columns) {
        for &column in columns.iter().chain(&["night", "target"]) {
            find_column(table, "from", &Name { text: column.into(), span: args.span })?;
        }
    }
    let chosen = only(table, |row| tests.iter().any(|test| test["night"] == row["night"]));
    Ok((tests, chosen))
}

/// The different values of a column, as text.
fn values(table: &Table, column: &str) -> Vec<String> {
    distinct(table.iter().map(|row| row[column].to_string()))
}

fn only(table: &Table, keep: impl Fn(Row) -> bool) -> Arc<Table> {
    Arc::new(table.filter(keep))
}

fn column(args: &Args, from: &Arc<Table>, value: &str, title: &str, over: &[&str]) -> Column {
    let over = over.iter().map(|heading| heading.to_string()).collect();
    Column { from: Some(from.clone()), over, ..Column::plain(value, title, args.span) }
}

pub(super) fn by_stars(args: &Args) -> Eval<Layout> {
    let (_, all) = part(
        args,
        "by_stars",
        [&[], &["test"]],
        "give `from:` an analysis that has `details: true`",
    )?;
    if values(&all, "night").len() != 1 {
        let hint = "it needs field stars; of several nights, choose one with `where`, or with `from: name.rows(night: 1)`";
        return Err(args.error("layout", "this layout shows exactly one night", hint));
    }
    let (mut columns, mut note) = (vec![column(args, &all, "row", "Stars", &[])], Vec::new());
    for (place, target) in values(&all, "target").into_iter().enumerate() {
        for (test, title) in ["enhanced_f", "nested_anova"].map(|test| (test, title(test))) {
            let rows = only(&all, |row| {
                row["target"].text() == Some(&target) && row["test"].text() == Some(test)
            });
            let heading = if place == 0 { target.clone() } else { format!("Control ({target})") };
            columns.extend(
                [("statistic", "F"), ("p", "p")]
                    .map(|(value, name)| column(args, &rows, value, name, &[&heading, title])),
            );
            if let Some(first) = rows.iter().next().filter(|_| place == 0) {
                note.push(format!(
                    "{title}: {} and {}",
                    first.show("df1"),
                    listed(distinct(rows.iter().map(|row| row.show("df2"))))
                ));
            }
        }
    }
    let counted = "For the enhanced F, Stars counts the comparison stars that are stacked; the error fit uses all of them.";
    Ok(("row", columns, format!("Degrees of freedom. {}. {counted}", note.join(". "))))
}

pub(super) fn nights(args: &Args) -> Eval<Layout> {
    let columns: [&[_]; 2] =
        [&["test", "stars", "df2", "alpha"], &["file", "date", "band", "noise_amplitude"]];
    let (tests, summary) = part(args, "summary", columns, "give `from:` an analysis")?;
    let filled = |value: &str| summary.iter().any(|row| row[value] != Cell::Null);
    let varied = |value: &str| values(&summary, value).len() > 1;
    let leading = [
        ("file", "File", varied("file") && !varied("date")),
        ("target", "Source", varied("target")),
        ("date", "Date", filled("date")),
        ("band", "Band", filled("band")),
        ("frames", "N", true),
    ];
    let mut columns: Vec<_> = leading
        .iter()
        .filter(|column| column.2)
        .map(|&(value, heading, _)| column(args, &summary, value, heading, &[]))
        .collect();
    for test in values(&tests, "test").into_iter().take(2) {
        let own = |row: Row| {
            summary
                .iter()
                .any(|night| night["night"] == row["night"] && night["target"] == row["target"])
        };
        let rows = only(&tests, |row| row["test"].text() == Some(&test) && own(row));
        let rows = only(&rows, |row| {
            rows.iter().all(|other| {
                other["night"] != row["night"] || other["stars"].number() <= row["stars"].number()
            })
        });
        let has = |value: &str| rows.iter().any(|row| row[value] != Cell::Null);
        let shown: &[_] = if has("df2") {
            &[("df1", "df₁"), ("df2", "df₂"), ("statistic", "F"), ("critical", "F crit.")]
        } else {
            &[("statistic", "Statistic"), ("p", "p")]
        };
        columns.extend(
            shown
                .iter()
                .map(|(value, heading)| column(args, &rows, value, heading, &[title(&test)])),
        );
    }
    columns.push(column(args, &summary, "verdict", "Status", &[]));
    let mut note = format!(
        "Tests are at α = {}. The status rests on the calibrated test, and not on these.",
        listed(values(&tests, "alpha"))
    );
    if filled("noise_amplitude") {
        let amplitudes = [("amplitude", "Seen"), ("noise_amplitude", "Noise")];
        columns.extend(amplitudes.map(|(value, title)| Column {
            format: Some(Format::Fixed),
            ..column(args, &summary, value, title, &["Amplitude (mag)"])
        }));
        note.push_str(" Noise is the amplitude that the error bars alone would give.");
    }
    let long_term = format!("{}.long_term", args.maybe_text("from").unwrap_or_default());
    for row in args
        .results
        .and_then(|results| results.get(&long_term))
        .iter()
        .flat_map(|table| table.iter())
    {
        let band = row["band"].text().map_or(String::new(), |band| format!(" in {band}"));
        note += &format!(" Between nights{band}, {} is {}.", row["target"], row["verdict"]);
    }
    Ok(("night", columns, note))
}
