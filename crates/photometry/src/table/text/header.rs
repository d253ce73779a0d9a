//! Finding the header and the first row among titles, comments and units.

use super::dialect::is_value;
use super::split::Separator;
use super::{Line, Shape};
use crate::table::number::is_missing;
use crate::vocabulary::meaning::is_known_name;
use crate::vocabulary::names::is_time_name;

/// Words that mark a comment as a sentence, however many words it has.
const PROSE: &[&str] = &["and", "are", "by", "for", "from", "in", "is", "of", "the", "vs", "with"];

/// Which columns hold values, judged from the later lines, since titles come first.
struct Profile {
    valued: Vec<bool>,
}

impl Profile {
    fn new(rows: &[Vec<String>]) -> Option<Self> {
        let rows: Vec<_> = rows.iter().filter(|row| row.iter().any(|c| is_value(c))).collect();
        let later = &rows[rows.len() / 2..];
        let mut widths: Vec<_> = later.iter().map(|row| row.len()).collect();
        widths.sort_unstable();
        let width = widths.chunk_by(|a, b| a == b).max_by_key(|same| same.len())?[0];
        let valued = (0..width).map(|column| {
            let cells = later.iter().filter_map(|row| row.get(column)).filter(|c| !is_missing(c));
            2 * cells.clone().filter(|cell| is_value(cell)).count() > cells.count()
        });
        Some(Self { valued: valued.collect() })
    }

    fn in_valued<'a>(&self, row: &'a [String]) -> impl Iterator<Item = &'a String> {
        row.iter().zip(&self.valued).filter(|(_, valued)| **valued).map(|(cell, _)| cell)
    }

    fn values(&self, row: &[String]) -> usize {
        self.in_valued(row).filter(|cell| is_value(cell)).count()
    }

    fn words(&self, row: &[String]) -> usize {
        self.in_valued(row).filter(|cell| !is_value(cell) && !is_missing(cell)).count()
    }

    fn is_row(&self, row: &[String]) -> bool {
        let valued = self.valued.iter().filter(|&&valued| valued).count();
        self.words(row) == 0 && 2 * self.values(row) > valued
    }

    /// Stars may be named by numbers, but a fraction marks a damaged row and not a header.
    fn may_be_header(&self, row: &[String]) -> bool {
        let fraction = |cell: &String| is_value(cell) && !cell.bytes().all(|b| b.is_ascii_digit());
        row.iter().any(|cell| is_time_name(cell))
            || (self.words(row) > 0 && !self.in_valued(row).any(fraction))
    }

    /// Whether these names cover every column that has values.
    fn fits(&self, names: &[String]) -> bool {
        let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let needed = self.valued.iter().rposition(|&valued| valued).map_or(0, |last| last + 1);
        (needed..=self.valued.len()).contains(&named)
    }
}

fn known_names(names: &[String]) -> usize {
    names.iter().filter(|name| is_known_name(name)).count()
}

