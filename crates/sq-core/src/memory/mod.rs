//! Aligned, shareable memory: the only storage that structures use.

mod buffer;
#[cfg(feature = "std")]
mod heap;
mod region;

pub(crate) use buffer::check_addressable;
pub use buffer::{Buffer, BufferMut, Line};
#[cfg(feature = "std")]
pub use heap::release_freed_memory;
pub(crate) use region::Region;
pub use region::set_huge_pages;
