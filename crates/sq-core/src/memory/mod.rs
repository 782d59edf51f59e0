//! Aligned, shareable memory: the only storage that structures use.

mod buffer;
#[cfg(feature = "std")]
mod heap;
mod line;
mod refused;
mod region;

pub use buffer::{Buffer, BufferMut};
#[cfg(feature = "std")]
pub use heap::release_freed_memory;
pub use line::Line;
pub use refused::{Refused, try_collect, try_extend, try_filled, try_reserve, try_resize};
pub(crate) use region::Region;
pub use region::set_huge_pages;
