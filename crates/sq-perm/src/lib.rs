#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod chunked;
mod chunks;
mod mapping;
mod options;
mod permutation;
mod sequence;
mod shortcuts;

pub use options::{Form, Options};
pub use permutation::Permutation;
pub use sequence::PermSequence;
pub use sq_core::{Error, Iter, Persist, Sequence, SpaceReport, Symbol, set_huge_pages};

/// What the other `sq` crates build their structures from. Outside the compatibility promise.
#[doc(hidden)]
pub mod raw {
    pub use crate::chunked::Chunked;
    pub use crate::chunks::{Chunk, ChunkCounts, ChunkIndex, List};
    pub use crate::mapping::Mapping;
    pub use crate::shortcuts::{Inverted, Shortcuts};
}
