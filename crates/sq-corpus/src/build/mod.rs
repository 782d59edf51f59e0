//! From files to an index, within a budget of memory.

mod budget;
mod builder;
mod bytes;
mod options;
mod reading;
mod report;
mod run;
mod sizes;
mod tokens;

pub use builder::Summary;
pub use options::{BuildOptions, Format};
pub use report::{Event, Progress, Step};
pub use run::build;
