//! Every structure behind one interface: build it from a fixed input, open it, check it and query it.
//! The golden files, the tests of damaged files, the fuzzers and `cargo xtask verify` all go through here.

#[cfg(feature = "register")]
mod register;
mod subjects;

#[cfg(feature = "register")]
pub use register::{Instance, Route, Specimen, all, large, small, summary};
pub use subjects::Subject;
