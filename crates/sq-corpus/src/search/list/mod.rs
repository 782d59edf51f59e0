//! Patterns as people write them, one by one and in files.

mod batch;
mod cell;
mod lines;
mod pattern;
mod reader;
mod table;

pub use pattern::{MAX_PATTERN_BYTES, Pattern};
pub use reader::{PatternFormat, PatternList};
