//! The two tables that papers print. Each gives the columns to join on, the columns, and a note.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use microvar_lang::ast::Name;
use microvar_study::Verdict;
use microvar_study::number::Format;
use microvar_study::words::{distinct, listed};

use crate::args::Args;
use crate::present::{Column, Text};
use crate::select::find_column;
use crate::stop::Eval;
use crate::table::{Cell, Row, Rows, Table};

/// The most sentences on change between nights that a note takes.
const MOST_IN_NOTE: usize = 4;

type Layout = (&'static [&'static str], Vec<Column>, String);

/// The rows under `from`, and a further table of their analysis for the same nights. Results that
/// were stored may have been edited, so both are seen to have the `columns` that a layout reads.
fn part(
    args: &Args,
    part: &str,
    columns: [&[&str]; 2],
    hint: &str,
) -> Eval<(Arc<Rows>, Arc<Rows>)> {
    let found = args.maybe_object::<Rows>("from").zip(further(args, part));
    let (tests, table) = found
        .ok_or_else(|| args.error("layout", "this layout cannot be filled from `from`", hint))?;
    for (table, columns) in [&*tests, &table].into_iter().zip(columns) {
        for &column in columns.iter().chain(&["night", "target"]) {
            find_column(table, "from", &Name { text: column.into(), span: args.span })?;
        }
    }
    let nights: HashSet<_> = tests.iter().map(|test| test["night"].to_string()).collect();
    let chosen = only(&table, |row| nights.contains(&row["night"].to_string()));
    Ok((tests, chosen))
}

/// A further table of the analysis under `from`.
fn further(args: &Args, part: &str) -> Option<Rows> {
    let name = format!("{}.{part}", args.maybe_object::<Rows>("from")?.of);
    Some(Rows { table: args.results?.get(&name)?.clone(), ..Rows::default() })
}

/// The different values of a column, as text.
fn values(table: &Table, column: &str) -> Vec<String> {
    distinct(table.iter().map(|row| row[column].to_string()))
}

fn only(rows: &Rows, keep: impl Fn(Row) -> bool) -> Arc<Rows> {
    Arc::new(rows.only(keep))
}

