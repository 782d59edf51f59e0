//! Every structure behind one interface: build it from a fixed input, open it, check it and query it.
//! The golden files, the tests of damaged files, the fuzzers and `cargo xtask verify` all go through here.

mod inputs;
mod register;
mod specimen;
mod subjects;

pub use register::{all, large, small};
pub use specimen::{Instance, Route, Specimen};
pub use subjects::Subject;

/// The length and the checksum of a file, which stand in for a golden file that would be large.
pub fn summary(file: &[u8]) -> String {
    let checksum = u64::from_le_bytes(*file.last_chunk().expect("a file ends with its checksum"));
    format!("{} bytes, checksum {checksum:016x}\n", file.len())
}
