//! Text formats that declare their own columns.

mod aavso;
mod cds;
mod comments;
mod hipercam;
mod iraf;
mod ruled;

use super::split::Separator;
use super::{Line, Shape};
use crate::error::{Error, Result};
use crate::hint::hint;
use crate::input::readme;
use crate::limits;
use crate::table::{Declaration, Record, astropy};
pub(super) use cds::read_described;
pub(super) use comments::name_columns;

/// A table whose rows are no plain lines of cells, and so are all cut up beforehand.
pub(super) struct Records {
    pub(super) container: &'static str,
    pub(super) names: Vec<String>,
    pub(super) declared: Vec<Declaration>,
    pub(super) rows: Vec<Record>,
}

/// An error comes with its line.
pub(super) type Parsed = std::result::Result<Records, (usize, Error)>;

impl Records {
    fn new(container: &'static str, names: Vec<String>, rows: Vec<Record>) -> Self {
        Self { container, declared: vec![Declaration::default(); names.len()], names, rows }
    }
}

/// The reader of a text that begins so, if its format needs one.
pub(super) fn record_reader(head: &str) -> Option<fn(&str) -> Parsed> {
    /// HiPERCAM copies its whole configuration into the header.
    const HEADER_LINES: usize = 2000;
    let any = |most: usize, test: fn(&str) -> bool| head.lines().take(most).any(test);
    match () {
        () if any(HEADER_LINES, iraf::is_names) && any(HEADER_LINES, iraf::is_header) => {
            Some(iraf::read)
        }
        () if any(50, aavso::is_type) => Some(aavso::read),
        () if any(200, readme::is_title) => Some(cds::read),
        () if any(HEADER_LINES, |line| hipercam::names(line).is_some()) => Some(hipercam::read),
        () if any(50, |line| line.trim() == "STARTMETADATA") => Some(refuse_alcdef),
        () => None,
    }
}

/// Each block of the asteroid observers' format has its own zero point and corrections.
fn refuse_alcdef(_: &str) -> Parsed {
    let error = Error::new("this is the ALCDEF format, which microvar does not read");
    Err((
        1,
        error.hint(hint!(
            "save the rows of one block without `DATA=`, under names such as `JD|mag|err`"
        )),
    ))
}

/// The lines that are not blank, with their numbers.
fn numbered(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty())
}

fn wrong_length(line: usize, found: usize, wanted: usize) -> (usize, Error) {
    (line, super::rows::wrong_length(found, wanted))
}

fn too_many_cells() -> Error {
    Error::new(format!("the table has more than {} cells", limits::RECORD_CELLS))
}

pub(super) fn shape(file: &str, lines: &[Line]) -> Result<Option<Shape>> {
    match ecsv(lines) {
        Some(shape) => shape.map(Some).map_err(|cause| Error::in_file(file, cause)),
        None => Ok(ipac(lines).or_else(|| munipack(lines)).or_else(|| ruled::shape(lines))),
    }
}

/// The header's lines give names, types, units and null values.
fn ipac(lines: &[Line]) -> Option<Shape> {
    let barred = |line: &Line| line.text.starts_with('|');
    let header = lines.iter().position(|line| !line.is_comment()).filter(|&i| barred(&lines[i]))?;
    let start = header + lines[header..].iter().position(|line| !barred(line))?;
    let cells = |row: usize, padding: &[char]| -> Vec<String> {
        let line = lines[header..start].get(row).map_or("", |line| &line.text.trim()[1..]);
        let cells = line.strip_suffix('|').unwrap_or(line).split('|');
        cells.map(|cell| cell.trim_matches(padding).to_owned()).collect()
    };
    let names = cells(0, &[' ', '-']);
    let bars = lines[header].text.chars().enumerate().filter(|(_, c)| *c == '|');
    let ends = bars.map(|(at, _)| at).skip(1).take(names.len() - 1).collect();
    // Rows that were re-spaced by hand no longer lie under their names.
    let spaced = |line: &Line| Separator::Blanks.cells(line.text).len() == names.len();
    let aligned = Separator::Columns(ends);
    let slipped = |line: &Line| aligned.cells(line.text) != Separator::Blanks.cells(line.text);
    let body = &lines[start..];
    let respaced = body.iter().all(spaced) && body.iter().any(slipped);
    let mut shape =
        Shape::new("IPAC", if respaced { Separator::Blanks } else { aligned }, names, start);
    shape.set_units(&cells(2, &[' ', '-']));
    shape.declared.iter_mut().zip(cells(3, &[' '])).for_each(|(own, null)| own.set_null(&null));
    Some(Shape { header: Some(header), ..shape })
}

fn ecsv(lines: &[Line]) -> Option<std::result::Result<Shape, String>> {
    lines.first().filter(|line| line.text.starts_with("# %ECSV"))?;
    let header = lines.iter().position(|line| !line.is_comment())?;
    let comma = |line: &Line| line.text.starts_with("# delimiter:") && line.text.contains(',');
    let separator = if lines.iter().any(comma) { Separator::Byte(b',') } else { Separator::Blanks };
    let names = separator.cells(lines[header].text);
    let yaml = lines[1..header].iter().filter_map(|line| line.text.strip_prefix("# "));
    let declared = astropy::declarations(&yaml.collect::<Vec<_>>().join("\n"), &names);
    let shape = Shape::new("ECSV", separator, names, header + 1);
    Some(declared.map(|declared| Shape { declared, header: Some(header), ..shape }))
}

/// C-Munipack's table of all stars: a Julian date, then a magnitude and its error for each star.
fn munipack(lines: &[Line]) -> Option<Shape> {
    lines.first().filter(|line| line.text.starts_with("# JD, instrumental mags and standard"))?;
    let start = lines.iter().position(|line| !line.is_comment())?;
    let stars = 1..=Separator::Blanks.cells(lines[start].text).len() / 2;
    let pairs = stars.flat_map(|star| [format!("MAG_{star}"), format!("ERR_{star}")]);
    let names = std::iter::once("JD".to_owned()).chain(pairs).collect();
    Some(Shape::new("C-Munipack", Separator::Blanks, names, start))
}
