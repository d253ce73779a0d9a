//! VOTable, as TABLEDATA, BINARY or BINARY2.

use std::collections::HashMap;

use base64::Engine;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::packed::Packed;
use super::{Array, Arrays, choose};
use crate::calendar::MJD_ZERO;
use crate::error::{Error, Result};
use crate::input::decode_as;
use crate::options::ReadOptions;
use crate::table::extract::Cell;
use crate::table::{Declaration, Table};
use crate::vocabulary::names::is_time_name;
use crate::words::clip;

type Parsed<T> = std::result::Result<T, String>;

struct Column {
    name: String,
    declared: Declaration,
    /// The `TIMESYS` element that the column refers to.
    reference: Option<String>,
    datatype: String,
    /// The number of items in a cell, or `None` if each cell gives its own.
    items: Option<usize>,
    /// The items in each step of a variable last dimension, as 2 for `2x*`.
    step: usize,
    /// The characters in each text of a list of texts, as 2 for `2x30`.
    text_length: Option<usize>,
    array: Array,
}

#[derive(Default)]
struct Votable {
    name: String,
    fields: Vec<Column>,
}

impl Arrays for Votable {
    fn column(&self, index: usize, rows: usize) -> Parsed<Array> {
        Ok(self.fields[index].array.first(rows))
    }
}

pub(super) fn is_votable(head: &[u8]) -> bool {
    // Without its zero bytes, UTF-16 looks like any other XML.
    let ascii = head.iter().take(8192).filter(|byte| byte.is_ascii_graphic());
    let head: String = ascii.map(|&byte| char::from(byte)).collect();
    head.starts_with('<') && head.contains("VOTABLE")
}

pub(super) fn read(file: &str, bytes: Vec<u8>, options: &ReadOptions) -> Result<Table> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declared =
        head.split_once("encoding=").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    // Editors convert a file to UTF-8 and leave its declaration as it was.
    let declared = declared.filter(|name| {
        std::str::from_utf8(&bytes).is_err() && !name.to_lowercase().starts_with("utf")
    });
    let (text, decoding) = decode_as(&bytes, file, options.encoding.as_deref().or(declared))?;
    let mut reader = quick_xml::Reader::from_str(&text);

    let mut tables = parse(&mut reader).map_err(|cause| {
        let before = text.bytes().take(reader.buffer_position() as usize);
        let line = before.filter(|&byte| byte == b'\n').count() + 1;
        Error::in_file(file, format!("line {line}: {cause}"))
    })?;
    tables.retain(|table| table.fields.iter().any(|field| field.array.rows() > 0));
    if tables.is_empty() {
        return Err(Error::in_file(
            file,
            "the VOTable has no rows as TABLEDATA, BINARY or BINARY2",
        ));
    }
    let titles: Vec<_> = tables.iter().map(|table| table.name.clone()).collect();
    let timed = tables.iter().position(|table| table.fields.iter().any(|f| is_time_name(&f.name)));
    let (chosen, note) = choose(file, &titles, timed, options)?;
    let votable = tables.swap_remove(chosen);
    let columns = votable.fields.iter().map(|field| (field.name.clone(), field.declared.clone()));
    let mut table = super::table(file, "VOTable", columns.collect(), votable)?;
    table.notes.extend(decoding.into_iter().chain(note));
    Ok(table)
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let attribute = element.try_get_attribute(name).ok()??;
    Some(attribute.normalized_value(XmlVersion::Implicit1_0).ok()?.trim().to_owned())
}

/// The columns that a VOTable without rows describes, as inside a Parquet file.
#[cfg(feature = "parquet")]
pub(super) fn declarations(text: &str) -> Parsed<Vec<(String, Declaration)>> {
    let fields = parse(&mut quick_xml::Reader::from_str(text))?.into_iter().flat_map(|t| t.fields);
    Ok(fields.map(|field| (field.name, field.declared)).collect())
}

fn time_origin(element: &BytesStart) -> Option<f64> {
    match attribute(element, "timeorigin")?.as_str() {
        "JD-origin" => Some(0.0),
        "MJD-origin" => Some(MJD_ZERO),
        date => date.parse().ok(),
    }
}

