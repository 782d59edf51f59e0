#![doc = include_str!("../README.md")]
#![no_std]

#[cfg(feature = "std")]
extern crate std;

mod cpu;
mod dispatch;
mod fields;
mod level;
mod planes;
#[cfg(target_arch = "x86_64")]
mod popcnt;
mod portable;
mod prefetch;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use cpu::{Cpu, bit_width, low_mask};
pub use fields::Fields;
pub use level::CpuLevel;
pub use portable::Portable;
pub use prefetch::prefetch;

/// What `dispatch!` expands to. Outside the compatibility promise.
#[doc(hidden)]
pub mod raw {
    pub use crate::dispatch::apart;
    #[cfg(target_arch = "x86_64")]
    pub use crate::dispatch::{best_token, lesser_token, popcount_token};
    pub use crate::planes::project_planes;
    #[cfg(target_arch = "x86_64")]
    pub use crate::{popcnt::Popcnt, x86::V3};
}
