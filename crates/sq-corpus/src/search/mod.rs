//! Counting and locating patterns.

mod count;
mod locate;
mod patterns;
mod probe;
mod query;

pub use locate::Hit;
pub use patterns::{Pattern, PatternFormat, PatternList};
pub use probe::Strand;
pub use query::{Search, SearchOptions};
