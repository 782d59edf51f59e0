//! The file format, as `docs/format.md` specifies it.

#[cfg(all(feature = "std", unix))]
mod descriptor;
#[cfg(feature = "std")]
pub(crate) mod file;
pub(crate) mod header;
mod macros;
mod number;
pub(crate) mod part;
#[cfg(feature = "std")]
pub(crate) mod piecewise;
pub(crate) mod read;
pub(crate) mod reader;
#[cfg(feature = "std")]
pub(crate) mod replace;
#[cfg(feature = "serde")]
pub(crate) mod serde;
pub(crate) mod write;

const LINE_BYTES: usize = 64;
const CHECKSUM_BYTES: usize = 8;

/// What the start of a section of `len` bytes is a multiple of: a cache line, so that a mapped line is
/// one, unless the padding would be most of a small file.
const fn section_alignment(len: usize) -> usize {
    if len < LINE_BYTES { size_of::<u64>() } else { LINE_BYTES }
}
