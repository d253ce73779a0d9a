//! Reports to the AAVSO. Their columns are fixed by `#TYPE`, and `#OBSCODE` and `#DATE` hold for
//! the rows that follow them.

use super::{Parsed, Records, numbered, wrong_length};
use crate::calendar::{self, DAY, DateOrder, SPREADSHEET_ZERO, UNIX_EPOCH_JD};
use crate::error::Error;
use crate::hint::hint;
use crate::table::text::split::Separator;
use crate::table::text::{dialect, is_comment};

const EXTENDED: &str =
    "NAME DATE MAG MERR FILT TRANS MTYPE CNAME CMAG KNAME KMAG AMASS GROUP CHART NOTES";
const VISUAL: &str = "NAME DATE MAG COMMENTCODE COMP1 COMP2 CHART NOTES";
const EXOPLANET: &str = "DATE DIFF ERR";
/// Every row is padded to so many more cells at most.
const MOST_DETRENDING: usize = 16;

/// The value, if the line sets this parameter. Spreadsheets add quotes and empty cells.
fn parameter<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    let (key, value) = line.trim_start_matches(['"', ' ']).strip_prefix('#')?.split_once('=')?;
    let bare = value.trim_matches([' ', '"', ',', ';', '\t']);
    let value = if bare.is_empty() { value.trim_matches([' ', '"']) } else { bare };
    key.trim().eq_ignore_ascii_case(name).then_some(value)
}

fn columns(line: &str) -> Option<&'static str> {
    let kind = parameter(line, "TYPE")?.to_uppercase();
    let kinds = [("EXTENDED", EXTENDED), ("VISUAL", VISUAL), ("EXOPLANET", EXOPLANET)];
    kinds.into_iter().find(|(name, _)| kind.starts_with(name)).map(|(_, columns)| columns)
}

pub(super) fn is_type(line: &str) -> bool {
    columns(line).is_some()
}

/// `#DELIM` is a character, its ASCII code or a word.
fn delimiter(value: &str) -> Option<Separator> {
    let byte = match value.to_lowercase().as_str() {
        "comma" => b',',
        "tab" => b'\t',
        value => value.parse().ok().or(value.bytes().next())?,
    };
    byte.is_ascii().then_some(Separator::Byte(byte))
}

/// The Julian date for `12/31/2007 12:59:59 a.m`, or for the number that Excel keeps it as.
fn excel_date(cell: &str) -> Option<f64> {
    let serial = cell.parse::<f64>().ok().filter(|&days| days < SPREADSHEET_ZERO);
    let stamp = calendar::stamp(cell, DateOrder::MonthFirst);
    stamp
        .map(|seconds| UNIX_EPOCH_JD + seconds / DAY)
        .or(serial.map(|days| SPREADSHEET_ZERO + days))
}

pub(super) fn read(text: &str) -> Parsed {
    let first = |name| numbered(text).find_map(|(n, line)| Some((n, parameter(line, name)?)));
    let layout = text.lines().find_map(columns).unwrap_or(EXTENDED);
    let mut names: Vec<_> = layout.split(' ').map(str::to_owned).collect();
    let is_row = |line: &&str| {
        !is_comment(line.trim_start_matches('"').as_bytes()) && line.contains(char::is_alphanumeric)
    };
    let body: Vec<_> = text.lines().filter(is_row).take(100).collect();
    // #DELIM must agree with the rows, since it outlives a spreadsheet's change of separator.
    let (width, date) = (names.len(), usize::from(layout != EXOPLANET));
    let splits = |own: &Separator| body.last().is_some_and(|row| own.cells(row).len() + 1 >= width);
    let separator = first("DELIM").and_then(|(_, value)| delimiter(value)).filter(splits);
    let separator = separator.unwrap_or_else(|| dialect::separator(&body));
    // Further cells of an exoplanet report hold the airmass and the like.
    let detrending = first("DETREND_PARAMETERS").into_iter().flat_map(|(_, list)| list.split(','));
    names.extend(detrending.take(MOST_DETRENDING).map(|name| name.trim().to_owned()));

    let (mut rows, mut observers, mut observer, mut excel) = (Vec::new(), Vec::new(), "", false);
    for (number, line) in numbered(text) {
        observer = parameter(line, "OBSCODE").unwrap_or(observer);
        excel = parameter(line, "DATE").map_or(excel, |kind| kind.eq_ignore_ascii_case("excel"));
        if !is_row(&line) {
            continue;
        }
        let mut cells = separator.cells(line);
        // The line that names the columns is optional, and so is its `#`.
        let is_title = |cell: &String| cell.eq_ignore_ascii_case("date");
        if cells.get(date).is_some_and(is_title)
            || (rows.is_empty() && !line.contains(|c: char| c.is_ascii_digit()))
        {
            continue;
        } else if cells.len() + 1 < width {
            return Err(wrong_length(number, cells.len(), width));
        }
        if let Some(jd) = excel_date(&cells[date]).filter(|_| excel) {
            cells[date] = jd.to_string();
        }
        cells.resize(names.len(), String::new());
        rows.push((number, cells));
        observers.push(observer);
    }
    if observers.windows(2).any(|pair| pair[0] != pair[1]) {
        names.push("OBSCODE".to_owned());
        rows.iter_mut().zip(observers).for_each(|((_, cells), code)| cells.push(code.to_owned()));
    }
    let constants = if layout == EXOPLANET { &["STAR_NAME", "FILTER"][..] } else { &[] };
    for (name, (_, value)) in constants.iter().filter_map(|n| Some((*n, first(n)?))) {
        names.push(name.to_owned());
        rows.iter_mut().for_each(|(_, cells)| cells.push(value.to_owned()));
    }
    let mut records = Records::new("text", names, rows);
    let (_, scale) = first("DATE").or(first("DATE_TYPE")).unwrap_or_default();
    scale.clone_into(&mut records.declared[date].time_scale);
    if layout != EXOPLANET {
        return Ok(records);
    }
    let (line, kind) = first("MEASUREMENT_TYPE").unwrap_or((1, ""));
    records.declared[1].unit = match kind.to_lowercase().as_str() {
        "rflux" | "rnflux" => "relative flux".to_owned(),
        "dmag" => "mag".to_owned(),
        _ => {
            let error = Error::new("the report does not say whether it holds fluxes or magnitudes");
            return Err((
                line,
                error.hint(hint!("set `#MEASUREMENT_TYPE=` to Rflux, Rnflux or Dmag")),
            ));
        }
    };
    Ok(records)
}
