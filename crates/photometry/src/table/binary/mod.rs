//! Files whose columns have types, and may hold a list in each row.

mod array;
mod fits;
mod guard;
pub(super) mod held;
mod packed;
#[cfg(feature = "parquet")]
mod parquet;
mod votable;
#[cfg(feature = "xlsx")]
mod xlsx;

use rayon::prelude::*;

use super::extract::{Cell, Chunk, Collector};

use super::{Body, Declaration, Request, SAMPLE_ROWS, Table};
use crate::error::{Error, Result};
use crate::hint::hint;
use crate::limits;
use crate::options::ReadOptions;
use crate::words::{choices, clip, positions};
use array::Array;
pub use guard::is_guarding_decoder;

const BATCH_ROWS: usize = 1 << 16;

type Reader = fn(&str, Vec<u8>, &ReadOptions) -> Result<Table>;

/// The reader for a file that begins so, unless it is a text table.
pub(super) fn reader(head: &[u8]) -> Option<Reader> {
    let starts = |magic: &[u8]| head.starts_with(magic);
    match () {
        () if starts(b"SIMPLE  =") => Some(fits::read),
        #[cfg(feature = "parquet")]
        () if starts(b"PAR1") => Some(parquet::read),
        #[cfg(feature = "xlsx")]
        () if starts(b"PK\x03\x04") => Some(xlsx::read),
        () if starts(b"PAR1") || starts(b"PK\x03\x04") => Some(|file, _, _| {
            Err(Error::in_file(file, "this build of microvar cannot read this kind of file").hint(
                hint!("build it with the features `parquet` and `xlsx`, or save the table as CSV"),
            ))
        }),
        () if starts(b"\xd0\xcf\x11\xe0") => Some(|file, _, _| {
            Err(Error::in_file(file, "this is an Excel 97 workbook, or one with a password")
                .hint(hint!("save it as xlsx or CSV")))
        }),
        () => votable::is_votable(head).then_some(votable::read),
    }
}

/// Which of a file's tables to read: the one that the user names, or the `likely` one. The note
/// says that there was a choice.
fn choose(
    file: &str,
    titles: &[String],
    likely: Option<usize>,
    options: &ReadOptions,
) -> Result<(usize, Option<String>)> {
    let names = titles.iter().map(String::as_str);
    if let Some(wanted) = &options.sheet {
        let numbered = wanted.parse().ok().filter(|n| (1..=titles.len()).contains(n));
        let found = positions(names.clone(), wanted).first().copied().or(numbered.map(|n| n - 1));
        return found.map(|index| (index, None)).ok_or_else(|| {
            Error::in_file(file, format!("there is no sheet or table `{}`", clip(wanted))).hint(
                hint!("{} takes a name or a number: {}", Sheet, choices(names, wanted, "names")),
            )
        });
    }
    let (index, count) = (likely.unwrap_or(0), titles.len());
    let title = clip(titles.get(index).ok_or_else(|| Error::in_file(file, "there is no table"))?);
    let note =
        format!("read table {} of {count} (`{title}`); `--sheet` chooses another", index + 1);
    Ok((index, (count > 1).then_some(note)))
}

/// A table that decodes a column only when asked.
pub(super) trait Arrays: Send + Sync {
    /// The first `rows` rows of a column, or all that there are. The error is the cause alone.
    fn column(&self, index: usize, rows: usize) -> std::result::Result<Array, String>;
}

