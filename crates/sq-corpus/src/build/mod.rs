//! From files to an index, within a budget of memory.
//!
//! `job` is what the caller sets up. `run` lists the files, and `sizes` refuses a document that could never fit.
//! Then `bytes`, `json` or `tokens` reads each file, or a program fills a `feed`. Text may go through
//! `tokenizing`. The `builder` gathers the documents, and hands each full shard to the `workers`.

mod budget;
mod builder;
mod bytes;
mod feed;
mod job;
mod json;
mod options;
mod reading;
mod report;
mod run;
mod sizes;
mod tokenizing;
mod tokens;
mod workers;

pub use builder::Summary;
pub use feed::{Contents, Feed};
pub use job::{Build, build};
pub use options::{BuildOptions, Format};
pub use report::{Event, Progress, Step};
pub use tokenizing::Tokenizer;
