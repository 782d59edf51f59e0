//! Errors of patterns and of the options of a search.

/// Why a pattern or an option does not suit the corpus. Names and patterns are
/// [printable](crate::printable).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum SearchError {
    /// A pattern has no symbols.
    #[error("a pattern is empty")]
    #[non_exhaustive]
    EmptyPattern,

    /// A pattern, or a line of a file of them, is past the limit.
    #[error("a pattern is longer than the limit of {} MiB; cut it into pieces", limit >> 20)]
    #[non_exhaustive]
    PatternTooLong { limit: usize },

    /// A read is past the limit.
    #[error("the read {name} is longer than the limit of {} MiB; cut it into pieces", limit >> 20)]
    #[non_exhaustive]
    ReadTooLong { name: String, limit: usize },

    /// A word of a pattern is no integer that the index could hold.
    #[error("'{word}' is not a token: this index holds integers up to {largest}")]
    #[non_exhaustive]
    NotAToken { word: String, largest: u64 },

    /// An option for DNA was given for tokens.
    #[error("{option} is for DNA, but this is an index of tokens")]
    #[non_exhaustive]
    DnaOptionOnTokens { option: &'static str },

    /// An option for DNA was given with a pattern that has another letter.
    #[error("{option} is for DNA, but {pattern} has '{}'", letter.escape_ascii())]
    #[non_exhaustive]
    NotDna { option: &'static str, pattern: String, letter: u8 },

    /// FASTA or FASTQ patterns were given for tokens.
    #[error("an index of tokens cannot be searched for reads")]
    #[non_exhaustive]
    ReadsOnTokens,

    /// The pattern on a line of a file, counted from 1, is faulty.
    #[error("{file}:{line}: {error}")]
    #[non_exhaustive]
    InFile { file: String, line: u64, error: Box<SearchError> },
}