/// A table from each column's name and declaration.
fn table(
    file: &str,
    container: &'static str,
    columns: Vec<(String, Declaration)>,
    arrays: impl Arrays + 'static,
) -> Result<Table> {
    let failed = |cause: String| Error::in_file(file, cause);
    if columns.len() > limits::COLUMNS {
        return Err(failed(format!("the table has more than {} columns", limits::COLUMNS)));
    }
    let most = SAMPLE_ROWS.min(8 + 200_000 / columns.len().max(1));
    let first = (0..columns.len()).map(|index| arrays.column(index, most).map_err(failed));
    let first = first.collect::<Result<Vec<_>>>()?;
    let items = |row| first.iter().filter_map(|array| array.span(row)).map(|span| span.len()).max();
    let text = |cell: Cell| String::from_utf8_lossy(&cell.text()).into_owned();
    let sample: Vec<Vec<String>> = (0..first.iter().map(Array::rows).max().unwrap_or(0))
        .flat_map(|row| (0..items(row).unwrap_or(1).max(1)).map(move |item| (row, item)))
        .take(most)
        .map(|(row, item)| first.iter().map(|array| text(array.cell(row, item))).collect())
        .collect();
    let (names, mut declared): (_, Vec<Declaration>) = columns.into_iter().unzip();
    declared.iter_mut().zip(&first).for_each(|(column, array)| column.is_list = array.is_lists());
    Ok(Table {
        declared,
        sample,
        ..Table::new(file, container, names, Body::Binary(Box::new(arrays)))
    })
}

/// Reads every row, and every item of a row's lists as a row of its own.
pub(super) fn read(
    source: &dyn Arrays,
    table: &Table,
    request: &Request,
    collector: &mut Collector,
) -> Result<()> {
    let mut wanted = vec![false; table.names.len()];
    for column in request.used() {
        table.declared[column].stored_columns(column).for_each(|index| wanted[index] = true);
    }
    // Some stored column must tell how many rows there are.
    wanted[0] |= !wanted.contains(&true);
    let decode = |(index, wanted): (usize, bool)| wanted.then(|| source.column(index, usize::MAX));
    let arrays: Vec<_> = wanted.into_par_iter().enumerate().map(decode).collect();
    let arrays =
        arrays.into_iter().map(|array| array.transpose().map_err(|cause| table.error(cause)));
    let arrays = arrays.collect::<Result<Vec<_>>>()?;
    let used: Vec<_> =
        arrays.iter().enumerate().filter_map(|(i, a)| Some((i, a.as_ref()?))).collect();
    let rows = used.first().map_or(0, |(_, array)| array.rows());
    if let Some((index, _)) = used.iter().find(|(_, array)| array.rows() != rows) {
        return Err(table.error(format!("column {} has lost rows", table.title(*index))));
    }
    // Apertures side by side in one row must not pass for frames.
    let is_list = |&index: &usize| arrays[index].as_ref().is_some_and(Array::is_lists);
    if let Some((list, _)) = used.iter().find(|(_, array)| array.is_lists())
        && !request.distinguishing.is_empty()
        && !(request.distinguishing.iter().any(is_list) && is_list(&request.columns[0].0))
    {
        return Err(table
            .error(format!(
                "column {} holds lists, but the times or the values do not",
                table.title(*list)
            ))
            .hint(hint!(
                "choose other columns with {}, {} and {}",
                TimeColumn,
                MagColumn,
                ErrorColumn
            )));
    }
    // Each entry is a row and an item of its lists.
    let (mut chunks, mut batch) = ([Chunk::new(request)], Vec::<(usize, usize)>::new());
    for row in 0..rows {
        let mut lists = used.iter().filter_map(|(i, array)| Some((*i, array.span(row)?.len())));
        let (first, items) = lists.next().unwrap_or((0, 1));
        if let Some((other, _)) = lists.find(|(_, length)| *length != items) {
            let (row, first, other) = (row + 1, table.title(first), table.title(other));
            let cause = format!("row {row}: the lists in {first} and {other} differ in length");
            return Err(table.error(cause));
        }
        batch.extend((0..items).map(|item| (row, item)));
        if batch.len() >= BATCH_ROWS || row + 1 == rows {
            let cell = |at: usize, column: usize| {
                let (row, item) = batch[at];
                arrays[column].as_ref().map_or(Cell::EMPTY, |array| array.cell(row, item))
            };
            collector.read_rows(&mut chunks[0], batch.len(), &cell).map_err(|(at, error)| {
                Error {
                    message: format!("{}: row {}, {}", table.file, batch[at].0 + 1, error.message),
                    ..error
                }
            })?;
            collector.add(&mut chunks, (row + 1) as f64 / rows as f64)?;
            batch.clear();
        }
    }
    Ok(())
}
