//! Warnings of the files that users give.

use std::fmt;

use crate::misread::Misread;
use crate::printable::article;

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

    /// A rule of a file such as `.gitignore` is faulty.
    #[non_exhaustive]
    Walk {
        /// The file and the fault.
        message: String,
    },

    /// The index has no symbols.
    #[non_exhaustive]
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
    #[non_exhaustive]
    OldLineEnds,

    /// It is in a well-known format, which is not read, or not without an option.
    #[error("looks like {} {format} file, and is indexed as it is; {advice}", article(format))]
    #[non_exhaustive]
    UnreadFormat { format: &'static str, advice: &'static str },

    /// It is of `bgzip`, and lacks the empty block that shows it to be whole.
    #[error("lacks the end block of bgzip, so it may be truncated; all that it holds is read")]
    #[non_exhaustive]
    NoEndBlock,

    /// Titles or comments stand among its records.
    #[error(
        "skipped {lines} title or comment line{}, from line {first} on; --format text keeps every line",
        if *lines == 1 { "" } else { "s" }
    )]
    #[non_exhaustive]
    SkippedLines { lines: u64, first: u64 },

    /// It is read as records, but may be text.
    #[error("read as FASTA, but may be text; --format text or --format fasta settles it")]
    #[non_exhaustive]
    PerhapsText,

    /// It is read as text, but may be records.
    #[error("read as text, but may be FASTA or FASTQ; --format fasta or --format text settles it")]
    #[non_exhaustive]
    PerhapsRecords,

    /// It is in a folder and starts as records do, but is faulty.
    #[error("read as text, since its records are faulty: {why}")]
    #[non_exhaustive]
    FaultyRecords { why: String },

    /// It is in a folder, and cannot be read.
    #[error("left out: {why}")]
    #[non_exhaustive]
    LeftOut { why: String },

    /// It is a folder with more symbolic links than files.
    #[error("its symbolic links, {count} in all, are left out; --follow takes what they point to")]
    #[non_exhaustive]
    Links { count: usize },

    /// An escape in a line of JSON stands for half of a character.
    #[error("line {line} has an escape for half a character, which is read as U+FFFD")]
    #[non_exhaustive]
    HalfCharacter { line: u64 },

    /// It is a file of tokens that the separator does not cut.
    #[error("has no token {separator}, so it is one document; check --separator")]
    #[non_exhaustive]
    NoSeparator { separator: u64 },

    /// It is a `.bin` of Megatron that is longer than its `.idx` says.
    #[error("its last tokens are in no document of its .idx, and are left out")]
    #[non_exhaustive]
    UnlistedTokens,

    /// It is a `.bin` of Megatron whose sequences have gaps between them, or overlap.
    #[error("its .idx leaves out some of its tokens, or lists some twice")]
    #[non_exhaustive]
    MislistedTokens,

    /// Its name says FASTA or FASTQ, and its contents do not.
    #[error("read as text, since it does not start with > or @")]
    #[non_exhaustive]
    ReadAsText,

    /// It is FASTA or FASTQ, in a folder that holds text too.
    #[error("read as FASTA or FASTQ; --format text keeps the lines")]
    #[non_exhaustive]
    ReadAsRecords,

    /// It is a document with more symbols than a shard should have.
    #[error(
        "is longer than --shard-size, and gets a shard of its own, since a document is never cut"
    )]
    #[non_exhaustive]
    LongerThanShard,

    /// An earlier record has the same name.
    #[error(
        "repeated name; every record is indexed, sqx locate --with-file tells them apart, and sqx extract needs --file or --nth"
    )]
    #[non_exhaustive]
    RepeatedName,
}

impl Concern {
    /// Whether both are given as one warning.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        match self {
            Self::Misread(_) | Self::UnreadFormat { .. } => self == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}
