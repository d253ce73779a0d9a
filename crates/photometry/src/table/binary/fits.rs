//! FITS binary and ASCII tables.

use fitsio_pure::bintable::{BinaryColumnType, parse_tform_binary};
use fitsio_pure::hdu::{Hdu, HduInfo, parse_fits};
use fitsio_pure::value::Value;

use super::guard::guarded;
use super::packed::Packed;
use super::{Array, Arrays, choose};
use crate::calendar::{self, DAY, DateOrder, MJD_ZERO, UNIX_EPOCH_JD, seconds_in};
use crate::error::{Error, Result};
use crate::hint::hint;
use crate::options::ReadOptions;
use crate::table::extract::Cell;
use crate::table::number::Decimal;
use crate::table::{Declaration, Table};
use crate::vocabulary::names::is_time_name;

/// The standard's limit on axes and on columns.
const MOST: usize = 999;

enum Form {
    Text,
    /// A list of texts, each of so many bytes.
    Texts(usize),
    Values(Packed),
    /// A count and an offset of this type, which point to values in the heap.
    Heap(Packed, Packed),
    /// A Julian date as the sum of two numbers, which is how astropy writes times.
    TwoParts,
    /// Bits, set if any of them is.
    Bits,
    /// A number in an ASCII table, and the decimals implied if it has no point.
    Printed(u8),
    Unused,
}

struct Column {
    form: Form,
    start: usize,
    width: usize,
    null: Option<Value>,
    /// TSCAL and TZERO.
    scale: (f64, f64),
}

struct Fits {
    data: Vec<u8>,
    row_bytes: usize,
    rows: usize,
    heap: usize,
    columns: Vec<Column>,
}

fn value<'a>(hdu: &'a Hdu, keyword: &str) -> Option<&'a Value> {
    let card = hdu.cards.iter().find(|card| card.keyword.trim_ascii_end() == keyword.as_bytes());
    card?.value.as_ref()
}

fn text(hdu: &Hdu, keyword: &str) -> String {
    match value(hdu, keyword) {
        Some(Value::String(text)) => text.trim().to_owned(),
        _ => String::new(),
    }
}

fn number(hdu: &Hdu, keyword: &str) -> Option<f64> {
    match *value(hdu, keyword)? {
        Value::Integer(integer) => Some(integer as f64),
        Value::Float(number) => Some(number),
        _ => None,
    }
}

/// Bytes in a row, rows and columns.
fn dimensions(hdu: &Hdu) -> Option<(usize, usize, usize)> {
    match hdu.info {
        HduInfo::AsciiTable { naxis1, naxis2, tfields }
        | HduInfo::BinaryTable { naxis1, naxis2, tfields, .. } => {
            Some((naxis1, naxis2, tfields)).filter(|_| naxis1 > 0 && tfields <= MOST)
        }
        _ => None,
    }
}

