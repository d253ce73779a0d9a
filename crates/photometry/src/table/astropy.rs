//! The YAML in which astropy describes the columns of an ECSV or Parquet file.

use std::collections::HashMap;

use yaml_rust2::parser::{Event, Parser};

use super::Declaration;
use crate::calendar::{MJD_ZERO, UNIX_EPOCH_JD, YEAR_ZERO_JD};

/// The numeric formats of a `Time`, with their units and the Julian dates of their zeros.
const TIME_FORMATS: &[(&str, &str, f64)] = &[
    ("jd", "d", 0.0),
    ("mjd", "d", MJD_ZERO),
    ("bkjd", "d", 2_454_833.0),
    ("btjd", "d", 2_457_000.0),
    ("unix", "s", UNIX_EPOCH_JD),
    ("unix_tai", "s", UNIX_EPOCH_JD),
    ("gps", "s", 2_444_244.5),
    ("cxcsec", "s", 2_450_814.5),
    ("jyear", "yr", YEAR_ZERO_JD),
    ("byear", "yr", YEAR_ZERO_JD),
    ("decimalyear", "yr", YEAR_ZERO_JD),
];

/// A mapping or a sequence, without the collections inside it.
#[derive(Default)]
struct Collection {
    /// The key under which it stands.
    name: String,
    is_mapping: bool,
    scalars: HashMap<String, String>,
    /// The key whose value comes next.
    key: Option<String>,
}

/// Every collection of a document. Reading events, and not a tree, passes over the tags that
/// programs add and never expands an alias.
fn collections(yaml: &str) -> Result<Vec<Collection>, String> {
    let (mut parser, mut open, mut closed) = (Parser::new_from_str(yaml), Vec::new(), Vec::new());
    loop {
        let next = parser.next_token();
        let (event, _) = next.map_err(|cause| format!("its YAML is damaged: {}", cause.info()))?;
        let parent: Option<&mut Collection> =
            open.last_mut().filter(|c: &&mut Collection| c.is_mapping);
        match (event, parent) {
            (Event::StreamEnd, _) => return Ok(closed),
            (Event::Scalar(text, ..), Some(parent)) => match parent.key.take() {
                Some(key) => _ = parent.scalars.insert(key, text),
                None => parent.key = Some(text),
            },
            (Event::Alias(_), Some(parent)) => parent.key = None,
            (start @ (Event::MappingStart(..) | Event::SequenceStart(..)), parent) => {
                let name = parent.and_then(|parent| parent.key.take()).unwrap_or_default();
                let is_mapping = matches!(start, Event::MappingStart(..));
                open.push(Collection { name, is_mapping, ..Collection::default() });
            }
            (Event::MappingEnd | Event::SequenceEnd, _) => closed.extend(open.pop()),
            _ => {}
        }
    }
}

/// What the YAML declares about each of the columns. The error is the cause alone.
pub(super) fn declarations(yaml: &str, names: &[String]) -> Result<Vec<Declaration>, String> {
    let columns: HashMap<_, _> = names.iter().map(String::as_str).zip(0..).collect();
    let mut declared = vec![Declaration::default(); names.len()];
    for collection in collections(yaml)? {
        let get = |key: &str| collection.scalars.get(key).map_or("", String::as_str);
        if let (Some(&column), false) = (columns.get(get("name")), get("datatype").is_empty()) {
            let own: &mut Declaration = &mut declared[column];
            (own.unit, own.description) = (get("unit").into(), get("description").into());
        }
        let Some(&column) = columns.get(&*collection.name) else { continue };
        let own = &mut declared[column];
        match (get("__class__").rsplit('.').next(), get("format")) {
            (Some("Time"), format) => {
                own.is_time = true;
                // astropy has no word for the place, and only barycentric times are kept in TDB.
                let place = if ["tdb", "tcb"].contains(&get("scale")) { "BJD" } else { "" };
                own.time_scale = format!("{} {place}", get("scale"));
                if let Some(&(_, unit, zero)) = TIME_FORMATS.iter().find(|known| known.0 == format)
                {
                    (own.unit, own.zero_jd) = (unit.to_owned(), Some(zero));
                }
            }
            (Some("TimeDelta"), "jd") => own.unit = "d".to_owned(),
            (Some("TimeDelta"), "sec") => own.unit = "s".to_owned(),
            _ => {}
        }
    }
    Ok(declared)
}
