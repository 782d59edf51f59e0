//! From the paths that users give to files. To *walk* a folder is to list the files in it and below it.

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
use crate::store::manifest::{MANIFEST, hash_of};
use crate::warning::{Concern, ReadWarning};

/// Which files of a folder are taken. By default they are those that ripgrep searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Walk {
    pub(crate) no_ignore: bool,
    pub(crate) hidden: bool,
    pub(crate) follow: bool,
}

/// A file to read.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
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

    /// The stamp, unless the path will mean another file in the next process, as `/dev/stdin` does.
    pub(crate) fn lasting_stamp(&self) -> Option<Stamp> {
        let is_of_process =
            ["/dev/stdin", "/dev/fd", "/proc"].iter().any(|start| self.path.starts_with(start));
        self.stamp.filter(|_| !is_of_process)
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
    /// [`ReadError`], if one of `paths` cannot be read. What cannot be read inside a folder gives a warning.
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
        // A file that is named stays so, though a folder before it holds it too.
        let named: HashSet<_> = paths.iter().map(AsRef::as_ref).collect();
        inputs.iter_mut().for_each(|input| input.is_named = named.contains(&*input.path));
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
        let (mut files, mut links) = (Vec::new(), 0);
        for entry in walk.build() {
            let found = entry.and_then(|entry| {
                entry.error().into_iter().for_each(|error| warn(warning_of(error)));
                links += usize::from(entry.file_type().is_some_and(|kind| kind.is_symlink()));
                if entry.file_type().is_some_and(|kind| kind.is_file())
                    && !is_draft(entry.file_name())
                {
                    let stamp = Stamp::of(&entry.metadata()?);
                    files.push(Input { path: entry.into_path(), stamp, is_named: false });
                }
                Ok(())
            });
            match found {
                Err(error)
                    if error.is_io() && path_of(&error).is_none_or(|path| path == folder) =>
                {
                    return Err(ReadError::Folder { message: error.to_string() }.into());
                }
                Err(error) => warn(warning_of(&error)),
                Ok(()) => {}
            }
        }
        // Most trees have a few links, to what is indexed anyway.
        if links > files.len() {
            warn(ReadWarning::about(&printable_path(folder), Concern::Links { count: links }));
        }
        files.sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        Ok(files)
    }
}

fn path_of(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } | ignore::Error::Loop { child: path, .. } => {
            Some(path)
        }
        ignore::Error::WithDepth { err, .. } => path_of(err),
        _ => None,
    }
}

fn warning_of(error: &ignore::Error) -> ReadWarning {
    let (path, why) = match (path_of(error), error.io_error()) {
        (Some(path), Some(_)) if path.is_symlink() && !path.exists() => {
            (path, "a symbolic link to nothing".into())
        }
        (Some(path), Some(error)) => (path, error.kind().to_string()),
        (Some(path), None) if path.is_dir() => {
            (path, "a symbolic link to a folder above it".into())
        }
        _ => return ReadWarning::Walk { message: error.to_string() },
    };
    ReadWarning::about(&printable_path(path), Concern::LeftOut { why })
}

/// Leaves out the index itself, or its folder of parts, which may lie in a folder that it indexes.
pub(crate) fn drop_index(inputs: &mut Vec<Input>, index: &Path) {
    let Ok(index) = fs::canonicalize(index) else { return };
    if index.is_dir() {
        let is_inside =
            |path: &Path| fs::canonicalize(path).is_ok_and(|path| path.parent() == Some(&index));
        let is_ours = |path: &Path| hash_of(path).is_some() || path.ends_with(MANIFEST);
        return inputs.retain(|Input { path, .. }| !(is_ours(path) && is_inside(path)));
    }
    inputs.retain(|Input { path, .. }| {
        path.file_name() != index.file_name()
            || !fs::canonicalize(path).is_ok_and(|path| path == index)
    });
}
