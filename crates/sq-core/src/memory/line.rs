//! The unit in which memory reaches the processor.
#![allow(unsafe_code)]

use bytemuck::{Pod, Zeroable};

/// One cache line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(64))]
pub struct Line(pub [u64; 8]);

// SAFETY: eight integers, and all zeros is a value of each.
unsafe impl Zeroable for Line {}
// SAFETY: eight integers fill the 64 bytes without padding, and any bits are a value of each.
unsafe impl Pod for Line {}

impl Line {
    /// The line as narrower integers.
    #[inline(always)]
    pub fn view<T: Pod>(&self) -> &[T] {
        bytemuck::cast_slice(&self.0)
    }

    /// The line as narrower integers.
    #[inline(always)]
    pub fn view_mut<T: Pod>(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}
