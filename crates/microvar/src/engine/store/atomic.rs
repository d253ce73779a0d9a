//! A file is written under another name and then renamed, so it is always whole: old or new.

use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::engine::failure::{Failure, Outcome};

/// How the names of unfinished files begin.
pub(in crate::engine) const UNFINISHED: &str = ".microvar-unfinished-";

/// A file that is complete on disk, but does not have its name yet. Dropping it removes it.
pub struct Staged {
    temporary: TempPath,
    path: PathBuf,
}

impl Staged {
    pub fn new(path: &Path, bytes: &[u8]) -> Outcome<Self> {
        Self::write(path, bytes, true).map_err(Failure::io("write", path))
    }

    /// `durable` waits for the disk, which a file that can be recomputed need not.
    pub(super) fn write(path: &Path, bytes: &[u8], durable: bool) -> std::io::Result<Self> {
        // A link stays a link, and a replaced file keeps its permissions.
        let path = path.canonicalize().unwrap_or_else(|_| path.into());
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = |path: &Path| std::fs::File::create_new(path);
        let mut file = tempfile::Builder::new()
            .prefix(UNFINISHED)
            .make_in(folder, create)
            .map_err(|error| match error.kind() {
                std::io::ErrorKind::NotFound => std::io::Error::other("its folder does not exist"),
                kind => kind.into(),
            })?;
        file.as_file_mut().write_all(bytes)?;
        if let Ok(old) = std::fs::metadata(&path) {
            file.as_file().set_permissions(old.permissions())?;
        }
        if durable {
            file.as_file().sync_all()?;
        }
        Ok(Self { temporary: file.into_temp_path(), path })
    }

    pub fn commit(self) -> Outcome<()> {
        self.temporary
            .persist(&self.path)
            .map_err(|error| Failure::io("write", &self.path)(error.error))
    }

    /// Fails if a file of that name exists.
    pub fn commit_new(self) -> Outcome<()> {
        self.temporary
            .persist_noclobber(&self.path)
            .map_err(|error| Failure::io("create", &self.path)(error.error))
    }
}

pub fn replace(path: &Path, bytes: &[u8]) -> Outcome<()> {
    Staged::new(path, bytes)?.commit()
}

/// Whether `mark` is near the start of a file.
pub(in crate::engine) fn is_marked(bytes: &[u8], mark: &str) -> bool {
    String::from_utf8_lossy(&bytes[..bytes.len().min(600)]).contains(mark)
}

/// Refuses a path that holds a file of the user's own: one that is not empty and lacks `mark`.
pub fn check_replaceable(path: &Path, mark: &str) -> Outcome<()> {
    match super::read_if_there(path)? {
        Some(bytes) if !bytes.is_empty() && !is_marked(&bytes, mark) => Err(not_ours(path)),
        _ => Ok(()),
    }
}

pub(in crate::engine) fn not_ours(path: &Path) -> Failure {
    Failure::new(format!("{} exists, and microvar did not write it", path.display()))
        .hint("move it away, or choose another name")
}

/// Makes a folder of working files, which git is told to ignore.
pub fn private_folder(folder: &Path) -> std::io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let ignore = folder.join(".gitignore");
    if ignore.exists() { Ok(()) } else { std::fs::write(ignore, "*\n") }
}