fn parse(reader: &mut quick_xml::Reader<&[u8]>) -> Parsed<Vec<Votable>> {
    reader.config_mut().expand_empty_elements = true;
    let malformed =
        |cause: &dyn std::fmt::Display| format!("the XML is damaged: {}", clip(&cause.to_string()));
    let (mut tables, mut table, mut origins) = (Vec::new(), Votable::default(), HashMap::new());
    let (mut content, mut column, mut in_field, mut masked) = (String::new(), 0, false, None);
    loop {
        match reader.read_event().map_err(|cause| malformed(&cause))? {
            Event::Start(element) => {
                content.clear();
                match element.local_name().as_ref() {
                    "TABLE" => table.name = attribute(&element, "name").unwrap_or_default(),
                    "FIELD" => {
                        table.fields.push(Column::new(&element)?);
                        in_field = true;
                    }
                    "VALUES" if let (true, Some(field)) = (in_field, table.fields.last_mut()) => {
                        field.declared.set_null(&attribute(&element, "null").unwrap_or_default());
                    }
                    "TIMESYS" => {
                        let words = ["timescale", "refposition"]
                            .map(|name| attribute(&element, name).unwrap_or_default());
                        let system = (time_origin(&element), words.join(" "));
                        origins.insert(attribute(&element, "ID"), system);
                    }
                    "TR" => column = 0,
                    "BINARY" => masked = Some(false),
                    "BINARY2" => masked = Some(true),
                    _ => {}
                }
            }
            Event::Text(text) => content.push_str(&text.xml10_content()),
            Event::CData(text) => content.push_str(&text.xml10_content()),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", name.xml10_content());
                content.push_str(
                    &quick_xml::escape::unescape(&reference).map_err(|cause| malformed(&cause))?,
                );
            }
            Event::End(element) => match element.local_name().as_ref() {
                "FIELD" => in_field = false,
                "DESCRIPTION" if let (true, Some(field)) = (in_field, table.fields.last_mut()) => {
                    content.trim().clone_into(&mut field.declared.description);
                }
                "TD" => {
                    let field = table
                        .fields
                        .get_mut(column)
                        .ok_or("the row has more cells than the table has fields")?;
                    field.push_text(&content);
                    column += 1;
                }
                "TR" if column < table.fields.len() => {
                    return Err("the row has fewer cells than the table has fields".to_owned());
                }
                "STREAM" if let Some(masked) = masked.take() => {
                    content.retain(|c| !c.is_ascii_whitespace());
                    let bytes = base64::engine::general_purpose::STANDARD.decode(&content);
                    table.unpack(&bytes.map_err(|_| "the stream is not valid base64")?, masked)?;
                }
                "TABLE" => tables.push(std::mem::take(&mut table)),
                "VOTABLE" => {
                    for field in tables.iter_mut().flat_map(|table: &mut Votable| &mut table.fields)
                    {
                        if let Some((origin, scale)) = origins.get(&field.reference) {
                            (field.declared.is_time, field.declared.zero_jd) = (true, *origin);
                            field.declared.time_scale.clone_from(scale);
                        }
                    }
                    return Ok(tables);
                }
                _ => {}
            },
            Event::Eof => return Err("the VOTable is cut short".to_owned()),
            _ => {}
        }
    }
}

impl Votable {
    /// With `masked`, each row begins with one bit for each cell, set if the cell is missing.
    fn unpack(&mut self, mut bytes: &[u8], masked: bool) -> Parsed<()> {
        let cut = "the stream ends inside a row";
        while !bytes.is_empty() && !self.fields.is_empty() {
            let mask = bytes
                .split_off(..if masked { self.fields.len().div_ceil(8) } else { 0 })
                .ok_or(cut)?;
            for (index, field) in self.fields.iter_mut().enumerate() {
                let missing =
                    mask.get(index / 8).is_some_and(|byte| byte & (0x80 >> (index % 8)) != 0);
                field.push_packed(&mut bytes, missing).ok_or(cut)?;
            }
        }
        Ok(())
    }
}

