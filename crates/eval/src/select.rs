//! `result.column(key: value)` and `result.rows(key: value)`.

use microvar_lang::Diagnostic;
use microvar_lang::ast::{Argument, Name};
use microvar_study::words::{distinct, listed};

use crate::stop::{Eval, Stop, suggest};
use crate::table::{Cell, Table};
use crate::value::{Value, expand};

/// The values that one column may have.
pub(crate) struct Selector {
    column: usize,
    cells: Vec<Cell>,
}

/// Whether a table is a scan's before it has run, whose one row stands for any rows.
fn is_pending(table: &Table) -> bool {
    matches!(&table.rows[..], [row] if row.iter().all(|cell| cell.number().is_some_and(f64::is_nan)))
}

impl Selector {
    /// A value that the column never has is an error, as it is most likely a slip. `known`
    /// are the only words that the column can hold, if there are such.
    pub(crate) fn new(
        table: &Table,
        result: &str,
        argument: &Argument,
        value: &Value,
        known: Option<&[&str]>,
    ) -> Eval<Self> {
        let span = argument.value.span;
        let Some(name) = &argument.name else {
            let hint = format!("write `key: value`; the keys are {}", listed(&table.keys));
            return Err(Diagnostic::new(span, "a row is selected by named keys").hint(hint).into());
        };
        let column = find_column(table, result, name)?;
        let cells: Vec<_> = expand(value, span)?.iter().filter_map(Value::cell).collect();
        let sample = table
            .rows
            .iter()
            .map(|row| &row[column])
            .find(|cell| **cell != Cell::Null)
            .filter(|_| !is_pending(table));
        let sort = |cell: &Cell| (cell.number().is_some(), cell.text().is_some());
        let misfit = |wanted: &&Cell| {
            sample.is_some_and(|sample| sort(sample) != sort(wanted))
                || known.is_some_and(|known| known.iter().all(|&word| Some(word) != wanted.text()))
        };
        if matches!((value, sample), (Value::Range(..), Some(Cell::Number(_))))
            || cells.iter().any(|wanted| misfit(&wanted))
        {
            let hint = known.map_or_else(
                || format!("it holds single values such as {}", sample.unwrap_or(&Cell::Null)),
                |known| format!("the choices are {}", listed(known)),
            );
            return Err(Diagnostic::new(span, format!("`{}` cannot be {value}", name.text))
                .hint(hint)
                .into());
        }
        let absent = |wanted: &&Cell| !table.rows.iter().any(|row| row[column].matches(wanted));
        let pending = table.rows.iter().any(|row| row[column].number().is_some_and(f64::is_nan));
        match cells.iter().find(absent).filter(|_| table.keys.contains(&name.text) && !pending) {
            Some(wanted) => {
                let choices = listed(distinct(table.rows.iter().map(|row| &row[column])));
                let error = Diagnostic::new(
                    span,
                    format!("no row of `{result}` has `{}: {wanted}`", name.text),
                );
                Err(error.hint(format!("the choices are {choices}")).into())
            }
            None if pending && !is_pending(table) => Err(Stop::Unknown),
            None => Ok(Self { column, cells }),
        }
    }

    fn allows(&self, row: &[Cell]) -> bool {
        self.cells.iter().any(|cell| cell.matches(&row[self.column]))
    }
}

pub(crate) fn find_column(table: &Table, result: &str, name: &Name) -> Eval<usize> {
    table.column(&name.text).ok_or_else(|| {
        let hint = suggest(&name.text, "columns", table.columns.iter().map(String::as_str));
        Diagnostic::new(name.span, format!("`{result}` has no column `{}`", name.text))
            .hint(hint)
            .into()
    })
}

pub(crate) fn rows(table: &Table, selectors: &[Selector]) -> Table {
    table.filter(|row| {
        is_pending(table) || selectors.iter().all(|selector| selector.allows(row.cells))
    })
}

/// The keys on which some rows differ, with their values.
pub(crate) fn differing_keys<'a>(
    table: &Table,
    rows: impl Iterator<Item = &'a Vec<Cell>> + Clone,
) -> String {
    let choices = table.keys.iter().filter_map(|key| {
        let column = table.column(key)?;
        let values = distinct(rows.clone().map(|row| &row[column]));
        (values.len() > 1).then(|| format!("`{key}` ({})", listed(values)))
    });
    choices.collect::<Vec<_>>().join(" and ")
}

/// The one cell that the selectors leave in a column.
pub(crate) fn cell(table: &Table, selectors: &[Selector], column: &Name) -> Eval<Value> {
    let error = |message: String, hint: String| {
        Err(Diagnostic::new(column.span, message).hint(hint).into())
    };
    let chosen = rows(table, selectors);
    let mut found = chosen.iter();
    match (found.next(), found.count()) {
        _ if is_pending(table) => Err(Stop::Unknown),
        (None, _) => {
            // The longest run of leading keys that still leaves rows shows what can exist.
            let nearest = (0..selectors.len())
                .rev()
                .map(|count| rows(table, &selectors[..count]))
                .find(|near| !near.rows.is_empty());
            let hint = nearest.map_or("the result is empty".into(), |near| {
                format!(
                    "the nearest rows are {}",
                    listed(near.iter().take(4).map(|row| format!("({})", row.label())))
                )
            });
            error("no row has all these keys".into(), hint)
        }
        (Some(row), 0) => match &row[&column.text] {
            Cell::Text(text) => Ok(Value::Text(text.clone())),
            Cell::Bool(flag) => Ok(Value::Bool(*flag)),
            _ => row.value(&column.text).map(Value::bare).map_or_else(
                || {
                    error(
                        format!("`{}` has no value in this row", column.text),
                        format!(
                            "the row is ({}) {}",
                            row.label(),
                            row.find("reason").unwrap_or(&Cell::Null)
                        ),
                    )
                },
                Ok,
            ),
        },
        (Some(_), more) => error(
            format!("these keys select {} rows, not one", more + 1),
            format!("choose also by {}", differing_keys(table, chosen.rows.iter())),
        ),
    }
}
