//! From paths to fields.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::assemble::{self, FieldWithOrigin};
use crate::error::{Error, Result};
use crate::field::Field;
use crate::hint::hint;
use crate::input::{dataset, files, held, stem};
use crate::layout::Layout;
use crate::options::ReadOptions;
use crate::table::Table;
use crate::vocabulary::file_names::band_name;
use crate::vocabulary::names::is_band;

/// A file of one star or one image is smaller than this, and other files need not be opened.
const PIECE_BYTES: u64 = 16 << 20;

/// Telling that a file holds one image takes reading all of it, so larger files are taken not to.
/// Only IRAF writes so much about one image.
const IMAGE_BYTES: u64 = 1 << 20;

/// Why a file is read together with others of its folder.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Piece<'a> {
    OneStar(Option<&'a Path>),
    /// Every star of one image, under these names of columns.
    OneImage(Option<&'a Path>, Vec<String>),
    OfDataset(&'a Path),
}

/// Files that are read together.
pub(crate) struct FileSet {
    pub(crate) paths: Vec<PathBuf>,
    /// Whether they hold the rows of one table, and not one star each.
    is_one_table: bool,
}

impl FileSet {
    /// The files of each table.
    pub(crate) fn tables(&self) -> Vec<&[PathBuf]> {
        self.paths.chunks(if self.is_one_table { self.paths.len() } else { 1 }).collect()
    }

    pub(crate) fn read(&self, options: &ReadOptions) -> Result<Vec<Field>> {
        let read_table = |paths: &&[PathBuf]| {
            let mut table = Table::open(paths, options)?;
            let layouts = Layout::of(&mut table, options)?;
            layouts.into_iter().map(|layout| assemble::fields(&table, layout, options)).collect()
        };
        let tables: Vec<Result<Vec<_>>> = self.tables().par_iter().map(read_table).collect();
        let several = tables.len() > 1;
        let found = tables.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().flatten();
        let fields = if several {
            assemble::join(found.collect())?
        } else {
            found.map(|FieldWithOrigin { field, .. }| field).collect()
        };
        Ok(fields.into_iter().map(Field::with_faint_scales_on_stars).collect())
    }
}

fn piece<'a>(path: &'a PathBuf, options: &ReadOptions) -> Option<Piece<'a>> {
    if let Some(root) = dataset::root(path) {
        return Some(Piece::OfDataset(root));
    }
    let length = held::bytes(path).or_else(|| Some(path.metadata().ok()?.len()));
    let length = length.filter(|&own| own <= PIECE_BYTES)?;
    let mut table = Table::open(std::slice::from_ref(path), options).ok()?;
    let [layout] = &Layout::of(&mut table, options).ok()?[..] else { return None };
    if (length <= IMAGE_BYTES || table.container == "IRAF") && layout.is_one_image(&table) {
        return Some(Piece::OneImage(path.parent(), table.names));
    }
    layout.is_one_star().then(|| Piece::OneStar(path.parent()))
}

pub(crate) fn sets(paths: &[PathBuf], options: &ReadOptions) -> Result<Vec<FileSet>> {
    let paths = files(paths)?;
    let piece = |path| (paths.len() > 1).then(|| piece(path, options))?;
    let pieces: Vec<_> = paths.par_iter().map(piece).collect();
    let (mut sets, mut places) = (Vec::<FileSet>::new(), HashMap::new());
    for (path, piece) in paths.iter().zip(pieces) {
        let is_one_table = !matches!(piece, Some(Piece::OneStar(_)));
        let place = piece.map_or(sets.len(), |piece| *places.entry(piece).or_insert(sets.len()));
        if place == sets.len() {
            sets.push(FileSet { paths: Vec::new(), is_one_table });
        }
        sets[place].paths.push(path.clone());
    }
    Ok(sets)
}

/// The sets of files that must be read together: the parts of a dataset, and the files of one
/// directory that hold one star each or one image each. Every other file stands alone.
///
/// # Errors
/// As [`files`]. A file that cannot be understood stands alone, and [`read`] says why.
pub fn units(paths: &[PathBuf], options: &ReadOptions) -> Result<Vec<Vec<PathBuf>>> {
    Ok(sets(paths, options)?.into_iter().map(|set| set.paths).collect())
}

/// Of the files that give no band, most must be named for one, or lie in a folder that is. Among `Blazar_A` and `Blazar_B`, the
/// letters are names.
fn take_bands_from_names(fields: &mut [Field]) {
    let mut lacking: Vec<_> = fields.iter_mut().filter(|field| field.band.is_none()).collect();
    let count = lacking.len();
    let named = |field: &Field| {
        let folder = field.folder.rsplit('_').next().filter(|word| is_band(word));
        band_name(stem(&field.file)).or(folder).map(String::from)
    };
    lacking.retain(|field| named(field).is_some());
    if lacking.len() > 1 && 2 * lacking.len() > count {
        for field in lacking {
            field.band = named(field);
            field.notes.push(assemble::BAND_FROM_NAME.into());
        }
    }
}

/// The folders that lead to a file from the one that holds all the `sets`, joined by `_`.
fn folders(sets: &[FileSet]) -> impl Iterator<Item = String> {
    let names = |set: &FileSet| -> Vec<_> {
        let folders = set.paths[0].parent().into_iter().flatten();
        folders.map(|name| name.to_string_lossy().into_owned()).collect()
    };
    let all: Vec<_> = sets.iter().map(names).collect();
    let shared = |own: &Vec<String>| own.iter().zip(&all[0]).take_while(|(a, b)| a == b).count();
    let shared = all.iter().map(shared).min().unwrap_or(0);
    all.into_iter().map(move |own| own[shared..].join("_"))
}

/// One [`Field`] for each field and band in the files and directories.
///
/// # Errors
/// If a file cannot be read, is damaged, or is ambiguous in a way that no option settles.
pub fn read(paths: &[PathBuf], options: &ReadOptions) -> Result<Vec<Field>> {
    let (sets, mut fields) = (sets(paths, options)?, Vec::new());
    for (set, folder) in sets.iter().zip(folders(&sets)) {
        let read = set.read(options)?.into_iter();
        fields.extend(read.map(|field| Field { folder: folder.clone(), ..field }));
    }
    if sets.len() > 1 {
        take_bands_from_names(&mut fields);
        assemble::drop_bands_from_names(fields.iter_mut().collect());
    }
    match paths.first() {
        Some(path) if fields.is_empty() => {
            Err(Error::in_file(&path.to_string_lossy(), "no night begins on that date")
                .hint(hint!("check {}: a night has the UT date of its first frame", Where)))
        }
        _ => Ok(fields),
    }
}
