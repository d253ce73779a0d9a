//! The units in the Arrow schema that pyarrow, pandas and polars store in a Parquet file. It is a
//! FlatBuffer, laid out as Arrow's `Message.fbs` and `Schema.fbs` say.

use base64::Engine;

/// The code of the type `Duration`.
const DURATION: u8 = 18;

struct Buffer(Vec<u8>);

impl Buffer {
    fn bytes<const N: usize>(&self, at: usize) -> Option<[u8; N]> {
        self.0.get(at..)?.first_chunk().copied()
    }

    fn number(&self, at: usize) -> Option<usize> {
        self.bytes(at).map(|bytes| u32::from_le_bytes(bytes) as usize)
    }

    fn follow(&self, at: usize) -> Option<usize> {
        at.checked_add(self.number(at)?)
    }

    /// Where a table keeps one of its fields, if it has that field.
    fn field(&self, table: usize, index: usize) -> Option<usize> {
        let back = i32::from_le_bytes(self.bytes(table)?) as isize;
        let (offsets, entry) = (table.checked_add_signed(-back)?, 4 + 2 * index);
        let short = |at: usize| self.bytes(at).map(|bytes| usize::from(u16::from_le_bytes(bytes)));
        let offset = short(offsets + entry).filter(|_| short(offsets) > Some(entry))?;
        (offset > 0).then_some(table + offset)
    }

    fn child(&self, table: usize, index: usize) -> Option<usize> {
        self.follow(self.field(table, index)?)
    }

    fn text(&self, table: usize, index: usize) -> Option<&str> {
        let at = self.child(table, index)?;
        std::str::from_utf8(self.0.get(at + 4..)?.get(..self.number(at)?)?).ok()
    }

    fn tables(&self, table: usize, index: usize, most: usize) -> impl Iterator<Item = usize> {
        let at = self.child(table, index);
        let length = at.and_then(|at| self.number(at)).unwrap_or(0).min(most);
        (1..=length).map_while(move |item| self.follow(at? + 4 * item))
    }

    fn unit(&self, field: usize) -> Option<&str> {
        if self.field(field, 2).and_then(|at| self.bytes(at)) == Some([DURATION]) {
            let code = self.field(self.child(field, 3)?, 0).and_then(|at| self.bytes(at));
            return ["s", "ms", "us", "ns"].get(usize::from(code.unwrap_or([1])[0])).copied();
        }
        let is_unit = |&pair: &usize| matches!(self.text(pair, 0), Some("unit" | "units"));
        self.text(self.tables(field, 6, 64).find(is_unit)?, 1)
    }
}

/// The name and unit of each of the first `columns` fields that has a unit.
pub(super) fn units(encoded: &str, columns: usize) -> Option<Vec<(String, String)>> {
    let buffer = Buffer(base64::engine::general_purpose::STANDARD.decode(encoded).ok()?);
    // A marker and a length come before the message.
    let schema = buffer.child(buffer.follow(8)?, 2)?;
    let short = |text: &str| text.chars().take(256).collect();
    let pair = |field| Some((short(buffer.text(field, 0)?), short(buffer.unit(field)?)));
    Some(buffer.tables(schema, 1, columns).filter_map(pair).collect())
}
