#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod approximate;
mod batch;
mod classes;
#[cfg(feature = "regex")]
mod expression;
mod matches;
mod ngrams;
mod oriented;
mod shards;
mod strand;

pub use approximate::{Approximate, ApproximateHit, Candidates, Operation};
pub use classes::SymbolClasses;
#[cfg(feature = "regex")]
pub use expression::*;
pub use matches::{Match, Matcher};
pub use ngrams::*;
pub use oriented::{Oriented, as_stored};
pub use shards::{Reversed, Shards};
pub use sq_core::{Error, Symbol};
pub use strand::{Strand, reverse_complement};
