//! Errors of searches with errors.

/// Why a search with errors cannot be made. Patterns are [printable](crate::printable).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum ApproximateError {
    /// The distance is past its limit.
    #[error("{option} is {distance}, but the limit is {limit}")]
    #[non_exhaustive]
    TooFar { option: &'static str, distance: usize, limit: usize },

    /// A pattern is no longer than the distance.
    #[error(
        "the pattern '{pattern}' is no longer than the distance, {distance}, so it would fit everywhere"
    )]
    #[non_exhaustive]
    TooShort { pattern: String, distance: usize },

    /// Degenerate letters were asked of tokens.
    #[error("--degenerate is for DNA, but this is an index of tokens")]
    #[non_exhaustive]
    DegenerateTokens,
}
