//! The lines that hold a pattern, as grep finds them.

mod search;
mod shard;

pub use search::{Line, LineSearch};
