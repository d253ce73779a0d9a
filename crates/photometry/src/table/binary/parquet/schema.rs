//! Which of a Parquet file's columns form the table, and what its metadata declare about them.

use std::collections::{HashMap, HashSet};

use parquet::file::metadata::FileMetaData;
use parquet::schema::types::ColumnDescriptor;

use super::arrow;
use crate::error::Result;
use crate::options::ReadOptions;
use crate::table::binary::{choose, votable};
use crate::table::{Declaration, astropy};
use crate::vocabulary::names::is_time_name;

/// The levels that writers put between a list and its items.
const WRAPPERS: &[&str] = &["list", "element", "item", "array", "bag", "array_element"];

fn name(leaf: &ColumnDescriptor) -> &str {
    let mut parts = leaf.path().parts().iter();
    parts.rfind(|part| !WRAPPERS.contains(&part.as_str())).map_or(leaf.name(), String::as_str)
}

/// The nested table that a column of lists belongs to, as `lc` for `lc.mag`.
fn nest(leaf: &ColumnDescriptor) -> Option<&str> {
    let top = leaf.path().parts().first()?.as_str();
    (leaf.max_rep_level() > 0 && top != name(leaf)).then_some(top)
}

/// The columns of one nested table, with those of its rows that it does not name again.
pub(super) fn choose_leaves(
    file: &str,
    metadata: &FileMetaData,
    options: &ReadOptions,
) -> Result<(Vec<usize>, Option<String>)> {
    let leaves = metadata.schema_descr().columns();
    let mut nests: Vec<_> = leaves.iter().filter_map(|leaf| nest(leaf).map(String::from)).collect();
    nests.dedup();
    if nests.is_empty() {
        return Ok(((0..leaves.len()).collect(), None));
    }
    let timed = leaves.iter().filter(|leaf| is_time_name(name(leaf))).find_map(|leaf| nest(leaf));
    let likely = nests.iter().position(|own| Some(own.as_str()) == timed);
    let (chosen, note) = choose(file, &nests, likely, options)?;
    let inside = |leaf: &ColumnDescriptor| nest(leaf) == Some(&nests[chosen]);
    let names: HashSet<_> =
        leaves.iter().filter(|leaf| inside(leaf)).map(|leaf| name(leaf)).collect();
    let outside = |leaf: &ColumnDescriptor| nest(leaf).is_none() && !names.contains(name(leaf));
    Ok(((0..leaves.len()).filter(|&i| inside(&leaves[i]) || outside(&leaves[i])).collect(), note))
}

/// Each column's name and declaration, from astropy's YAML, a VOTable or an Arrow schema.
pub(super) fn columns(
    metadata: &FileMetaData,
    leaves: &[usize],
) -> std::result::Result<Vec<(String, Declaration)>, String> {
    let all = metadata.schema_descr().columns();
    let names: Vec<_> = leaves.iter().map(|&leaf| name(&all[leaf]).to_owned()).collect();
    let entry = |key: &str| {
        metadata.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
    };
    let mut declared = astropy::declarations(entry("table_meta_yaml").unwrap_or_default(), &names)?;
    let units = entry("ARROW:schema").and_then(|schema| arrow::units(schema, all.len()));
    let units =
        units.into_iter().flatten().map(|(name, unit)| (name, Declaration::with_unit(&unit)));
    let fields = entry("IVOA.VOTable-Parquet.content").map(votable::declarations).transpose()?;
    let mut others: HashMap<_, _> = units.chain(fields.unwrap_or_default()).collect();
    for (name, own) in names.iter().zip(&mut declared).filter(|(_, own)| own.unit.is_empty()) {
        if let Some(other) = others.remove(name) {
            *own = other;
        }
    }
    Ok(names.into_iter().zip(declared).collect())
}
