//! Warnings of patterns.

use super::read::ReadWarning;
use crate::misread::Misread;

/// Something that may make a search find other than is expected. Names and patterns are
/// [printable](crate::printable), and lines count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum SearchWarning {
    /// Of reading a file of patterns.
    #[error("{0}")]
    Read(ReadWarning),

    /// A pattern is the name of an index.
    #[error("{pattern} is taken as a pattern; --also adds an index")]
    #[non_exhaustive]
    IndexAsPattern { pattern: String },

    /// The files of patterns are empty.
    #[error("there are no patterns in the files of -f")]
    NoPatterns,

    /// The first line of a file that is not UTF-8.
    #[error("{file}:{line}: {}", Misread::CodePage)]
    #[non_exhaustive]
    NotUtf8 { file: String, line: u64 },

    /// The first line of a file that starts or ends with a space.
    #[error("{file}:{line}: spaces around a pattern are part of it")]
    #[non_exhaustive]
    SpacesAround { file: String, line: u64 },
}