pub(super) fn read(file: &str, mut bytes: Vec<u8>, options: &ReadOptions) -> Result<Table> {
    let failed = |cause: &str| Error::in_file(file, cause);
    // The parser makes room for as many axes as a header claims.
    let axes = |card: &[u8]| {
        let count = card.strip_prefix(b"NAXIS   =").or(card.strip_prefix(b"ZNAXIS  ="))?;
        count.split(|&byte| byte == b'/').next().map(|count| count.trim_ascii().len())
    };
    if bytes.chunks(80).any(|card| {
        axes(card).is_some_and(|digits| digits > 3 || card[9..card.len().min(30)].contains(&b'-'))
    }) {
        return Err(failed("the FITS file is damaged: a header has an impossible NAXIS"));
    }
    let fits = guarded("FITS", || parse_fits(&bytes)).map_err(|cause| failed(&cause))?;
    let tables: Vec<_> = fits.hdus.iter().filter_map(|hdu| Some((hdu, dimensions(hdu)?))).collect();
    if tables.is_empty() {
        return Err(failed("the FITS file holds no readable table")
            .hint(hint!("microvar reads photometry and not images: measure the stars first")));
    }
    let titles: Vec<_> = tables.iter().map(|(hdu, _)| text(hdu, "EXTNAME")).collect();
    let name = |hdu: &Hdu, n: usize| text(hdu, &format!("TTYPE{n}"));
    let timed = |&(hdu, (_, _, columns)): &(&Hdu, (_, _, usize))| {
        (1..=columns).any(|n| is_time_name(&name(hdu, n)))
    };
    let (chosen, note) = choose(file, &titles, tables.iter().position(timed), options)?;
    let (hdu, (row_bytes, rows, count)) = tables[chosen];

    let mut columns: Vec<Column> = Vec::new();
    for n in 1..=count {
        let start = columns.last().map_or(0, |last| last.start + last.width);
        let column =
            guarded("FITS", || column(hdu, n, start).ok_or(format!("TFORM{n} is not valid")));
        columns.push(column.map_err(|cause| failed(&cause))?);
        if columns[n - 1].start.saturating_add(columns[n - 1].width) > row_bytes {
            return Err(failed(&format!("the FITS file is damaged: column {n} ends past its row")));
        }
    }
    let filled = columns.last().is_some_and(|last| last.start + last.width == row_bytes);
    let table_bytes = row_bytes.checked_mul(rows).filter(|&size| size <= hdu.data_len);
    let table_bytes = table_bytes
        .filter(|_| filled || matches!(hdu.info, HduInfo::AsciiTable { .. }))
        .ok_or_else(|| failed("the FITS file is damaged: its columns do not fill its rows"))?;
    bytes.truncate(hdu.data_start.saturating_add(hdu.data_len));
    bytes.drain(..hdu.data_start.min(bytes.len()));
    let heap = number(hdu, "THEAP").map_or(table_bytes, |start| start as usize);
    let described =
        (1..=count).map(|n| (name(hdu, n), declaration(hdu, &fits.hdus[0], n))).collect();
    let fits = Fits { data: bytes, row_bytes, rows, heap, columns };
    let mut table = super::table(file, "FITS", described, fits)?;
    table.notes.extend(note);
    Ok(table)
}

/// A column's unit, and for times their zero, by section 9 of the FITS standard. OGIP's `TIMEZERO`
/// and Kepler's `BJDREF` are read too.
fn declaration(hdu: &Hdu, primary: &Hdu, n: usize) -> Declaration {
    let texts = |keywords: &[&str]| {
        let mut texts = keywords.iter().flat_map(|key| [text(hdu, key), text(primary, key)]);
        texts.find(|text| !text.is_empty())
    };
    let unit = texts(&[&format!("TUNIT{n}"), &format!("TCUNI{n}")]);
    let mut declared = Declaration::with_unit(unit.as_deref().unwrap_or_default());
    let is_scale =
        ["UTC", "TAI", "TT", "TDB", "TCB", "TIME"].contains(&&*text(hdu, &format!("TCTYP{n}")));
    if !is_scale && !text(hdu, &format!("TTYPE{n}")).eq_ignore_ascii_case("time") {
        return declared;
    }
    // A number may be given whole, or as an integer and a fraction.
    let sum = |whole: &str, stem: &str| {
        [hdu, primary].into_iter().find_map(|hdu| {
            let part = |suffix: &str| number(hdu, &format!("{stem}{suffix}"));
            part("I").map(|integer| integer + part("F").unwrap_or(0.0)).or(number(hdu, whole))
        })
    };
    let date = texts(&["DATEREF"]).and_then(|date| calendar::stamp(&date, DateOrder::DayFirst));
    let zero = sum("BJDREF", "BJDREF").or(sum("MJDREF", "MJDREF").map(|mjd| mjd + MJD_ZERO));
    let zero = zero.or(sum("JDREF", "JDREF")).or(date.map(|date| UNIX_EPOCH_JD + date / DAY));
    declared.unit =
        unit.or(texts(&["TIMEUNIT"])).or(zero.map(|_| "s".to_owned())).unwrap_or_default();
    let offset = sum("TIMEZERO", "TIMEZER").or(number(hdu, "TIMEOFFS")).unwrap_or(0.0);
    let unit =
        texts(&["TIMEUNIT"]).and_then(|unit| seconds_in(&unit)).or(seconds_in(&declared.unit));
    declared.zero_jd = zero.map(|zero| zero + offset * unit.unwrap_or(DAY) / DAY);
    let clock = Some(text(hdu, &format!("TCTYP{n}"))).filter(|kind| is_scale && kind != "TIME");
    let place = texts(&[&format!("TRPOS{n}"), "TREFPOS", "TIMEREF"]);
    let place = place.or(sum("BJDREF", "BJDREF").map(|_| "BJD".to_owned()));
    let words = [clock.or(texts(&["TIMESYS"])), place];
    declared.time_scale = words.map(Option::unwrap_or_default).join(" ");
    declared.is_time = is_scale || zero.is_some();
    declared
}

