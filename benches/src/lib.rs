//! The benchmarks of `sq`: suites of contenders, and two ways to time them.
//!
//! - [`harness`] knows no structure. A contender is a size, a build cost and named operations.
//! - [`workloads`] holds each kind of data, its queries, and the operations of any `sq` type on it.
//! - `peers`, behind the feature of that name, holds the contenders for other libraries.
//! - [`suites`] says who runs on what.
//! - [`report`] makes tables and plots of the figures, and writes them into the documentation.
//!
//! The binary `sq-compare` times the suites side by side; `cargo bench` hands them to criterion.

pub mod harness;
#[cfg(feature = "peers")]
pub mod peers;
pub mod report;
pub mod suites;
pub mod workloads;
