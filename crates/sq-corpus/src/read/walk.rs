//! From the paths that users give to files.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use bstr::ByteVec;
use ignore::WalkBuilder;

use super::source::{STANDARD_INPUT, unreadable};
use crate::error::{ReadError, Result};
use crate::printable::printable_path;
use crate::store::draft::is_draft;
use crate::store::files::Stamp;
use crate::warning::ReadWarning;

/// Which files of a folder are taken. By default they are those that ripgrep searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Walk {
    pub(crate) no_ignore: bool,
    pub(crate) hidden: bool,
    pub(crate) follow: bool,
}

/// A file to read.
pub(crate) struct Input {
    pub(crate) path: PathBuf,
    /// `None` for a stream, which can be read only once.
    pub(crate) stamp: Option<Stamp>,
    /// Whether the user gave its path, and not that of a folder above it.
    pub(crate) is_named: bool,
}

impl Input {
    pub(crate) fn size(&self) -> Option<u64> {
        self.stamp.map(|stamp| stamp.size)
    }

    pub(crate) fn name(&self) -> Cow<'_, [u8]> {
        if self.path == Path::new("-") {
            return STANDARD_INPUT.as_bytes().into();
        }
        Vec::from_path_lossy(&self.path)
    }

    /// What it takes in the list, which may have doubled, and while the list is made.
    pub(crate) fn memory(&self) -> usize {
        3 * size_of::<Self>() + 2 * self.path.as_os_str().len()
    }
}

impl Walk {
    /// Whether to take the files that `.gitignore`, `.ignore` and `.rgignore` exclude.
    #[must_use]
    pub fn no_ignore(self, no_ignore: bool) -> Self {
        Self { no_ignore, ..self }
    }

    /// Whether to take hidden files and folders.
    #[must_use]
    pub fn hidden(self, hidden: bool) -> Self {
        Self { hidden, ..self }
    }

    /// Whether to follow symbolic links inside folders.
    #[must_use]
    pub fn follow(self, follow: bool) -> Self {
        Self { follow, ..self }
    }

    /// The files of each path in turn, those of a folder sorted by their bytes. A path that comes twice
    /// counts once, and `-` stays, for standard input.
    ///
    /// # Errors
    /// [`ReadError`], if a path does not exist or a folder cannot be listed.
    pub fn files(
        self,
        paths: &[impl AsRef<Path>],
        mut warn: impl FnMut(ReadWarning),
    ) -> Result<Vec<PathBuf>> {
        Ok(self.inputs(paths, &mut warn)?.into_iter().map(|input| input.path).collect())
    }

    pub(crate) fn inputs(
        self,
        paths: &[impl AsRef<Path>],
        warn: &mut dyn FnMut(ReadWarning),
    ) -> Result<Vec<Input>> {
        let mut inputs = Vec::new();
        for path in paths.iter().map(AsRef::as_ref) {
            let metadata = (path != Path::new("-")).then(|| fs::metadata(path)).transpose();
            match metadata.map_err(|error| unreadable(&printable_path(path), error))? {
                Some(metadata) if metadata.is_dir() => inputs.extend(self.files_in(path, warn)?),
                metadata => {
                    let stamp = metadata.as_ref().and_then(Stamp::of);
                    inputs.push(Input { path: path.into(), stamp, is_named: true });
                }
            }
        }
        let mut seen = HashSet::new();
        let is_new: Vec<_> = inputs.iter().map(|input| seen.insert(&input.path)).collect();
        let mut is_new = is_new.into_iter();
        inputs.retain(|_| is_new.next() == Some(true));
        Ok(inputs)
    }

    fn files_in(self, folder: &Path, warn: &mut dyn FnMut(ReadWarning)) -> Result<Vec<Input>> {
        let mut walk = WalkBuilder::new(folder);
        walk.standard_filters(!self.no_ignore).hidden(!self.hidden).follow_links(self.follow);
        if !self.no_ignore {
            walk.add_custom_ignore_filename(".rgignore");
        }
        let failure = |error: ignore::Error| ReadError::Folder { message: error.to_string() };
        let mut warn =
            |error: &ignore::Error| warn(ReadWarning::Walk { message: error.to_string() });
        let mut files = Vec::new();
        for entry in walk.build() {
            let entry = match entry {
                Err(error) if !error.is_io() => {
                    warn(&error);
                    continue;
                }
                entry => entry.map_err(failure)?,
            };
            if let Some(error) = entry.error() {
                warn(error);
            }
            if entry.file_type().is_some_and(|kind| kind.is_file()) && !is_draft(entry.file_name())
            {
                let stamp = Stamp::of(&entry.metadata().map_err(failure)?);
                files.push(Input { path: entry.into_path(), stamp, is_named: false });
            }
        }
        files.sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        Ok(files)
    }
}

/// Leaves out the index itself, which may lie in a folder that it indexes.
pub(crate) fn drop_index(inputs: &mut Vec<Input>, index: &Path) {
    let Ok(index) = fs::canonicalize(index) else { return };
    inputs.retain(|Input { path, .. }| {
        path.file_name() != index.file_name()
            || !fs::canonicalize(path).is_ok_and(|path| path == index)
    });
}