impl Column {
    fn new(element: &BytesStart) -> Parsed<Self> {
        let own = |name: &str| attribute(element, name);
        let (datatype, size) =
            (own("datatype").unwrap_or_default(), own("arraysize").unwrap_or("1".to_owned()));
        let product =
            || size.split('x').try_fold(1_usize, |product, n| product.checked_mul(n.parse().ok()?));
        let items = match product().filter(|&items| items > 0) {
            None if !size.contains('*') => {
                return Err(format!("`{}` is not an array size", clip(&size)));
            }
            items => items,
        };
        let step = size
            .split('x')
            .rev()
            .skip(1)
            .try_fold(1_usize, |all, n| all.checked_mul(n.parse().ok()?));
        let first_axis = size.split_once('x').and_then(|(first, _)| first.parse().ok());
        let is_text = ["char", "unicodeChar"].contains(&datatype.as_str());
        let mut field = Self {
            text_length: first_axis.filter(|&length| is_text && length > 0),
            name: own("name").or(own("ID")).unwrap_or_default(),
            declared: Declaration::with_unit(&own("unit").unwrap_or_default()),
            reference: own("ref"),
            datatype,
            items,
            step: step.unwrap_or(1),
            array: Array::default(),
        };
        let is_numbers = items != Some(1) && field.packed().is_some();
        field.array = Array::new(is_numbers || field.text_length.is_some());
        Ok(field)
    }

    fn packed(&self) -> Option<Packed> {
        Some(match self.datatype.as_str() {
            "boolean" => Packed::Logical,
            "unsignedByte" => Packed::Byte,
            "short" => Packed::Short,
            "int" => Packed::Int,
            "long" => Packed::Long,
            "float" => Packed::Float,
            "double" => Packed::Double,
            _ => return None,
        })
    }

    fn push_text(&mut self, text: &str) {
        let lists = self.array.is_lists();
        let mut push = |item: &str| {
            let missing = item == "?" && self.datatype == "boolean";
            self.array.push(if missing { Cell::EMPTY } else { Cell::Text(item.as_bytes()) });
        };
        match self.text_length {
            Some(length) => {
                let characters: Vec<_> = text.chars().collect();
                characters.chunks(length).for_each(|item| push(&String::from_iter(item)));
            }
            None if lists => text.split_whitespace().for_each(push),
            None => push(text.trim()),
        }
        self.array.end_row();
    }

    fn push_packed(&mut self, bytes: &mut &[u8], missing: bool) -> Option<()> {
        let items = match self.items {
            Some(items) => items,
            None => self
                .step
                .checked_mul(u32::from_be_bytes(*bytes.split_off(..4)?.first_chunk()?) as usize)?,
        };
        let length = match (self.packed(), self.datatype.as_str()) {
            (Some(packed), _) => items.checked_mul(packed.size())?,
            (_, "char") => items,
            (_, "unicodeChar") => items.checked_mul(2)?,
            (_, "bit") => items.div_ceil(8),
            (_, "floatComplex") => items.checked_mul(8)?,
            (_, "doubleComplex") => items.checked_mul(16)?,
            _ => return None,
        };
        let own = bytes.split_off(..length)?;
        match (self.packed(), self.datatype.as_str()) {
            (Some(packed), _) => {
                let cells = packed.cells(own, None);
                cells.for_each(|cell| self.array.push(if missing { Cell::EMPTY } else { cell }));
            }
            (_, "char") if !missing => {
                self.push_text(&String::from_utf8_lossy(own));
                return Some(());
            }
            (_, "unicodeChar") if !missing => {
                self.push_text(&encoding_rs::UTF_16BE.decode_without_bom_handling(own).0);
                return Some(());
            }
            (_, "bit") if !missing => {
                self.array.push(Cell::Integer(own.iter().any(|&byte| byte != 0).into()))
            }
            _ => self.array.push(Cell::EMPTY),
        }
        self.array.end_row();
        Some(())
    }
}
