#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod entropy;
mod h0;
mod hk;

pub use entropy::entropy;
pub use h0::{H0Options, H0Sequence, H0Wavelet, H0WaveletOptions};
pub use hk::{HkOptions, HkSequence, HkSmallOptions, HkSmallSequence, HkText, HkTextOptions};
pub use sq_core::{Error, Iter, Persist, Sequence, SpaceReport, Symbol, set_huge_pages};
pub use sq_perm::Form;

/// What the other `sq` crates build their structures from. Outside the compatibility promise.
#[doc(hidden)]
pub mod raw {
    pub use crate::h0::Partition;
}
