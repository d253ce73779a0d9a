//! Cutting a record into cells, without copying.

use memchr::memchr;

use crate::table::digits::ONES;

/// A quoted cell may hold line breaks, but a stray quote must not swallow the table.
const QUOTED_BYTES: usize = 4096;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
    /// Aligned text whose cells may be empty or hold spaces: where each cell but the last ends.
    Columns(Vec<usize>),
}

impl Separator {
    /// Adds the first record's cells to `cells`, without padding or quotes, and returns its length
    /// with the line break. The error says what is wrong with the record.
    #[inline(always)]
    pub(super) fn split<'a>(
        &self,
        text: &'a [u8],
        cells: &mut Vec<&'a [u8]>,
    ) -> Result<usize, &'static str> {
        match self {
            Self::Byte(separator) => delimited(text, *separator, cells),
            Self::Blanks => Ok(spaced(text, cells)),
            Self::Columns(ends) => aligned(text, ends, cells),
        }
    }

    /// The cells of one line, or none if it cannot be split.
    pub(super) fn cells(&self, line: &str) -> Vec<String> {
        let mut cells = Vec::new();
        if self.split(line.as_bytes(), &mut cells).is_err() {
            cells.clear();
        }
        cells.iter().map(|cell| String::from_utf8_lossy(cell).replace("\"\"", "\"")).collect()
    }
}

/// The length of the first line, with its line break.
pub(super) fn line_length(text: &[u8]) -> usize {
    memchr(b'\n', text).map_or(text.len(), |at| at + 1)
}

/// As [`line_length`], but past the line breaks in quoted cells, whatever the separator is.
pub(super) fn record_length(text: &[u8]) -> usize {
    let line = line_length(text);
    let quotes = memchr::memchr_iter(b'"', &text[..line]).count();
    if quotes.is_multiple_of(2) || super::is_comment(text) {
        return line;
    }
    let length = |&separator: &u8| delimited(text, separator, &mut Vec::new()).ok();
    b",;\t|".iter().filter_map(length).max().unwrap_or(line)
}

/// The position of the first of a word's eight bytes that is one of `bytes`.
#[inline(always)]
fn first_of<const N: usize>(word: u64, bytes: [u8; N]) -> Option<usize> {
    // Subtracting 1 borrows only from a zero byte. The borrow may set later bits, but no earlier.
    let zeros = |word: u64| word.wrapping_sub(ONES) & !word & (ONES << 7);
    let found = bytes.iter().fold(0, |found, &byte| found | zeros(word ^ (ONES * u64::from(byte))));
    (found != 0).then(|| found.trailing_zeros() as usize / 8)
}

/// The position of the first `separator` or line break from `at` on, eight bytes at a time.
#[inline]
fn cell_end(text: &[u8], mut at: usize, separator: u8) -> usize {
    while let Some(word) = text[at..].first_chunk().map(|&bytes| u64::from_le_bytes(bytes)) {
        if let Some(found) = first_of(word, [separator, b'\n']) {
            return at + found;
        }
        at += 8;
    }
    at + text[at..].iter().take_while(|&&byte| byte != separator && byte != b'\n').count()
}

#[inline(always)]
fn delimited<'a>(
    text: &'a [u8],
    separator: u8,
    cells: &mut Vec<&'a [u8]>,
) -> Result<usize, &'static str> {
    let mut start = 0;
    loop {
        let mut end = cell_end(text, start, separator);
        let mut cell = &text[start..end];
        // Padding and quotes all come before `#` in ASCII.
        if !matches!(cell, [b'#'..=u8::MAX, .., b'#'..=u8::MAX]) {
            cell = cell.trim_ascii();
        }
        if cell.first() == Some(&b'"') {
            let open = end - text[start..end].trim_ascii_start().len();
            let ends_cell = |&close: &usize| {
                text[close + 1..cell_end(text, close, separator)].trim_ascii().is_empty()
            };
            let close = closing_quote(text, open);
            let fault = close.map_or("a quote is not closed", |_| "text follows a closing quote");
            let close = close
                .filter(ends_cell)
                .or_else(|| unescaped_quote(text, open).filter(ends_cell))
                .ok_or(fault)?;
            end = cell_end(text, close, separator);
            cell = text[open + 1..close].trim_ascii();
        }
        cells.push(cell);
        if text.get(end) != Some(&separator) {
            return Ok(text.len().min(end + 1));
        }
        start = end + 1;
    }
}

fn closing_quote(text: &[u8], open: usize) -> Option<usize> {
    let text = &text[..text.len().min(open + QUOTED_BYTES)];
    let mut at = open + 1;
    loop {
        at += memchr(b'"', &text[at..])?;
        if text.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// The closing quote on this line, for writers that put a backslash before the quotes inside.
fn unescaped_quote(text: &[u8], open: usize) -> Option<usize> {
    let end = open + line_length(&text[open..]);
    (open + 1..end).find(|&at| text[at] == b'"' && text[at - 1] != b'\\')
}

fn spaced<'a>(text: &'a [u8], cells: &mut Vec<&'a [u8]>) -> usize {
    let length = line_length(text);
    let mut rest = text[..length].trim_ascii();
    while !rest.is_empty() {
        if let Some(close) = (rest[0] == b'"').then(|| closing_quote(rest, 0)).flatten() {
            cells.push(rest[1..close].trim_ascii());
            rest = &rest[close + 1..];
        } else {
            let end = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
            cells.push(&rest[..end]);
            rest = &rest[end..];
        }
        rest = rest.trim_ascii_start();
    }
    length
}

fn aligned<'a>(
    text: &'a [u8],
    ends: &[usize],
    cells: &mut Vec<&'a [u8]>,
) -> Result<usize, &'static str> {
    let line = &text[..line_length(text)];
    // Columns are counted in characters, so UTF-8 continuation bytes do not count.
    let mut characters = (0..line.len()).filter(|&at| line[at] & 0xc0 != 0x80);
    let (mut start, mut passed) = (0, 0);
    for &end in ends {
        let at = characters.nth(end - passed).unwrap_or(line.len());
        if line.get(at).is_some_and(|byte| !byte.is_ascii_whitespace()) {
            return Err("a value lies across two of the aligned columns");
        }
        cells.push(line[start..at].trim_ascii());
        (start, passed) = (at, end + 1);
    }
    cells.push(line[start..].trim_ascii());
    Ok(line.len())
}
