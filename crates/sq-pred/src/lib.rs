#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod blocks;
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
    let shares = sq_core::raw::parallel::shares(keys.len().saturating_sub(1), 1);
    let faults = sq_core::raw::parallel::map(shares, |share| {
        let pairs = keys[share.clone()].iter().zip(keys.iter().skip(share.start + 1));
        pairs.zip(share).find_map(|((key, next), i)| (key >= next).then_some(i))
    });
    match faults.into_iter().flatten().next() {
        Some(i) => Err(Error::not_increasing(i + 1, keys[i], keys[i + 1])),
        None => Ok(()),
    }
}
