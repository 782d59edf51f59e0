//! Aligned, shareable memory: the only storage that structures use.

mod buffer;
mod region;

pub use buffer::{Buffer, BufferMut, Line};
pub(crate) use region::Region;
pub use region::set_huge_pages;
