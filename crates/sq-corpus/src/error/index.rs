//! Errors of index files.

use std::io;
use std::path::PathBuf;

use crate::printable::printable_path;

/// Why an index cannot be opened or written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum IndexError {
    /// The system cannot read it.
    #[error("cannot read {}: {error}", printable_path(path))]
    #[non_exhaustive]
    Read { path: PathBuf, error: io::Error },

    /// The system cannot write it, or a file that is no index has its place.
    #[error("cannot write {}: {error}", printable_path(path))]
    #[non_exhaustive]
    Write { path: PathBuf, error: io::Error },

    /// It is some other file.
    #[error("{} is not an index: sqx index makes one", printable_path(path))]
    #[non_exhaustive]
    NotAnIndex { path: PathBuf },

    /// It is cut, damaged, from a later release, or of other symbols than were asked for.
    #[error("{}: {error}", printable_path(path))]
    #[non_exhaustive]
    Unusable { path: PathBuf, error: sq_core::Error },

    /// It changed after it was written.
    #[error(
        "{} is damaged: it records the checksum {recorded:#018x}, and its bytes give {found:#018x}",
        printable_path(path)
    )]
    #[non_exhaustive]
    Checksum { path: PathBuf, recorded: u64, found: u64 },

    /// It comes from a release that did not store `what` is needed.
    #[error(
        "{} comes from an earlier release, which did not record {what}: the index must be built again",
        printable_path(path)
    )]
    #[non_exhaustive]
    TooOld { path: PathBuf, what: &'static str },

    /// A folder has no index in it.
    #[error("{} is a folder with no *.sqx index in it", printable_path(path))]
    #[non_exhaustive]
    EmptyFolder { path: PathBuf },

    /// The list of indexes is empty.
    #[error("no index was named")]
    #[non_exhaustive]
    NoIndexes,

    /// Two indexes have symbols of different types.
    #[error(
        "{} and {} cannot be searched together: their symbols differ in width",
        printable_path(first),
        printable_path(other)
    )]
    #[non_exhaustive]
    MixedWidths { first: PathBuf, other: PathBuf },
}
