//! Workbooks. A sheet is written out as text, so that its titles and header are found as any
//! other table's are, and its rows keep their numbers.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};

use super::choose;
use super::guard::guarded;
use crate::calendar::{DAY, iso_stamp};
use crate::error::{Error, Result};
use crate::limits;
use crate::options::ReadOptions;
use crate::table::{Table, text};
use crate::vocabulary::names::is_time_name;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;
type Failure = Box<dyn std::error::Error>;

pub(super) fn read(file: &str, bytes: Vec<u8>, options: &ReadOptions) -> Result<Table> {
    let failed = |cause: String| Error::in_file(file, cause);
    let limit = limits::unpacked_bytes(bytes.len());
    let mut workbook = guarded("xlsx", || open(&bytes, limit)).map_err(failed)?;
    let titles = workbook.sheet_names();
    let mut sheet = |index: usize| {
        let text = guarded("xlsx", || sheet_text(&mut workbook, &titles[index], limit as usize));
        text::tabbed(file, text.map_err(failed)?, options)
    };
    // Notes and charts often come before the measurements.
    let (mut readable, mut timed) = (None, None);
    for index in (0..titles.len().min(20)).filter(|_| options.sheet.is_none() && titles.len() > 1) {
        if let Ok(table) = sheet(index) {
            readable.get_or_insert(index);
            if table.names.iter().any(|name| is_time_name(name)) {
                timed = Some(index);
                break;
            }
        }
    }
    let (chosen, note) = choose(file, &titles, timed.or(readable), options)?;
    let mut table = sheet(chosen)?;
    table.container = "xlsx";
    table.notes.extend(note);
    Ok(table)
}

/// Unpacks every part once beforehand, which checks both its size and its checksum.
fn open(bytes: &[u8], mut limit: u64) -> std::result::Result<Workbook<'_>, Failure> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    for index in 0..archive.len() {
        let size =
            std::io::copy(&mut archive.by_index(index)?.take(limit + 1), &mut std::io::sink())?;
        limit = limit.checked_sub(size).ok_or("it unpacks to more than the limit")?;
    }
    Ok(Xlsx::new(Cursor::new(bytes))?)
}

fn sheet_text(
    workbook: &mut Workbook,
    title: &str,
    limit: usize,
) -> std::result::Result<String, Failure> {
    let mut reader = workbook.worksheet_cells_reader(title)?;
    let (mut cells, mut size) = (Vec::new(), 0);
    while let Some(cell) = reader.next_cell()? {
        let text = cell_text(cell.get_value());
        size += text.len();
        if size > limit {
            return Err("the sheet is larger than the limit".into());
        }
        if !text.is_empty() {
            cells.push((cell.get_position(), text));
        }
    }
    cells.sort_by_key(|(position, _)| *position);
    cells.dedup_by_key(|(position, _)| *position);
    let mut columns: Vec<_> = cells.iter().map(|((_, column), _)| *column).collect();
    columns.sort_unstable();
    columns.dedup();
    let rows = cells.last().map_or(0, |((row, _), _)| *row as usize + 1);
    if rows.saturating_mul(columns.len()) > limit {
        return Err("the sheet is larger than the limit".into());
    }
    let (mut text, mut cells) = (String::new(), cells.into_iter().peekable());
    for row in 0..rows as u32 {
        for &column in &columns {
            text.extend(
                cells.next_if(|(position, _)| *position == (row, column)).map(|cell| cell.1),
            );
            text.push('\t');
        }
        text.pop();
        text.push('\n');
    }
    Ok(text)
}

fn cell_text(value: &DataRef) -> String {
    let words = |text: &str| match text.replace(['\t', '\n', '\r'], " ").trim() {
        text if text.contains('"') => format!("\"{}\"", text.replace('"', "\"\"")),
        text => text.to_owned(),
    };
    match value {
        DataRef::Empty => String::new(),
        DataRef::Int(integer) => integer.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(set) => set.to_string(),
        DataRef::Error(_) => "NaN".to_owned(),
        DataRef::SharedString(text) => words(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            words(text)
        }
        // A time of day is a fraction of day 0, or of day 1 once it has passed midnight.
        DataRef::DateTime(time) if (0.0..2.0).contains(&time.as_f64()) => {
            iso_stamp(time.as_f64() * DAY).split_off("1970-01-01T".len())
        }
        DataRef::DateTime(time) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
    }
}
