//! Warnings of the files that users give.

use std::fmt;

use crate::misread::Misread;

/// Something in the input that may make a search find less than is expected.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ReadWarning {
    /// One concern, with all the files or documents that it is about.
    #[non_exhaustive]
    About {
        /// The first of them, [printable](crate::printable).
        name: String,
        /// How many more there are.
        others: usize,
        /// What was noticed. Its details are those of the first.
        concern: Concern,
    },

    /// A rule of a file such as `.gitignore` is faulty, or links form a loop.
    #[non_exhaustive]
    Walk {
        /// The file and the fault.
        message: String,
    },

    /// The index has no symbols.
    EmptyInput,
}

impl ReadWarning {
    pub(crate) fn about(name: &str, concern: Concern) -> Self {
        Self::About { name: name.into(), others: 0, concern }
    }
}

impl fmt::Display for ReadWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::About { name, others: 0, concern } => write!(f, "{name}: {concern}"),
            Self::About { name, others, concern } => {
                write!(f, "{name} and {others} more: {concern}")
            }
            Self::Walk { message } => f.write_str(message),
            Self::EmptyInput => f.write_str("the input is empty, so no search will find anything"),
        }
    }
}

/// What was noticed about a file or a document.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum Concern {
    /// Its text is not UTF-8, and was not transcoded.
    #[error("{0}")]
    Misread(Misread),

    /// Some of its bytes mean nothing in its encoding.
    #[error("some bytes are not {encoding}, and are read as U+FFFD; check --encoding")]
    #[non_exhaustive]
    FaultyBytes { encoding: &'static str },

    /// It has the line ends of the classic Mac OS.
    #[error("its lines end in CR alone, so grep takes it for one line")]
    OldLineEnds,

    /// It is in a well-known format, which is not read.
    #[error("looks like a {format} file, and is indexed as it is")]
    #[non_exhaustive]
    UnreadFormat { format: &'static str },

    /// Its name says FASTA or FASTQ, and its contents do not.
    #[error("read as text, since it does not start with > or @")]
    ReadAsText,

    /// It is FASTA or FASTQ, in a folder that holds text too.
    #[error("read as FASTA or FASTQ; --format text keeps the lines")]
    ReadAsRecords,

    /// An earlier record has the same name.
    #[error("repeated name; every record is indexed, and extract needs --nth")]
    RepeatedName,
}