fn column(hdu: &Hdu, n: usize, start: usize) -> Option<Column> {
    let numbered = |keyword: &str| format!("{keyword}{n}");
    let format = text(hdu, &numbered("TFORM"));
    let (form, start, width) = if let HduInfo::AsciiTable { .. } = hdu.info {
        let (width, decimals) = format.get(1..)?.split_once('.').unwrap_or((&format[1..], "0"));
        let form = if format.starts_with('A') {
            Form::Text
        } else {
            Form::Printed(decimals.parse().ok()?)
        };
        (form, (number(hdu, &numbered("TBCOL"))? as usize).checked_sub(1)?, width.parse().ok()?)
    } else {
        let (repeat, kind) = parse_tform_binary(&format).ok()?;
        let dated = text(hdu, &numbered("TUNIT")) == "d" && value(hdu, "TIMESYS").is_some();
        let heap = |index: Packed, code: char| {
            packed(code).map_or(Form::Unused, |values| Form::Heap(index, values))
        };
        let shape = text(hdu, &numbered("TDIM"));
        let length = shape.strip_prefix('(').and_then(|axes| axes.split_once(','));
        let length = length.and_then(|(first, _)| first.trim().parse().ok());
        let (form, width) = match kind {
            BinaryColumnType::Ascii if let Some(length @ 1..) = length => {
                (Form::Texts(length), repeat)
            }
            BinaryColumnType::Ascii => (Form::Text, repeat),
            BinaryColumnType::Bit => (Form::Bits, repeat.div_ceil(8)),
            BinaryColumnType::Double if repeat == 2 && dated => (Form::TwoParts, 16),
            BinaryColumnType::ComplexFloat => (Form::Unused, repeat.checked_mul(8)?),
            BinaryColumnType::ComplexDouble => (Form::Unused, repeat.checked_mul(16)?),
            BinaryColumnType::VarArrayP(code) => (heap(Packed::Int, code), 8 * repeat.min(1)),
            BinaryColumnType::VarArrayQ(code) => (heap(Packed::Long, code), 16 * repeat.min(1)),
            _ => {
                let values = packed(format.chars().find(char::is_ascii_alphabetic)?)?;
                (Form::Values(values), repeat.checked_mul(values.size())?)
            }
        };
        (if width == 0 { Form::Unused } else { form }, start, width)
    };
    let scale = (
        number(hdu, &numbered("TSCAL")).unwrap_or(1.0),
        number(hdu, &numbered("TZERO")).unwrap_or(0.0),
    );
    Some(Column { form, start, width, null: value(hdu, &numbered("TNULL")).cloned(), scale })
}

fn packed(code: char) -> Option<Packed> {
    use Packed::{Byte, Double, Float, Int, Logical, Long, Short};
    "LBIJKED".find(code).map(|index| [Logical, Byte, Short, Int, Long, Float, Double][index])
}

