//! From the current level to a token, and into code compiled for it.
#![allow(unsafe_code)]

use crate::Portable;
#[cfg(target_arch = "x86_64")]
use crate::{CpuLevel, x86::V3};

/// The token of the current level.
#[derive(Clone, Copy, Debug)]
pub enum Token {
    /// Any CPU.
    Portable(Portable),
    /// x86-64-v3 without PDEP.
    #[cfg(target_arch = "x86_64")]
    V3NoPdep(V3<false>),
    /// x86-64-v3.
    #[cfg(target_arch = "x86_64")]
    V3(V3<true>),
}

impl Token {
    /// Costs one load and one comparison.
    #[inline(always)]
    pub fn current() -> Self {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `CpuLevel::current` returns only levels that the CPU supports.
        unsafe {
            match CpuLevel::current() {
                CpuLevel::X86V3 => return Self::V3(V3::new_unchecked()),
                CpuLevel::X86V3NoPdep => return Self::V3NoPdep(V3::new_unchecked()),
                CpuLevel::Portable => {}
            }
        }
        Self::Portable(Portable)
    }
}

/// Evaluates an expression with the [`Cpu`](crate::Cpu) token of the current level, in a function
/// compiled for that level.
///
/// The expression is the body of a `move` closure, and is compiled once per level. Dispatch once per
/// outermost operation: a whole query, batch or build.
///
/// ```
/// use sq_broadword::{Cpu, dispatch};
///
/// #[inline(always)]
/// fn ones(cpu: impl Cpu, words: &[u64]) -> usize {
///     let mut sum = 0;
///     for &word in words {
///         sum += cpu.popcount(word);
///     }
///     sum
/// }
///
/// let words = &[0b101, u64::MAX];
/// assert_eq!(dispatch!(|cpu| ones(cpu, words)), 66);
/// ```
#[macro_export]
macro_rules! dispatch {
    (|$cpu:ident| $body:expr) => {
        $crate::dispatch_over_levels!($cpu, $body)
    };
}

#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
#[macro_export]
macro_rules! dispatch_over_levels {
    ($cpu:ident, $body:expr) => {
        $crate::dispatch_over_tokens!($cpu, $body, V3 V3NoPdep Portable)
    };
}

#[cfg(not(target_arch = "x86_64"))]
#[doc(hidden)]
#[macro_export]
macro_rules! dispatch_over_levels {
    ($cpu:ident, $body:expr) => {
        $crate::dispatch_over_tokens!($cpu, $body, Portable)
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! dispatch_over_tokens {
    ($cpu:ident, $body:expr, $($token:ident)+) => {
        match $crate::raw::Token::current() {
            $($crate::raw::Token::$token($cpu) => $crate::Cpu::enter($cpu, #[inline(always)] move || $body),)+
        }
    };
}