/// The table in `lines`, or `None` if no line holds a value.
pub(super) fn shape(lines: &[Line], separator: Separator) -> Option<Shape> {
    let cells = |line: &Line| if line.is_comment() { vec![] } else { separator.cells(line.text) };
    let rows: Vec<Vec<String>> = lines.iter().map(cells).collect();
    let profile = Profile::new(&rows)?;
    let has_values = |row: &Vec<String>| profile.values(row) > 0;
    let first_row = rows.iter().position(|row| profile.is_row(row));
    let first_row = first_row.or_else(|| rows.iter().rposition(has_values))?;

    let is_text =
        |row: &Vec<String>| profile.words(row) > 0 && !is_units(row) && profile.may_be_header(row);
    let last_text = rows[..first_row].iter().rposition(is_text);

    // The best header has the most known names; among equals, the right width; then the last.
    let mut best = None;
    for (index, line) in lines[..first_row].iter().enumerate() {
        // The header, and perhaps a row of units, come last.
        let is_aligned = separator == Separator::Blanks && index + 2 >= first_row;
        let sparse = is_aligned.then(|| over_blank_columns(line, &lines[first_row..], &profile));
        let (names, is_sparse) = match sparse.flatten() {
            Some(names) => (names, true),
            None => (names(line, &separator, &profile), false),
        };
        let (known, fits) = (known_names(&names), is_sparse || profile.fits(&names));
        let prose = names.iter().any(|name| PROSE.contains(&name.as_str()) || name.ends_with(':'));
        let timed = names.iter().any(|name| is_time_name(name));
        let plausible = if line.is_comment() {
            let delimited = separator != Separator::Blanks && names.len() > 1;
            fits && !prose && (timed || known >= 2 || delimited)
        } else {
            // Names that are all unknown count only if no other text parts them from the rows.
            let next = last_text.is_none_or(|last| index >= last);
            !is_remark(line)
                && ((fits && ((known > 0 && !prose) || next))
                    || timed
                    || known >= 2
                    || index + 1 == first_row)
        };
        if plausible && profile.may_be_header(&names) && (fits || names.len() > 1) {
            let rank =
                (fits && !line.is_comment() && !prose && known > 0, fits, known.min(2), timed);
            let rank = (rank, !line.is_comment(), !is_units(&names));
            if best.as_ref().is_none_or(|(best, _, _)| rank >= *best) {
                best = Some((rank, index, names));
            }
        }
    }
    // A line of prose that does not match the table is a title.
    let header = best.filter(|((rank, _, _), _, names)| {
        rank.1
            || known_names(names) >= 2
            || (rank.3 && is_time_name(&names[0]))
            || names.len() + 1 == profile.valued.len()
    });
    let (after, names) = header.map_or((0, Vec::new()), |(_, index, names)| (index + 1, names));

    // Between the header and the first sound row, a line with values is a row too: an incomplete
    // or a damaged one, which must not vanish as a title.
    let least = if names.is_empty() { profile.valued.len() } else { 1 };
    let is_data =
        |&i: &usize| has_values(&rows[i]) && rows[i].len() >= least && !is_remark(&lines[i]);
    let adjoining = (0..first_row).rev().take_while(is_data).last();
    let start = if names.is_empty() { adjoining } else { (after..first_row).find(is_data) };
    let start = start.unwrap_or(first_row);
    let units = rows[after..start].iter().find(|row| row.len() == names.len() && is_units(row));
    let mut shape = Shape {
        header: after.checked_sub(1),
        width: if names.is_empty() { profile.valued.len() } else { names.len() },
        ..Shape::new("text", separator, names, start)
    };
    shape.set_units(units.map_or(&[], Vec::as_slice));
    reconcile(&mut shape, lines, &rows[start..]);
    Some(shape)
}

/// `Aperture: 2` and the like, which Muniwin puts between its header and its rows.
fn is_remark(line: &Line) -> bool {
    let label = line.text.trim_start_matches('"').split_once(": ").map(|(label, _)| label);
    label.is_some_and(|label| {
        // pandas heads its row numbers `Unnamed: 0`.
        !["", "Unnamed"].contains(&label) && label.chars().all(char::is_alphabetic)
    })
}

pub(super) fn is_units(row: &[String]) -> bool {
    const UNITS: &[&str] = &["", "d", "day", "days", "s", "sec", "min", "h", "mag", "mmag", "adu"];
    let bare = |cell: &str| cell.trim_matches(['(', ')', '[', ']', '-']).to_lowercase();
    let units =
        row.iter().filter(|cell| UNITS.contains(&bare(cell).as_str()) || cell.ends_with("Jy"));
    2 * units.count() > row.len()
}

