//! Aligned text with a ruler under its header, whose dashes give the widths of the columns.

use crate::table::text::header::is_units;
use crate::table::text::split::Separator;
use crate::table::text::{Line, Shape};

/// Where each run of dashes but the last ends, if the line is a ruler.
fn ends(line: &str) -> Option<Vec<usize>> {
    let bytes = line.trim_end().as_bytes();
    let ends = (1..bytes.len()).filter(|&at| bytes[at] == b' ' && bytes[at - 1] != b' ');
    let is_ruler = bytes.len() > 4 && bytes.iter().all(|byte| b"-= ".contains(byte));
    Some(ends.collect::<Vec<_>>()).filter(|ends| is_ruler && !ends.is_empty())
}

pub(super) fn shape(lines: &[Line]) -> Option<Shape> {
    let (ruler, ends) = (1..lines.len().min(100)).find_map(|i| Some((i, ends(lines[i].text)?)))?;
    let (width, separator) = (ends.len() + 1, Separator::Columns(ends));
    let cells = |line: usize| separator.cells(&lines[line].text.replacen('#', " ", 1));
    let has_units = ruler > 1 && is_units(&cells(ruler - 1));
    let header = ruler - 1 - usize::from(has_units);
    let names = cells(header);
    let mut body = lines[ruler + 1..].iter().filter(|line| !line.is_comment());
    // Where blanks separate every cell anyway, rows may stray from the ruler without harm.
    let is_needed = body.clone().any(|line| Separator::Blanks.cells(line.text).len() != width);
    let is_name = |name: &String| name.contains(char::is_alphabetic);
    let fits = names.iter().any(is_name) && body.all(|line| !separator.cells(line.text).is_empty());
    let mut shape = Shape::new("text", separator.clone(), names, ruler + 1);
    if has_units {
        shape.set_units(&cells(ruler - 1));
    }
    (is_needed && fits).then_some(Shape { header: Some(header), ..shape })
}
