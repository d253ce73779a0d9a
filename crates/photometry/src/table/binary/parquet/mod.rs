//! Parquet, with plain columns and columns of lists.

mod arrow;
mod schema;
mod thrift;

use bytes::Bytes;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;

use super::guard::guarded;
use super::{Array, Arrays};
use crate::calendar::{DAY, iso_stamp};
use crate::error::{Error, Result};
use crate::limits;
use crate::options::ReadOptions;
use crate::table::Table;
use crate::table::extract::Cell;

type Decoded<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const BATCH_ROWS: usize = 4096;

struct Parquet {
    bytes: Bytes,
    reader: SerializedFileReader<Bytes>,
    /// For each column of the table, its place among the file's.
    leaves: Vec<usize>,
}

pub(super) fn read(file: &str, bytes: Vec<u8>, options: &ReadOptions) -> Result<Table> {
    if !thrift::is_sound_footer(&bytes) {
        return Err(Error::in_file(file, "the Parquet file is damaged or cut short"));
    }
    let bytes = Bytes::from(bytes);
    let reader = guarded("Parquet", || SerializedFileReader::new(bytes.clone()));
    let reader = reader.map_err(|cause| Error::in_file(file, cause))?;
    let metadata = reader.metadata().file_metadata();
    let (leaves, note) = schema::choose_leaves(file, metadata, options)?;
    let columns =
        schema::columns(metadata, &leaves).map_err(|cause| Error::in_file(file, cause))?;
    let mut table = super::table(file, "Parquet", columns, Parquet { bytes, reader, leaves })?;
    table.notes.extend(note);
    Ok(table)
}

impl Arrays for Parquet {
    fn column(&self, index: usize, rows: usize) -> std::result::Result<Array, String> {
        guarded("Parquet", || self.decode(self.leaves[index], rows))
    }
}

impl Parquet {
    fn decode(&self, index: usize, rows: usize) -> Decoded<Array> {
        let metadata = self.reader.metadata();
        let column = metadata.file_metadata().schema_descr().column(index);
        let limit = limits::unpacked_bytes(self.bytes.len());
        let array = Array::new(column.max_rep_level() > 0);
        let mut leaf = Leaf { column: &column, array, wanted: rows, limit };
        let mut declared = thrift::DeclaredSizes::default();
        for (group, described) in metadata.row_groups().iter().enumerate() {
            if leaf.array.rows() >= rows {
                break;
            }
            let (start, length) = described.column(index).byte_range();
            let chunk =
                self.bytes.get(start as usize..).and_then(|rest| rest.get(..length as usize));
            chunk.and_then(|chunk| declared.add(chunk)).ok_or("a page header is damaged")?;
            if declared.bytes > limit || declared.values > limit / 8 {
                return Err("a column unpacks to more than the limit".into());
            } else if declared.delta_text {
                return Err(
                    "text in a delta encoding is not supported; save it with the default".into()
                );
            }
            let expected =
                rows.min(leaf.array.rows().saturating_add(described.num_rows() as usize));
            leaf.read(self.reader.get_row_group(group)?.get_column_reader(index)?)?;
            if leaf.array.rows() != expected {
                return Err("a column has the wrong number of rows".into());
            }
        }
        Ok(leaf.array)
    }
}

/// One column being decoded.
struct Leaf<'a> {
    column: &'a ColumnDescriptor,
    array: Array,
    wanted: usize,
    limit: u64,
}

/// What a column's integers stand for.
#[derive(Clone, Copy)]
enum Integers {
    Themselves,
    /// Decimals, to be divided by this.
    Scaled(f64),
    /// Time since 1970, with so many to the second.
    Stamps(f64),
    /// Time since midnight, likewise.
    Clock(f64),
}

