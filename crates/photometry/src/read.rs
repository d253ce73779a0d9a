//! From paths to fields.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::assemble::{self, FieldWithOrigin};
use crate::error::Result;
use crate::field::Field;
use crate::input::files;
use crate::layout::Layout;
use crate::options::ReadOptions;
use crate::table::Table;

/// The sets of files that must be read together. Files of one directory that hold one star each
/// form a set, and every other file stands alone. Only the start of a large file is looked at.
///
/// # Errors
/// As [`files`]. A file that cannot be understood stands alone, and [`read`] says why.
pub fn units(paths: &[PathBuf], options: &ReadOptions) -> Result<Vec<Vec<PathBuf>>> {
    /// One star's curve is smaller than this, and other files need not be opened.
    const ONE_STAR_BYTES: u64 = 16 << 20;
    let paths = files(paths)?;
    let is_one_star = |path: &PathBuf| {
        paths.len() > 1
            && path.metadata().is_ok_and(|metadata| metadata.len() <= ONE_STAR_BYTES)
            && open(path, options)
                .is_ok_and(|(_, layout)| layout.is_one_star() && layout.time.is_some())
    };
    let one_star: Vec<_> = paths.par_iter().map(is_one_star).collect();
    let (mut units, mut sets) = (Vec::<Vec<PathBuf>>::new(), HashMap::new());
    for (path, one_star) in paths.iter().zip(one_star) {
        let place =
            if one_star { *sets.entry(path.parent()).or_insert(units.len()) } else { units.len() };
        units.resize_with(units.len().max(place + 1), Vec::new);
        units[place].push(path.clone());
    }
    Ok(units)
}

/// One [`Field`] for each field and band in the files and directories.
///
/// # Errors
/// If a file cannot be read, is damaged, or is ambiguous in a way that no option settles.
pub fn read(paths: &[PathBuf], options: &ReadOptions) -> Result<Vec<Field>> {
    let mut fields = Vec::new();
    for unit in units(paths, options)? {
        let read: Vec<_> = unit.par_iter().map(|path| read_file(path, options)).collect();
        let found = read.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten();
        match unit.len() {
            1 => fields.extend(found.map(|found| found.field)),
            _ => fields.extend(assemble::join(found.collect())?),
        }
    }
    Ok(fields)
}

fn open(path: &Path, options: &ReadOptions) -> Result<(Table, Layout)> {
    let mut table = Table::open(path, options)?;
    let layout = Layout::of(&mut table, options)?;
    Ok((table, layout))
}

fn read_file(path: &Path, options: &ReadOptions) -> Result<Vec<FieldWithOrigin>> {
    let (table, layout) = open(path, options)?;
    assemble::fields(&table, layout, options)
}
