#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod blocks;
mod colored;
mod increasing;
mod monotone;
mod router;
mod sequence;
mod set;

pub use colored::ColoredPredecessor;
pub use monotone::MonotoneHash;
pub use sequence::{Options, PredSequence};
pub use set::PredSet;
pub use sq_core::{Error, Iter, Persist, Sequence, SpaceReport, Symbol, set_huge_pages};

/// What the other `sq` crates build their structures from. Outside the compatibility promise.
#[doc(hidden)]
pub mod raw {
    pub use crate::monotone::{HashFamily, HashFamilyBuilder, Member};
}
