//! Errors of a search for lines.

use sq_search::ExpressionError;

/// Why the patterns or the filters of a search for lines are refused. Paths and globs are
/// [printable](crate::printable).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum LineError {
    /// The patterns make no expression.
    #[error(transparent)]
    Expression(#[from] ExpressionError),

    /// A file of patterns is past the limit.
    #[error("{file}: too large a search: the limit on all patterns together is {limit} bytes")]
    #[non_exhaustive]
    LongFile { file: String, limit: usize },

    /// A glob is faulty, or a file type is unknown.
    #[error("{message}")]
    #[non_exhaustive]
    Filter { message: String },

    /// No document has this path or lies below it. `example` is the name of one that there is.
    #[error("the index has no file or folder {path}; its names are like {example}")]
    #[non_exhaustive]
    NoSuchPath { path: String, example: String },
}
