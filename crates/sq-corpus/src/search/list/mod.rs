//! Patterns as people write them, one by one and in files.

mod batch;
mod cell;
mod heading;
mod lines;
mod numbered;
mod pattern;
mod quotes;
mod reader;
mod table;

pub use pattern::{MAX_PATTERN_BYTES, Pattern};
pub use reader::{PatternFormat, PatternList};
