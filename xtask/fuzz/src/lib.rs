//! What the fuzzers share.

pub mod readers;
pub mod records;
#[cfg(feature = "structures")]
mod structures;

#[cfg(feature = "structures")]
pub use structures::open_and_query;
