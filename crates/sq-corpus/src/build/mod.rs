//! From files to an index, within a budget of memory.
//!
//! `run` lists the files, and `sizes` refuses a document that could never fit. Then `bytes` or `tokens` reads
//! each file into the `builder`, which builds and writes a shard whenever the budget is full.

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
