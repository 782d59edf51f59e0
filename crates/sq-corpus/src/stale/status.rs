//! Checking all the files of an index.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use sq_input::raw::Meter;

use super::compare::Change;
use super::difference::{Difference, differences};
use crate::corpus::AnyCorpus;
use crate::error::Result;
use crate::warning::ReadWarning;
use crate::with_corpus;

/// How the files of an index differ from what it holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// In the order of their paths.
    pub files: Vec<ChangedFile>,
    /// Whether none of the paths that it was built from exists, so that nothing could be compared.
    pub is_moved: bool,
}

/// One file of a [`Status`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct ChangedFile {
    /// As the build found it, or would. A relative one starts in the folder where the build ran.
    pub path: PathBuf,
    /// How it differs.
    pub change: Change,
}

/// Compares one index with its files, by their sizes and times. To find new ones, it lists the folders as the
/// build did, and tells `warn` of any trouble there. What was read from a pipe is not compared.
///
/// # Errors
/// If the index cannot be opened or is from release 0.1, or a file or folder cannot be looked at.
pub fn status(index: impl AsRef<Path>, mut warn: impl FnMut(ReadWarning)) -> Result<Status> {
    status_of(index.as_ref(), &mut warn)
}

fn status_of(index: &Path, warn: &mut dyn FnMut(ReadWarning)) -> Result<Status> {
    let indexes = with_corpus!(AnyCorpus::open(&[index])?, |corpus| corpus.indexes);
    let mut lists = Vec::new();
    for index in &indexes {
        lists.extend(
            index.files.as_ref().ok_or_else(|| index.lacks("its files"))?.lists().map(|it| it.1),
        );
    }
    let all = differences(&lists, index, Meter::default(), warn)?;
    // If only some paths are gone, their files are missing.
    let has_paths = |it: &Difference<'_>| it.sources.paths().next().is_some();
    let is_moved = all.iter().any(has_paths) && all.iter().all(|it| it.sources.are_elsewhere());
    let mut files = Vec::new();
    for Difference { sources, inputs, stale, new } in all.iter().filter(|_| !is_moved) {
        let changed =
            |name: &[u8], change| ChangedFile { path: name.to_path_lossy().into(), change };
        files.extend(stale.iter().map(|&(file, change)| changed(sources.files.name(file), change)));
        files.extend(new.iter().map(|&place| changed(&inputs[place].name(), Change::New)));
    }
    files.sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
    Ok(Status { files, is_moved })
}