fn column(args: &Args, from: &Arc<Rows>, value: &str, title: &str, over: &[Text]) -> Column {
    Column {
        from: Some(from.clone()),
        over: over.to_vec(),
        ..Column::plain(value, Some(title), args.span)
    }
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
        for (test, title) in
            ["enhanced_f", "nested_anova"].map(|test| (test, args.labels.value(test, true)))
        {
            let rows = only(&all, |row| {
                row["target"].text() == Some(&target) && row["test"].text() == Some(test)
            });
            let name = args.labels.value(&target, false);
            let heading =
                if place == 0 { name } else { Text::from("Control (").joined(&name).then(")") };
            columns.extend([("statistic", "F"), ("p", "p")].map(|(value, name)| {
                column(args, &rows, value, name, &[heading.clone(), title.clone()])
            }));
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
    Ok((&["row"], columns, format!("Degrees of freedom. {}. {counted}", note.join(". "))))
}

pub(super) fn nights(args: &Args) -> Eval<Layout> {
    let columns: [&[_]; 2] = [
        &["test", "stars", "statistic", "df2", "alpha", "date"],
        &["file", "date", "band", "noise_amplitude"],
    ];
    let (tests, summary) = part(args, "summary", columns, "give `from:` an analysis")?;
    let filled = |value: &str| summary.iter().any(|row| row[value] != Cell::Null);
    let varied = |value: &str| values(&summary, value).len() > 1;
    // Results that an earlier release stored have only the date of each band's first frame.
    let date = if summary.column("night_date").is_some() { "night_date" } else { "date" };
    let leading = [
        ("file", "File", varied("file") && !varied(date)),
        ("target", "Source", varied("target")),
        (date, "Date", filled(date)),
        ("band", "Band", filled("band")),
        ("frames", "N", true),
    ];
    let mut columns: Vec<_> = leading
        .iter()
        .filter(|column| column.2)
        .map(|&(value, heading, _)| column(args, &summary, value, heading, &[]))
        .collect();
    // Results that an earlier release stored have no rule.
    let rule = summary.column("rule").and_then(|_| values(&summary, "rule").pop());
    let is_tested = |column: &str| {
        summary.column(column).is_some()
            && summary.iter().any(|row| row[column].text() != Some(Verdict::NotTested.name()))
    };
    // The verdict stands in for a rule that could be applied to no light curve.
    let rule = rule.filter(|rule| {
        rule != "verdict" && tests.column("sets_status").is_some() && is_tested("status")
    });
    let with_values = tests.filter(|row| row["statistic"] != Cell::Null);
    let shown = match rule {
        Some(_) => {
            values(&with_values.filter(|row| row["sets_status"] == Cell::Bool(true)), "test")
        }
        None => values(&with_values, "test").into_iter().take(2).collect(),
    };
    let has_tests = !shown.is_empty();
    let place = |row: Row| [&row["night"], &row["target"]].map(Cell::to_string);
    let own: HashSet<_> = summary.iter().map(place).collect();
    for test in shown {
        let rows =
            only(&tests, |row| row["test"].text() == Some(&test) && own.contains(&place(row)));
        let mut most_stars = HashMap::new();
        for row in rows.iter() {
            let most = most_stars.entry(place(row)).or_insert(0.0);
            *most = row["stars"].number().unwrap_or(0.0).max(*most);
        }
        let rows = only(&rows, |row| row["stars"].number() == Some(most_stars[&place(row)]));
        let has = |value: &str| rows.iter().any(|row| row[value] != Cell::Null);
        let shown: &[_] = if has("df2") {
            &[("df1", "df₁"), ("df2", "df₂"), ("statistic", "F"), ("critical", "F crit.")]
        } else {
            &[("statistic", "Statistic"), ("p", "p")]
        };
        columns.extend(shown.iter().map(|(value, heading)| {
            column(args, &rows, value, heading, &[args.labels.value(&test, true)])
        }));
    }
    let has = |value: &str| summary.column(value).is_some() && filled(value);
    let status = if rule.is_some() { "status" } else { "verdict" };
    columns.push(column(args, &summary, status, "Status", &[]));
    let mut note = match rule.as_ref().map(|rule| args.labels.value(rule, true)) {
        _ if !is_tested(status) => "No light curve could be given a status.".into(),
        Some(rule) => {
            format!("The status is variable where a constant source is rejected by {rule}.")
        }
        None if has_tests => "The status rests on the calibrated test, and not on these.".into(),
        None => "The status rests on the calibrated test.".into(),
    };
    if has_tests {
        note.insert_str(0, &format!("Tests are at α = {}. ", listed(values(&tests, "alpha"))));
    }
    if has("percent_amplitude_error") && has("percent_amplitude") {
        columns.push(Column {
            error: Some(Name { text: "percent_amplitude_error".into(), span: args.span }),
            digits: Some(1),
            ..column(args, &summary, "percent_amplitude", "A (%)", &[])
        });
        note.push_str(" A is the amplitude of the flux on the nights that vary.");
    }
    if rule.is_none() && filled("noise_amplitude") {
        let amplitudes = [("amplitude", "Seen"), ("noise_amplitude", "Noise")];
        columns.extend(amplitudes.map(|(value, title)| Column {
            format: Some(Format::Fixed),
            ..column(args, &summary, value, title, &["Amplitude (mag)".into()])
        }));
        note.push_str(" Noise is the amplitude that the error bars alone would give.");
    }
    // The change between the nights of many objects needs a table of its own.
    let long_term = further(args, "long_term").filter(|table| table.rows.len() <= MOST_IN_NOTE);
    for row in long_term.iter().flat_map(|table| table.iter()) {
        let band = row["band"].text().map_or(String::new(), |band| format!(" in {band}"));
        note += &format!(
            " Between nights{band}, {} is {}.",
            args.labels.value(&row["target"].to_string(), false),
            row["verdict"]
        );
    }
    // Joined on the number alone, the lines would be sorted by it.
    Ok((&["target", "night"], columns, note))
}
