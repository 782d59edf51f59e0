#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod entropy;

pub use entropy::entropy;
pub use sq_core::{Error, Iter, Persist, Sequence, SpaceReport, Symbol, set_huge_pages};
