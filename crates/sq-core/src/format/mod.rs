//! The file format, as `docs/format.md` specifies it.

#[cfg(feature = "std")]
pub(crate) mod file;
pub(crate) mod header;
mod macros;
pub(crate) mod part;
#[cfg(feature = "std")]
pub(crate) mod piecewise;
pub(crate) mod read;
#[cfg(feature = "serde")]
pub(crate) mod serde;
pub(crate) mod write;

/// Sections start on multiples of this, so that a mapped line is a cache line.
const SECTION_ALIGNMENT: usize = 64;
const CHECKSUM_BYTES: usize = 8;
