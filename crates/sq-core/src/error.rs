//! The one error type.

use alloc::string::String;

/// Why a structure could not be built, saved or opened.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its fields are")]
pub enum Error {
    /// Keys or positions that must be strictly increasing are not.
    #[error("value {found} at index {index} is not greater than the {previous} before it")]
    #[non_exhaustive]
    NotIncreasing { index: usize, previous: u64, found: u64 },

    /// A value is too large for its place.
    #[error("value {found} at index {index} is out of range: it must be below {limit}")]
    #[non_exhaustive]
    OutOfRange { index: usize, found: u64, limit: u64 },

    /// Values that must be distinct are not.
    #[error("value {found} at index {index} occurs earlier too")]
    #[non_exhaustive]
    Repeated { index: usize, found: u64 },

    /// An argument or option is not allowed.
    #[error("{name} is {found}, but must be {expected}")]
    #[non_exhaustive]
    InvalidArgument { name: &'static str, expected: String, found: u64 },

    /// The input is beyond what the structure can hold.
    #[error("{found} {what} are more than the limit of {limit}: {advice}")]
    #[non_exhaustive]
    LimitExceeded { what: &'static str, found: u64, limit: u64, advice: &'static str },

    /// The bytes do not start as an `sq` file does.
    #[error("not an sq file: it does not start with the sq signature")]
    NotSqFile,

    /// The file holds another structure.
    #[error("wrong structure: expected {expected}, found {found}")]
    #[non_exhaustive]
    WrongStructure { expected: &'static str, found: String },

    /// The file holds the right structure over another symbol type.
    #[error("wrong symbol width: expected {expected} bits, found {found}")]
    #[non_exhaustive]
    WrongSymbolWidth { expected: u32, found: u32 },

    /// The file comes from a later release.
    #[error(
        "newer version: the file has {what} version {found}, and this release reads up to {supported}"
    )]
    #[non_exhaustive]
    NewerVersion { what: &'static str, supported: u32, found: u32 },

    /// The file was cut.
    #[error("truncated file: expected {expected} bytes, found {found}")]
    #[non_exhaustive]
    Truncated { expected: u64, found: u64 },

    /// The file changed after it was written.
    #[error("checksum mismatch: the file records {expected:#018x}, its bytes give {found:#018x}")]
    #[non_exhaustive]
    Checksum { expected: u64, found: u64 },

    /// The parts of the file contradict each other.
    #[error("damaged file: {reason}")]
    #[non_exhaustive]
    Damaged { reason: &'static str },

    /// The operating system refused to read or write a file.
    #[cfg(feature = "std")]
    #[error("{}: {error}", path.display())]
    #[non_exhaustive]
    Io { path: std::path::PathBuf, error: std::io::Error },
}

/// Constructors for the other `sq` crates. Outside the compatibility promise.
#[doc(hidden)]
impl Error {
    pub fn not_increasing(index: usize, previous: u64, found: u64) -> Self {
        Self::NotIncreasing { index, previous, found }
    }

    pub fn out_of_range(index: usize, found: u64, limit: u64) -> Self {
        Self::OutOfRange { index, found, limit }
    }

    pub fn repeated(index: usize, found: u64) -> Self {
        Self::Repeated { index, found }
    }

    pub fn invalid_argument(name: &'static str, expected: impl Into<String>, found: u64) -> Self {
        Self::InvalidArgument { name, expected: expected.into(), found }
    }

    pub fn limit_exceeded(
        what: &'static str,
        found: u64,
        limit: u64,
        advice: &'static str,
    ) -> Self {
        Self::LimitExceeded { what, found, limit, advice }
    }

    pub fn damaged(reason: &'static str) -> Self {
        Self::Damaged { reason }
    }

    #[cfg(feature = "std")]
    pub fn io(path: &std::path::Path, error: std::io::Error) -> Self {
        Self::Io { path: path.into(), error }
    }
}
