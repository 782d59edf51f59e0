//! What a user should know, though the work goes on.

mod approximate;
mod read;
mod search;
mod stale;

pub use approximate::ApproximateWarning;
pub use read::{Concern, ReadWarning};
pub use search::{LackCause, RowDoubt, SearchWarning};
pub use stale::StaleWarning;
