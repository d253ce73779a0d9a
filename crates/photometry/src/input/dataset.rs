//! Tables that are stored as many files: the parts and partitions that Spark, Dask, Arrow, polars
//! and DuckDB write.

use std::path::Path;

use percent_encoding::percent_decode_str;

use super::file_name;

/// Files that mark a folder as a dataset, and hold no rows.
const MARKERS: [&str; 3] = ["_SUCCESS", "_metadata", "_common_metadata"];

/// The column and value that a folder such as `band=V` stands for.
pub(super) fn partition(folder: &Path) -> Option<(String, String)> {
    let name = file_name(folder);
    let (column, value) = name.split_once('=').filter(|(column, _)| !column.is_empty())?;
    let value = value.replace("__HIVE_DEFAULT_PARTITION__", "");
    Some((column.to_owned(), percent_decode_str(&value).decode_utf8_lossy().into_owned()))
}

/// The columns and values that the folders above a file stand for.
pub(crate) fn partitions(file: &Path) -> Vec<(String, String)> {
    file.ancestors().skip(1).map_while(partition).collect()
}

/// The folder of the dataset that a file is a part of, if it is one.
pub(crate) fn root(file: &Path) -> Option<&Path> {
    let (depth, name) = (partitions(file).len(), file_name(file).to_lowercase());
    let root = file.ancestors().nth(1 + depth)?;
    let numbered = |prefix: &str| {
        name.strip_prefix(prefix).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    let is_marked = || depth > 0 || MARKERS.iter().any(|marker| root.join(marker).exists());
    let is_parquet = name.ends_with(".parquet") || name.ends_with(".parq");
    let is_part = ["part-", "part."].into_iter().any(numbered)
        || (is_parquet && (is_marked() || numbered("0000")))
        || (depth > 0 && ["data_", "0000"].into_iter().any(numbered));
    is_part.then_some(root)
}