impl Integers {
    fn of(column: &ColumnDescriptor) -> Self {
        let per_second = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1e3,
            TimeUnit::MICROS => 1e6,
            TimeUnit::NANOS => 1e9,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(kind)), _) => Self::Stamps(per_second(&kind.unit)),
            (Some(LogicalType::Time(kind)), _) => Self::Clock(per_second(&kind.unit)),
            (_, ConvertedType::TIMESTAMP_MILLIS) => Self::Stamps(1e3),
            (_, ConvertedType::TIMESTAMP_MICROS) => Self::Stamps(1e6),
            (_, ConvertedType::DATE) => Self::Stamps(1.0 / DAY),
            (_, ConvertedType::DECIMAL) => {
                Self::Scaled(libm::pow(10.0, column.type_scale().into()))
            }
            _ => Self::Themselves,
        }
    }

    fn push(self, array: &mut Array, integer: i64) {
        match self {
            Self::Themselves => array.push(Cell::Integer(integer)),
            Self::Scaled(divisor) => array.push(Cell::Number(integer as f64 / divisor)),
            Self::Stamps(rate) => {
                array.push(Cell::Text(iso_stamp(integer as f64 / rate).as_bytes()))
            }
            Self::Clock(rate) => {
                array.push(Cell::Text(
                    &iso_stamp(integer as f64 / rate).as_bytes()["1970-01-01T".len()..],
                ));
            }
        }
    }

    /// Bytes are text, unless they are a decimal's digits or a float of half precision.
    fn push_bytes(self, array: &mut Array, bytes: &[u8], fixed: bool) {
        match (self, bytes) {
            (Self::Scaled(divisor), [first, rest @ ..]) => {
                let whole = rest
                    .iter()
                    .fold(f64::from(*first as i8), |whole, &byte| whole * 256.0 + f64::from(byte));
                array.push(Cell::Number(whole / divisor));
            }
            _ if fixed => {
                let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
                array.push(Cell::Text(format!("0x{hex}").as_bytes()));
            }
            _ => array.push(Cell::Text(bytes)),
        }
    }
}

impl Leaf<'_> {
    fn read(&mut self, reader: ColumnReader) -> Decoded<()> {
        use ColumnReader as R;
        let integers = Integers::of(self.column);
        match reader {
            R::BoolColumnReader(r) => self.typed(r, |a, &v| a.push(Cell::Integer(v.into()))),
            R::Int32ColumnReader(r) => self.typed(r, |a, &v| integers.push(a, v.into())),
            R::Int64ColumnReader(r) => self.typed(r, |a, &v| integers.push(a, v)),
            R::Int96ColumnReader(r) => {
                self.typed(r, |a, v| Integers::Stamps(1e6).push(a, v.to_micros()))
            }
            R::FloatColumnReader(r) => self.typed(r, |a, &v| a.push(Cell::Number(v.into()))),
            R::DoubleColumnReader(r) => self.typed(r, |a, &v| a.push(Cell::Number(v))),
            R::ByteArrayColumnReader(r) => {
                self.typed(r, |a, v| integers.push_bytes(a, v.data(), false))
            }
            R::FixedLenByteArrayColumnReader(r) => {
                self.typed(r, |a, v| integers.push_bytes(a, v.data(), true))
            }
        }
    }

    fn typed<T: DataType>(
        &mut self,
        mut reader: ColumnReaderImpl<T>,
        push: impl Fn(&mut Array, &T::T),
    ) -> Decoded<()> {
        let (present, item) =
            (self.column.max_def_level(), self.column.repeated_ancestor_def_level());
        while self.array.rows() < self.wanted {
            let (mut definitions, mut repetitions, mut values) =
                (Vec::new(), Vec::new(), Vec::new());
            let batch = BATCH_ROWS.min(self.wanted - self.array.rows());
            let (defined, repeated) = (Some(&mut definitions), Some(&mut repetitions));
            let (_, _, levels) = reader.read_records(batch, defined, repeated, &mut values)?;
            if levels == 0 {
                break;
            }
            let mut values = values.iter();
            for level in 0..levels {
                // Below `item` the list itself is empty or missing; below `present` the item is.
                match definitions.get(level).copied().unwrap_or(present) {
                    defined if defined == present => {
                        push(&mut self.array, values.next().ok_or("a value is missing")?)
                    }
                    defined if defined >= item => self.array.push(Cell::EMPTY),
                    _ => {}
                }
                if repetitions.get(level + 1).is_none_or(|&repeated| repeated == 0) {
                    self.array.end_row();
                }
                if self.array.size() as u64 > 2 * self.limit {
                    return Err("a column unpacks to more than the limit".into());
                }
            }
        }
        Ok(())
    }
}
