//! Checks the sizes that a Parquet file declares, before the decoder allocates memory for them.

/// Deeper than any real schema or header.
const MOST_DEPTH: usize = 32;

/// Walks a structure in Thrift's compact protocol.
struct Walker<'a, F> {
    bytes: &'a [u8],
    path: Vec<i64>,
    /// Gets the field numbers that lead to each integer, and its value; `None` ends a structure.
    visit: F,
}

impl<F: FnMut(&[i64], Option<i64>)> Walker<'_, F> {
    fn byte(&mut self) -> Option<u8> {
        self.bytes.split_off_first().copied()
    }

    fn unsigned(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn signed(&mut self) -> Option<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    fn skip(&mut self, length: u64) -> Option<()> {
        self.bytes.split_off(..usize::try_from(length).ok()?).map(drop)
    }

    fn structure(&mut self, depth: usize) -> Option<()> {
        let mut field = 0_i64;
        loop {
            let header = self.byte()?;
            if header == 0 {
                (self.visit)(&self.path, None);
                return Some(());
            }
            field = if header < 16 {
                self.signed()?
            } else {
                field.checked_add((header >> 4).into())?
            };
            self.path.push(field);
            // A field's truth value is in its type, but a list's items take a byte each.
            if !matches!(header & 15, 1 | 2) {
                self.value(header & 15, depth + 1)?;
            }
            self.path.pop();
        }
    }

    fn value(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            _ if depth > MOST_DEPTH => None,
            1..=3 => self.skip(1),
            4..=6 => self.signed().map(|value| (self.visit)(&self.path, Some(value))),
            7 => self.skip(8),
            8 => self.unsigned().and_then(|length| self.skip(length)),
            9 | 10 => {
                let header = self.byte()?;
                let length =
                    if header >> 4 == 15 { self.unsigned()? } else { (header >> 4).into() };
                (0..length).try_for_each(|_| self.value(header & 15, depth + 1))
            }
            12 => self.structure(depth),
            _ => None,
        }
    }
}

/// What follows the structure at the start of `bytes`.
fn walk(bytes: &[u8], visit: impl FnMut(&[i64], Option<i64>)) -> Option<&[u8]> {
    let mut walker = Walker { bytes, path: Vec::new(), visit };
    walker.structure(0).map(|()| walker.bytes)
}

/// Whether the footer is whole, and its schema is a tree of modest depth.
pub(super) fn is_sound_footer(file: &[u8]) -> bool {
    let footer =
        file.strip_suffix(b"PAR1").and_then(<[u8]>::split_last_chunk).and_then(|(rest, length)| {
            rest.get(rest.len().checked_sub(u32::from_le_bytes(*length) as usize)?..)
        });
    // For each open group of the schema, the children that it still awaits.
    let (mut awaited, mut children, mut sound) = (Vec::<i64>::new(), 0, true);
    let visit = |path: &[i64], value: Option<i64>| match (path, value) {
        ([2, 5], Some(count)) => children = count,
        ([2], None) => {
            awaited.last_mut().into_iter().for_each(|left| *left = left.saturating_sub(1));
            awaited.push(std::mem::take(&mut children));
            sound &= awaited.len() <= MOST_DEPTH;
            while awaited.pop_if(|left| *left == 0).is_some() {}
        }
        _ => {}
    };
    footer.and_then(|footer| walk(footer, visit)).is_some() && sound && awaited.is_empty()
}

/// What the pages of one column chunk claim to hold.
#[derive(Default)]
pub(super) struct DeclaredSizes {
    pub(super) bytes: u64,
    pub(super) values: u64,
    /// Whether a page has delta-encoded text, whose counts lie inside the compressed data.
    pub(super) delta_text: bool,
}

impl DeclaredSizes {
    pub(super) fn add(&mut self, mut chunk: &[u8]) -> Option<()> {
        while !chunk.is_empty() {
            let mut stored = None;
            let rest = walk(chunk, |path, value| match (path, value) {
                ([2], Some(size)) => self.bytes = self.bytes.saturating_add(size as u64),
                ([3], Some(size)) => stored = usize::try_from(size).ok(),
                ([5 | 7 | 8, 1], Some(count)) => {
                    self.values = self.values.saturating_add(count as u64)
                }
                ([5, 2] | [8, 4], Some(6 | 7)) => self.delta_text = true,
                _ => {}
            })?;
            chunk = rest.get(stored?..)?;
        }
        Some(())
    }
}
