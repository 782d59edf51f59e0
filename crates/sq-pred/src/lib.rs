#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod hash;
mod router;
mod set;
mod short_keys;

pub use set::PredSet;
pub use sq_core::{Error, Iter, Persist, Sequence, SpaceReport, Symbol, set_huge_pages};
