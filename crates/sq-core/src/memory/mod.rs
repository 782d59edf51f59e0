//! Aligned, shareable memory: the only storage that structures use.
//!
//! ```text
//! Buffer<u64>   Buffer<Line>       typed views, which a clone shares
//!     |             |
//! [.......|..................]     a Region: on the heap, on huge pages, or a mapped file
//! ```
//!
//! A built structure has a region for each buffer, and a loaded or mapped one a single region for the whole
//! file. A query cannot tell the difference.

mod buffer;
#[cfg(feature = "std")]
mod heap;
mod line;
#[cfg(feature = "mmap")]
mod mapping;
mod refused;
mod region;

pub use buffer::{Buffer, BufferMut};
#[cfg(feature = "std")]
pub use heap::release_freed_memory;
pub use line::Line;
#[cfg(feature = "mmap")]
pub(crate) use mapping::Mapping;
#[cfg(feature = "mmap")]
pub use mapping::set_cache_size;
pub use refused::{Refused, try_collect, try_extend, try_filled, try_reserve, try_resize};
pub(crate) use region::Region;
pub use region::set_huge_pages;
