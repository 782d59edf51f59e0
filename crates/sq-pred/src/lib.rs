#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod colored;
mod monotone;
mod router;
mod sequence;
mod set;
mod short_keys;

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

fn check_increasing(keys: &[u64]) -> Result<(), Error> {
    match keys.windows(2).position(|pair| pair[0] >= pair[1]) {
        Some(i) => Err(Error::not_increasing(i + 1, keys[i], keys[i + 1])),
        None => Ok(()),
    }
}
