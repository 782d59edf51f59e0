//! From files to an index, within a budget of memory.

mod budget;
mod builder;
mod options;
mod reading;
mod report;
mod run;

pub use builder::Summary;
pub use options::{BuildOptions, Format};
pub use report::{Event, Progress, Step};
pub use run::build;
