//! Telling whether the files of an index are still as they were when it was built.

mod compare;
mod reported;
mod status;

pub use compare::Change;
pub use reported::ReportedFiles;
pub use status::{ChangedFile, Status, status};
