//! A folder of indexes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::error::{IndexError, Result};

/// Replaces each folder by its `*.sqx` files, in the order of their names. An index that is named twice
/// counts once.
///
/// # Errors
/// [`IndexError`], if a folder cannot be listed or holds no index.
pub fn index_files(paths: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths.iter().map(AsRef::as_ref) {
        if !path.is_dir() {
            files.push(path.into());
            continue;
        }
        let list =
            || fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
        let mut inside = list().map_err(|error| IndexError::Read { path: path.into(), error })?;
        inside.retain(|file| file.extension().is_some_and(|extension| extension == "sqx"));
        if inside.is_empty() {
            return Err(IndexError::EmptyFolder { path: path.into() }.into());
        }
        inside.sort();
        files.extend(inside);
    }
    if files.len() > 1 {
        let mut seen = HashSet::new();
        files.retain(|file| fs::canonicalize(file).map_or(true, |file| seen.insert(file)));
    }
    Ok(files)
}
