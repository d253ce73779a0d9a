//! Text formats that declare their own columns: IPAC, ECSV, IRAF and AAVSO reports.

use super::split::Separator;
use super::{Line, Shape, dialect};

pub(super) fn shape(lines: &[Line]) -> Option<Shape> {
    ipac(lines).or_else(|| ecsv(lines)).or_else(|| iraf(lines)).or_else(|| aavso(lines))
}

fn ipac(lines: &[Line]) -> Option<Shape> {
    let barred = |line: &Line| line.text.starts_with('|');
    let header = lines.iter().position(|line| !line.is_comment()).filter(|&i| barred(&lines[i]))?;
    let start = header + lines[header..].iter().position(|line| !barred(line))?;
    let cells = |line: &Line| -> Vec<String> {
        let cells = line.text.trim().trim_matches('|').split('|');
        cells.map(|cell| cell.trim_matches([' ', '-']).to_owned()).collect()
    };
    let names = cells(&lines[header]);
    let bars = lines[header].text.chars().enumerate().filter(|(_, c)| *c == '|');
    let ends = bars.map(|(at, _)| at).skip(1).take(names.len() - 1).collect();
    // Rows that were re-spaced by hand no longer lie under their names.
    let spaced = |line: &Line| Separator::Blanks.cells(line.text).len() == names.len();
    let aligned = Separator::Columns(ends);
    let slipped = |line: &Line| aligned.cells(line.text) != Separator::Blanks.cells(line.text);
    let body = &lines[start..];
    let respaced = body.iter().all(spaced) && body.iter().any(slipped);
    let separator = if respaced { Separator::Blanks } else { aligned };
    let units = lines[header..start].get(2).map(cells).unwrap_or_default();
    Some(Shape { units, header: Some(header), ..Shape::new("IPAC", separator, names, start) })
}

/// The YAML is searched and not parsed, since programs put tags of their own in it.
fn ecsv(lines: &[Line]) -> Option<Shape> {
    lines.first().filter(|line| line.text.starts_with("# %ECSV"))?;
    let header = lines.iter().position(|line| !line.is_comment())?;
    let comma = |line: &Line| line.text.starts_with("# delimiter:") && line.text.contains(',');
    let separator = if lines.iter().any(comma) { Separator::Byte(b',') } else { Separator::Blanks };
    let names = separator.cells(lines[header].text);
    let unit = |line: &Line| {
        let unit =
            line.text.split_once("unit: ").and_then(|(_, rest)| rest.split([',', '}']).next());
        unit.unwrap_or_default().to_owned()
    };
    let entries = lines[..header].iter().filter(|line| line.text.starts_with("# - "));
    let units = entries.take(names.len()).map(unit).collect();
    Some(Shape { units, header: Some(header), ..Shape::new("ECSV", separator, names, header + 1) })
}

fn iraf(lines: &[Line]) -> Option<Shape> {
    let start = lines.iter().position(|line| !line.is_comment())?;
    lines[..start]
        .iter()
        .find(|line| line.text.starts_with("#U ") || line.text.starts_with("#K "))?;
    let declared = lines[..start].iter().filter_map(|line| line.text.strip_prefix("#N "));
    let names = declared.flat_map(str::split_whitespace).filter(|&name| name != "\\");
    let names: Vec<_> = names.map(str::to_owned).collect();
    (!names.is_empty()).then(|| Shape::new("IRAF", Separator::Blanks, names, start))
}

/// A report's columns are fixed by its type, and the line that names them is optional.
fn aavso(lines: &[Line]) -> Option<Shape> {
    const EXTENDED: &str =
        "NAME DATE MAG MERR FILT TRANS MTYPE CNAME CMAG KNAME KMAG AMASS GROUP CHART NOTES";
    const VISUAL: &str = "NAME DATE MAG COMMENTCODE COMP1 COMP2 CHART NOTES";
    let bare = |line: &Line| line.text.replace([' ', '"'], "").to_uppercase();
    let names =
        lines.iter().take(50).map(bare).find_map(|line| match line.strip_prefix("#TYPE=")? {
            kind if kind.starts_with("EXTENDED") => Some(EXTENDED),
            kind if kind.starts_with("VISUAL") => Some(VISUAL),
            _ => None,
        })?;
    let names: Vec<_> = names.split(' ').map(str::to_owned).collect();
    let body: Vec<_> = lines.iter().filter(|line| !line.is_comment()).map(|l| l.text).collect();
    // #DELIM must agree with the rows, since it outlives a spreadsheet's change of separator.
    let declared = lines.iter().find_map(|line| bare(line).strip_prefix("#DELIM=")?.bytes().next());
    let splits = |separator: &Separator| {
        body.last().is_some_and(|row| separator.cells(row).len() >= names.len())
    };
    let declared = declared.filter(u8::is_ascii_punctuation).map(Separator::Byte).filter(splits);
    let separator = declared.unwrap_or_else(|| dialect::separator(&body));
    let dated = |line: &Line| separator.cells(line.text).iter().any(|cell| dialect::is_value(cell));
    let start = lines.iter().position(|line| !line.is_comment() && dated(line))?;
    Some(Shape::new("text", separator, names, start))
}

/// Joins the lines of each IRAF record, and adds blank lines so that line numbers stay true.
pub(super) fn join_continued(text: &str) -> String {
    let (mut joined, mut pending_lines) = (String::with_capacity(text.len()), 0);
    for line in text.lines() {
        pending_lines += 1;
        match line.trim_end().strip_suffix('\\').filter(|_| !line.starts_with('#')) {
            Some(start) => joined.extend([start, " "]),
            None => {
                joined.push_str(line);
                joined.extend(std::iter::repeat_n('\n', std::mem::take(&mut pending_lines)));
            }
        }
    }
    joined
}
