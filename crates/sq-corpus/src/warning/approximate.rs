//! Warnings of searches with errors and for maximal matches.

/// Something that makes such a search slower, or find less, than is expected.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum ApproximateWarning {
    /// Some index is an ordinary one.
    #[error("this search would be faster on an index built with --bidirectional")]
    #[non_exhaustive]
    NotBidirectional,

    /// Some patterns are no longer than the distance.
    #[error(
        "{count} {} no longer than the distance, {distance}, and got no hits",
        if *count == 1 { "pattern is" } else { "patterns are" }
    )]
    #[non_exhaustive]
    TooShort { count: usize, distance: usize },
}
