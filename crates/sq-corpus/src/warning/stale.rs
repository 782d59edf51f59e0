//! Warnings of files that are no longer as they were indexed.

/// Some files that a search reported are not as they were when the index was built. `file` is the first of the
/// `count`. Names are [printable](crate::printable).
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum StaleWarning {
    /// Their size or time of modification differs.
    #[error(
        "{} changed since {index} was built, so the results may be out of date; sqx status lists all changes",
        subject(file, *count)
    )]
    #[non_exhaustive]
    Changed { index: String, file: String, count: usize },

    /// They are missing.
    #[error(
        "{} gone since {index} was built, so the results may be out of date; sqx status lists all changes",
        subject(file, *count)
    )]
    #[non_exhaustive]
    Missing { index: String, file: String, count: usize },
}

fn subject(file: &str, count: usize) -> String {
    match count {
        0 | 1 => format!("{file} has"),
        2 => format!("{file} and 1 more file have"),
        _ => format!("{file} and {} more files have", count - 1),
    }
}
