//! The machine-readable tables of the AAS journals and the CDS, which begin with a byte-by-byte
//! description of their columns.

use std::ops::Range;

use super::{Parsed, Records, numbered};
use crate::error::Error;
use crate::hint::hint;
use crate::limits;
use crate::table::Declaration;

/// The range of bytes stands in the first columns. Text further in continues an explanation.
const DEEPEST_INDENT: usize = 10;

pub(super) fn is_description(line: &str) -> bool {
    line.get(..24).is_some_and(|start| start.eq_ignore_ascii_case("Byte-by-byte Description"))
}

fn is_rule(line: &str) -> bool {
    line.len() > 20 && line.trim_end().bytes().all(|byte| matches!(byte, b'-' | b'='))
}

/// From `17- 22 F6.3 mag Vmag ?=99.9 Explanation`: the bytes, the name and the rest.
fn column(line: &str) -> Option<(Range<usize>, String, Declaration)> {
    line.find(|c: char| c != ' ').filter(|&indent| indent < DEEPEST_INDENT)?;
    let (bytes, rest) = line.split_at(line.find(['A', 'I', 'F', 'E', 'D'])?);
    let (first, last) = bytes.split_once('-').unwrap_or((bytes, bytes));
    let (first, last) = (first.trim().parse::<usize>().ok()?, last.trim().parse().ok()?);
    let mut words = rest.split_whitespace().skip(1);
    let mut declared = Declaration::with_unit(words.next()?.trim_matches('-'));
    let name = words.next()?.to_owned();
    // The least and the greatest value may come first, in brackets.
    let text = words.collect::<Vec<_>>().join(" ");
    let limits =
        text.trim_start_matches('*').strip_prefix('[').and_then(|rest| rest.split_once(']'));
    declared.description = limits.map_or(&*text, |(_, rest)| rest).to_owned();
    let null = declared.description.split_once("?=").and_then(|(_, rest)| rest.split(' ').next());
    declared.set_null(&String::from(null.unwrap_or_default()));
    Some((first.checked_sub(1)?..last, name, declared))
}

pub(super) fn read(text: &str) -> Parsed {
    let lines: Vec<_> = numbered(text).skip_while(|(_, line)| !is_description(line)).collect();
    // Rules set apart the title, the heading, the columns, any notes and the rows.
    let sections: Vec<_> =
        lines.split(|(_, line)| is_rule(line)).filter(|s| !s.is_empty()).collect();
    let columns = sections.get(2).into_iter().flat_map(|section| section.iter());
    let columns: Vec<_> = columns.filter_map(|(_, line)| column(line)).collect();
    let is_prose = |line: &str| ["Note", "(End)"].iter().any(|word| line.starts_with(word));
    let body = sections.iter().skip(3).last().filter(|body| !is_prose(body[0].1));
    let fits = |body: &&&[_]| (1..=limits::RECORD_CELLS).contains(&(body.len() * columns.len()));
    let Some(body) = body.filter(fits) else {
        let error = Error::new("no table of a readable size follows this description of columns");
        return Err((lines[0].0, error.hint(hint!("the rows must follow it in the same file"))));
    };
    let row = |&(number, line): &(usize, &str)| {
        let cell = |(bytes, ..): &(Range<usize>, _, _)| {
            let bytes = line.as_bytes().get(bytes.start..bytes.end.min(line.len()));
            String::from_utf8_lossy(bytes.unwrap_or_default()).trim().to_owned()
        };
        // A row that has slipped sideways would lose digits unseen.
        let is_described = |at: usize| columns.iter().any(|(bytes, ..)| bytes.contains(&at));
        let outside = |&(at, byte): &(usize, u8)| byte.is_ascii_digit() && !is_described(at);
        match line.bytes().enumerate().find(outside) {
            Some((at, _)) => Err((number, Error::new(format!("byte {} is in no column", at + 1)))),
            None => Ok((number, columns.iter().map(cell).collect())),
        }
    };
    let rows = body.iter().map(row).collect::<Result<_, _>>()?;
    let (names, declared) = columns.into_iter().map(|(_, name, own)| (name, own)).unzip();
    Ok(Records { container: "machine-readable table", names, declared, rows })
}