impl Column {
    fn scaled<'a>(&self, cell: Cell<'a>) -> Cell<'a> {
        let (scale, zero) = self.scale;
        match cell {
            _ if self.scale == (1.0, 0.0) => cell,
            // This is how unsigned integers are stored, and identifiers must keep every digit.
            Cell::Integer(stored) if scale == 1.0 && zero.fract() == 0.0 => {
                let whole = i128::from(stored).saturating_add(zero as i128);
                whole.try_into().map_or(Cell::Number(whole as f64), Cell::Integer)
            }
            Cell::Integer(stored) => Cell::Number(stored as f64 * scale + zero),
            Cell::Number(stored) => Cell::Number(stored * scale + zero),
            Cell::Text(_) => cell,
        }
    }

    fn printed<'a>(&self, text: &'a [u8], decimals: u8) -> Cell<'a> {
        let text = text.trim_ascii();
        if matches!(&self.null, Some(Value::String(null)) if null.trim().as_bytes() == text) {
            return Cell::EMPTY;
        }
        let integer = std::str::from_utf8(text).ok().and_then(|text| text.parse().ok());
        self.scaled(match (integer, Decimal::POINT.parse(text)) {
            (Some(integer), _) if decimals == 0 => Cell::Integer(integer),
            (Some(integer), _) => Cell::Number(integer as f64 / libm::pow(10.0, decimals.into())),
            (None, Some(number)) => Cell::Number(number),
            (None, None) => Cell::Text(text),
        })
    }
}

impl Fits {
    fn in_heap(&self, descriptor: &[u8], index: Packed, values: Packed) -> Option<&[u8]> {
        let mut numbers = index.cells(descriptor, None).map(|cell| match cell {
            Cell::Integer(number) => usize::try_from(number).ok(),
            _ => None,
        });
        let (count, offset) = (numbers.next()??, numbers.next()??);
        self.data.get(self.heap.checked_add(offset)?..)?.get(..count.checked_mul(values.size())?)
    }
}

impl Arrays for Fits {
    fn column(&self, index: usize, rows: usize) -> std::result::Result<Array, String> {
        let column = &self.columns[index];
        let null = if let Some(Value::Integer(null)) = column.null { Some(null) } else { None };
        let mut array = Array::new(match column.form {
            Form::Values(values) => column.width != values.size(),
            Form::Heap(..) | Form::Texts(_) => true,
            _ => false,
        });
        for (row, bytes) in
            self.data.chunks_exact(self.row_bytes).take(rows.min(self.rows)).enumerate()
        {
            let bytes = &bytes[column.start..][..column.width];
            let mut extend = |values: Packed, bytes| {
                values.cells(bytes, null).for_each(|cell| array.push(column.scaled(cell)))
            };
            match column.form {
                Form::Values(values) => extend(values, bytes),
                Form::Heap(pointer, values) => {
                    let place = || format!("row {}, column {}", row + 1, index + 1);
                    let outside = || format!("{}: the list lies outside the file", place());
                    extend(values, self.in_heap(bytes, pointer, values).ok_or_else(outside)?);
                }
                Form::TwoParts => {
                    let parts = bytes.as_chunks().0.iter().map(|&part| f64::from_be_bytes(part));
                    array.push(Cell::Number(parts.sum()));
                }
                Form::Text => array.push(Cell::Text(bytes)),
                Form::Texts(length) => {
                    bytes.chunks(length).for_each(|text| array.push(Cell::Text(text)));
                }
                Form::Bits => array.push(Cell::Integer(bytes.iter().any(|&byte| byte != 0).into())),
                Form::Printed(decimals) => array.push(column.printed(bytes, decimals)),
                Form::Unused => array.push(Cell::EMPTY),
            }
            array.end_row();
            // Rows may share their lists, so that a small heap could fill all memory.
            if array.size() as u64 > crate::limits::unpacked_bytes(self.data.len()) {
                return Err(format!("column {} is larger than the limit", index + 1));
            }
        }
        Ok(array)
    }
}
