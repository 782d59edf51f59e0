#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(target_endian = "big")]
compile_error!("sq reads its little-endian files in place, so it needs a little-endian target");

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod batch;
mod bitmap;
mod error;
mod format;
mod iter;
mod memory;
mod parallel;
mod persist;
mod sequence;
mod space;
mod symbol;

pub use bitmap::Bitmap;
pub use error::Error;
pub use iter::{Iter, Ones};
pub use memory::set_huge_pages;
pub use persist::Persist;
pub use sequence::Sequence;
pub use space::SpaceReport;
pub use symbol::Symbol;

/// What the other `sq` crates build their structures from. Outside the compatibility promise.
#[doc(hidden)]
pub mod raw {

    /// Overlapping the cache misses of many queries.
    pub mod batch {
        pub use crate::batch::{BATCH_CHUNK, PREFETCH_DISTANCE, pipeline};
    }

    /// Describing a structure's parts, and writing and reading its file.
    pub mod format {
        #[cfg(feature = "std")]
        pub use crate::format::file::replace_atomically;
        pub use crate::format::header::check_kind;
        pub use crate::format::part::{Part, Sink, Structure, ensure};
        #[cfg(feature = "std")]
        pub use crate::format::piecewise::{PiecewiseWriter, checksums};
        pub use crate::format::read::{Source, from_bytes_unverified};
        #[cfg(feature = "serde")]
        pub use crate::format::serde::{deserialize, serialize};
        pub use crate::format::write::layout_version;
        #[cfg(feature = "serde")]
        pub use serde;
    }

    /// Aligned arrays, which are either allocated or part of a mapped file.
    pub mod memory {
        #[cfg(feature = "std")]
        pub use crate::memory::release_freed_memory;
        pub use crate::memory::{Buffer, BufferMut, Line};
        pub use bytemuck::{self, Pod};
    }

    /// Sharing a build among threads.
    pub mod parallel {
        pub use crate::parallel::*;
    }
}
