//! The one error type.

use alloc::string::String;
use core::fmt;

/// Why a structure could not be built, saved or opened.
///
/// Match on the variants and their numbers. The wording of messages, and of the fields that are text, may
/// improve between releases.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// Keys or positions that must be strictly increasing are not.
    #[non_exhaustive]
    NotIncreasing {
        /// Where in the input.
        index: usize,
        /// The value before that.
        previous: u64,
        /// The value there.
        found: u64,
    },

    /// A value is too large for its place.
    #[non_exhaustive]
    OutOfRange {
        /// Where in the input.
        index: usize,
        /// The value there.
        found: u64,
        /// What it must be below.
        limit: u64,
    },

    /// Values that must be distinct are not.
    #[non_exhaustive]
    Repeated {
        /// Where in the input a value occurs again.
        index: usize,
        /// That value.
        found: u64,
    },

    /// An argument or option is not allowed.
    #[non_exhaustive]
    InvalidArgument {
        /// Which one.
        name: &'static str,
        /// What it may be.
        expected: String,
        /// What it is.
        found: u64,
    },

    /// The input is beyond what the structure can hold.
    #[non_exhaustive]
    LimitExceeded {
        /// What there are too many of.
        what: &'static str,
        /// How many there are.
        found: u64,
        /// How many there may be.
        limit: u64,
        /// What to do instead.
        advice: &'static str,
    },

    /// The system refused the memory to load a file or to sort suffixes. Elsewhere a refusal aborts, as in `Vec`.
    #[non_exhaustive]
    OutOfMemory {
        /// What the memory was for.
        what: &'static str,
    },

    /// The bytes do not start as an `sq` file does.
    #[non_exhaustive]
    NotSqFile,

    /// The file holds another structure.
    #[non_exhaustive]
    WrongStructure {
        /// The name of the type that was asked for.
        expected: &'static str,
        /// The name in the file.
        found: String,
    },

    /// The file holds the right structure over another symbol type.
    #[non_exhaustive]
    WrongSymbolWidth {
        /// The bits of the symbol type that was asked for.
        expected: u32,
        /// The bits of the file's.
        found: u32,
    },

    /// The file comes from a later release.
    #[non_exhaustive]
    NewerVersion {
        /// `format` for the container, or `layout` for the structure in it.
        what: &'static str,
        /// The last version that this release reads.
        supported: u32,
        /// The version of the file.
        found: u32,
    },

    /// The file was cut.
    #[non_exhaustive]
    Truncated {
        /// The bytes that its header announces, or that a header takes.
        expected: u64,
        /// The bytes that it has.
        found: u64,
    },

    /// The file changed after it was written.
    #[non_exhaustive]
    Checksum {
        /// The checksum that the file records.
        expected: u64,
        /// The checksum of its bytes.
        found: u64,
    },

    /// The parts of the file contradict each other.
    #[non_exhaustive]
    Damaged {
        /// The first contradiction.
        reason: &'static str,
    },

    /// The operating system refused to read or write a file, or to give the memory to load it.
    #[cfg(feature = "std")]
    #[non_exhaustive]
    Io {
        /// The file.
        path: std::path::PathBuf,
        /// The refusal. The message includes it, so it is not also the error's `source`.
        error: std::io::Error,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotIncreasing { index, previous, found } => write!(
                f,
                "value {found} at index {index} is not greater than the {previous} before it"
            ),
            Self::OutOfRange { index, found, limit } => write!(
                f,
                "value {found} at index {index} is out of range: it must be below {limit}"
            ),
            Self::Repeated { index, found } => {
                write!(f, "value {found} at index {index} occurs earlier too")
            }
            Self::InvalidArgument { name, expected, found } => {
                write!(f, "{name} is {found}, but must be {expected}")
            }
            Self::LimitExceeded { what, found, limit, advice } => {
                write!(f, "{found} {what} are more than the limit of {limit}: {advice}")
            }
            Self::OutOfMemory { what } => write!(f, "out of memory for {what}"),
            Self::NotSqFile => write!(f, "not an sq file: it does not start with the sq signature"),
            Self::WrongStructure { expected, found } => {
                write!(f, "wrong structure: expected {expected}, found {found}")
            }
            Self::WrongSymbolWidth { expected, found } => {
                write!(f, "wrong symbol width: expected {expected} bits, found {found}")
            }
            Self::NewerVersion { what, supported, found } => write!(
                f,
                "newer version: the file has {what} version {found}, \
                 and this release reads up to {supported}"
            ),
            Self::Truncated { expected, found } => {
                write!(f, "truncated file: expected {expected} bytes, found {found}")
            }
            Self::Checksum { expected, found } => write!(
                f,
                "checksum mismatch: the file records {expected:#018x}, its bytes give {found:#018x}"
            ),
            Self::Damaged { reason } => write!(f, "damaged file: {reason}"),
            #[cfg(feature = "std")]
            Self::Io { path, error } => write!(f, "{}: {error}", path.display()),
        }
    }
}

impl core::error::Error for Error {}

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

    pub fn out_of_memory(what: &'static str) -> Self {
        Self::OutOfMemory { what }
    }

    pub fn damaged(reason: &'static str) -> Self {
        Self::Damaged { reason }
    }

    #[cfg(feature = "std")]
    pub fn io(path: &std::path::Path, error: std::io::Error) -> Self {
        Self::Io { path: path.into(), error }
    }
}