/// A line as names. People often separate a header otherwise than the rows below it.
fn names(line: &Line, separator: &Separator, profile: &Profile) -> Vec<String> {
    let text = line.text.trim_start_matches(['#', '%', '\u{feff}']);
    let is_label = |label: &str| ["columns", "cols"].contains(&&*label.trim().to_lowercase());
    let text =
        text.split_once(':').filter(|(label, _)| is_label(label)).map_or(text, |(_, names)| names);
    let mut own = separator.cells(text);
    if *separator == Separator::Blanks {
        // `JD (UTC)` is one name.
        own.dedup_by(|unit, name| {
            let bracketed = unit.starts_with(['(', '[']) && !name.starts_with(['(', '[']);
            bracketed.then(|| *name = format!("{name} {unit}")).is_some()
        });
        for name in &mut own {
            name.truncate(name.trim_end_matches(',').len());
        }
    }
    if profile.fits(&own) || (*separator != Separator::Blanks && own.len() > 1) {
        return own;
    }
    let widely = text.split("  ").map(str::trim).filter(|name| !name.is_empty());
    let others = [
        Separator::Blanks.cells(line.text),
        Separator::Blanks.cells(text),
        Separator::Byte(b',').cells(text),
        widely.map(str::to_owned).collect(),
    ];
    // The first way takes `#` as a name, which is right only for a column of row numbers.
    let usable = |names: &Vec<String>| {
        names.len() == profile.valued.len()
            && (!names[0].starts_with('#') || (names[0] == "#" && known_names(names) >= 2))
    };
    others.into_iter().find(usable).unwrap_or(own)
}

/// The words of a line, if they are more than most rows' cells because some stand over columns that
/// are mostly blank. Those must be set well apart, or they may be the second word of a name.
fn over_blank_columns(line: &Line, body: &[Line], profile: &Profile) -> Option<Vec<String>> {
    let header = line.text.replacen('#', " ", 1);
    let names = Separator::Blanks.cells(&header);
    if names.len() <= profile.valued.len() || known_names(&names) < 2 {
        return None;
    }
    let rows = body.iter().filter(|line| !line.is_comment()).map(|line| line.text);
    let aligned = Separator::Columns(gutters(&header, rows.clone()));
    let rows: Vec<_> = rows.map(|row| aligned.cells(row)).collect();
    let is_column = |(column, name): (usize, &String)| {
        header.split("  ").any(|apart| apart.trim() == name)
            || rows.iter().any(|row| row.get(column).is_some_and(|cell| !cell.is_empty()))
    };
    (aligned.cells(&header) == names && names.iter().enumerate().all(is_column)).then_some(names)
}

/// Explains rows that do not match the header: R's row names, or aligned text with gaps.
fn reconcile(shape: &mut Shape, lines: &[Line], rows: &[Vec<String>]) {
    let rows: Vec<_> = rows.iter().filter(|row| !row.is_empty()).collect();
    if rows.iter().all(|row| row.len() == shape.width) {
        return;
    }
    let numbered = |(i, row): (usize, &&Vec<String>)| {
        row.len() == shape.width + 1 && row[0] == (i + 1).to_string()
    };
    if !shape.names.is_empty() && rows.iter().enumerate().all(numbered) {
        shape.names.insert(0, String::new());
        shape.declared.insert(0, Default::default());
        shape.width += 1;
    } else if let (Separator::Blanks, Some(header)) = (&shape.separator, shape.header) {
        let header = lines[header].text.replacen('#', " ", 1);
        let body = lines[shape.start..].iter().filter(|line| !line.is_comment());
        let aligned = Separator::Columns(gutters(&header, body.map(|line| line.text)));
        if aligned.cells(&header) == shape.names {
            shape.separator = aligned;
        }
    }
}

/// For each name but the first, the last position before it that is blank in every line.
fn gutters<'a>(header: &'a str, body: impl Iterator<Item = &'a str>) -> Vec<usize> {
    let named: Vec<bool> = header.trim_end().chars().map(|c| c != ' ').collect();
    let mut occupied = named.clone();
    for line in body {
        occupied
            .iter_mut()
            .zip(line.chars())
            .for_each(|(occupied, c)| *occupied |= !c.is_whitespace());
    }
    let (mut ends, mut gutter, mut begun) = (Vec::new(), None, false);
    for at in 0..named.len() {
        if named[at] {
            ends.extend(gutter.take());
            begun = true;
        } else if begun && !occupied[at] {
            gutter = Some(at);
        }
    }
    ends
}
