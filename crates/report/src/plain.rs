//! The outputs that need no template.

use std::fmt::Write;

use microvar_eval::present::{Text, TextTable};
use microvar_eval::{Cell, Table};
use rayon::prelude::*;
use unicode_width::UnicodeWidthStr;

use crate::escape::is_formula;

/// `text` without the control characters that a terminal would obey. Line ends stay.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() && c != '\n' { '\u{FFFD}' } else { c }).collect()
}

/// A power of ten as `e-5`, which every terminal font has and every program reads.
fn ascii_number(text: &str) -> String {
    let digit = |c: char| {
        "⁰¹²³⁴⁵⁶⁷⁸⁹⁻−"
            .chars()
            .zip("0123456789--".chars())
            .find(|pair| pair.0 == c)
            .map_or(c, |pair| pair.1)
    };
    text.replace("×10", "e").replace("<10⁻", "<1e-").chars().map(digit).collect()
}

/// A table in aligned columns, each line indented by two spaces.
pub fn text(table: &TextTable) -> String {
    let clean = |row: &Vec<Text>| -> Vec<String> {
        let cell = |(text, &numeric): (&Text, &bool)| {
            if numeric { ascii_number(text) } else { printable(text).replace('\n', " ") }
        };
        row.iter().zip(&table.numeric).map(cell).collect()
    };
    let rows: Vec<_> = [&table.titles].into_iter().chain(&table.rows).map(clean).collect();
    let widths: Vec<_> = (0..table.titles.len())
        .map(|i| rows.iter().map(|row| row[i].width()).max().unwrap_or(0))
        .collect();
    let mut out = String::new();
    for row in rows {
        let mut line = String::new();
        for ((cell, width), &numeric) in row.iter().zip(&widths).zip(&table.numeric) {
            let padding = " ".repeat(width - cell.width());
            line.extend(if numeric { ["  ", &padding, cell] } else { ["  ", cell, &padding] });
        }
        out.extend([line.trim_end(), "\n"]);
    }
    out
}

/// Tables as CSV, with every digit. Several share one header, after a first column `result`.
pub fn csv(tables: &[(&str, &Table)]) -> String {
    let mut columns = Vec::new();
    for column in tables.iter().flat_map(|(_, table)| &table.columns) {
        if !columns.contains(&column) {
            columns.push(column);
        }
    }
    let several = tables.len() > 1;
    let first = |name: &str| several.then(|| Cell::from(name));
    let header: Vec<_> = first("result")
        .into_iter()
        .chain(columns.iter().map(|name| name.as_str().into()))
        .collect();
    let mut text = records([&header]);
    for &(name, table) in tables {
        let (name, places) = (first(name), columns.iter().map(|column| table.column(column)));
        let places: Vec<_> = places.collect();
        let block = |rows: &[Vec<Cell>]| {
            records(rows.iter().map(|row| {
                let cells =
                    places.iter().map(|place| place.map_or(&Cell::Null, |place| &row[place]));
                name.iter().chain(cells)
            }))
        };
        text.par_extend(table.rows.par_chunks(4096).map(block));
    }
    text
}

fn records<'a>(rows: impl IntoIterator<Item = impl IntoIterator<Item = &'a Cell>>) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let (mut record, mut field) = (csv::ByteRecord::new(), String::new());
    for row in rows {
        record.clear();
        for cell in row {
            field.clear();
            field.extend(cell.text().filter(|text| is_formula(text)).map(|_| '\''));
            write!(field, "{cell}").expect("to memory");
            record.push_field(field.as_bytes());
        }
        writer.write_byte_record(&record).expect("rows of one length, to memory");
    }
    String::from_utf8(writer.into_inner().unwrap_or_default()).expect("text stays UTF-8")
}
