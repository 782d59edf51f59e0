//! Errors in the files that users give.

use std::io;

use crate::misread::Misread;
use crate::printable::article;

/// Why a file of documents or patterns cannot be read. Each `file` is [printable](crate::printable).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum ReadError {
    /// The system cannot read it, or it is packed and damaged.
    #[error("cannot read {file}: {error}")]
    #[non_exhaustive]
    Io { file: String, error: io::Error },

    /// A folder cannot be listed. The message names it.
    #[error("cannot read {message}")]
    #[non_exhaustive]
    Folder { message: String },

    /// It is in an encoding that it does not declare.
    #[error("{file}: {misread}")]
    #[non_exhaustive]
    Encoding { file: String, misread: Misread },

    /// A line, counted from 1, breaks the rules of the file's format.
    #[error("{file}:{line}: {why}")]
    #[non_exhaustive]
    Line { file: String, line: u64, why: String },

    /// A FASTQ record, counted from 1, is faulty.
    #[error("{file}: FASTQ record {record}: {why}")]
    #[non_exhaustive]
    FastqRecord { file: String, record: u64, why: String },

    /// It breaks the rules of its format, or holds what an index cannot.
    #[error("{file}: {why}")]
    #[non_exhaustive]
    Malformed { file: String, why: String },

    /// It is in a well-known format, and not in the one asked for.
    #[error("{file}: looks like {} {format} file; {advice}", article(format))]
    #[non_exhaustive]
    OtherFormat { file: String, format: &'static str, advice: &'static str },

    /// It ends inside a token.
    #[error(
        "cannot read {file} as u{bits} tokens: its length, {len}, is not a multiple of {} bytes",
        bits / 8
    )]
    #[non_exhaustive]
    PartialToken { file: String, bits: u32, len: u64 },
}

impl ReadError {
    /// The message, for a warning that names the file itself.
    pub(crate) fn without_file(&self) -> String {
        match self {
            Self::Io { error, .. } => error.to_string(),
            Self::Encoding { misread, .. } => misread.to_string(),
            Self::Line { line, why, .. } => format!("line {line}: {why}"),
            Self::FastqRecord { record, why, .. } => format!("FASTQ record {record}: {why}"),
            Self::Malformed { why, .. } => why.clone(),
            Self::OtherFormat { format, advice, .. } => format!("looks like {format}; {advice}"),
            Self::Folder { .. } | Self::PartialToken { .. } => self.to_string(),
        }
    }
}
