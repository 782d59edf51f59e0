#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod alphabet;
mod coded;

#[doc(hidden)]
pub use alloc::vec::Vec;

pub use alphabet::Alphabet;
pub use coded::{CodeSequence, Coded, Walk};
