//! What a user should know, though the work goes on.

mod read;
mod search;

pub use read::{Concern, ReadWarning};
pub use search::SearchWarning;
