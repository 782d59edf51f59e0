//! Typed slices over a [`Region`].
#![allow(unsafe_code)]

use alloc::alloc::{Layout, handle_alloc_error};
use alloc::sync::Arc;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Range};
use core::{fmt, ptr::NonNull};

use bytemuck::{Pod, Zeroable};

use super::Region;
use crate::Error;

/// Words are addressed by the bit, in a `usize`. Only on 32-bit targets can they be too many for that.
pub(crate) fn check_addressable<T>(bytes: usize) -> Result<(), Error> {
    const MOST_BYTES: usize = usize::MAX / 8;
    if size_of::<T>() == size_of::<u64>() && bytes > MOST_BYTES {
        let (what, advice) = ("bytes in one array", "use a 64-bit target");
        return Err(Error::limit_exceeded(what, bytes as u64, MOST_BYTES as u64, advice));
    }
    Ok(())
}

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

/// An immutable slice that shares its memory when cloned. It starts on a cache line if it fills one, and
/// on a word otherwise.
///
/// Built, loaded and mapped structures all hold this one type, so they run the same code.
#[derive(Clone)]
pub struct Buffer<T> {
    /// Points into `owner`, or dangles for an empty slice.
    items: NonNull<[T]>,
    owner: Option<Arc<Region>>,
}

// SAFETY: a buffer gives only shared access to `T`, and `Region` is `Send` and `Sync`.
unsafe impl<T: Sync> Send for Buffer<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Sync> Sync for Buffer<T> {}

impl<T: Pod> Buffer<T> {
    /// Copies `items`.
    pub fn from_slice(items: &[T]) -> Self {
        let mut buffer = BufferMut::zeroed(items.len());
        buffer.copy_from_slice(items);
        buffer.freeze()
    }

    /// `None` unless `bytes` is in bounds, and aligned and sized for `T`.
    pub(crate) fn within(owner: &Arc<Region>, bytes: Range<usize>) -> Option<Self> {
        let bytes = owner.bytes().get(bytes)?;
        if bytes.is_empty() {
            return Some(Self::default());
        }
        let items = NonNull::from(bytemuck::try_cast_slice(bytes).ok()?);
        Some(Self { items, owner: Some(Arc::clone(owner)) })
    }

    pub(crate) fn owner(&self) -> Option<&Arc<Region>> {
        self.owner.as_ref()
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self { items: NonNull::slice_from_raw_parts(NonNull::dangling(), 0), owner: None }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `items` is empty, or came from a checked cast of bytes that `owner` keeps alive and in
        // place. Nothing writes to a region once it is in an `Arc`.
        unsafe { self.items.as_ref() }
    }
}

impl<T> fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Buffer({} bytes)", size_of_val::<[T]>(self))
    }
}

/// A [`Buffer`] being filled. Also good scratch space, since large ones get huge pages.
///
/// Dereferencing is not free: take the slice once, outside a hot loop.
pub struct BufferMut<T> {
    region: Region,
    bytes: usize,
    item: PhantomData<T>,
}

impl<T: Pod> BufferMut<T> {
    /// `len` zeros. On Linux the pages of a large buffer cost nothing until they are written.
    pub fn zeroed(len: usize) -> Self {
        if let Err(error) = check_addressable::<T>(len.saturating_mul(size_of::<T>())) {
            panic!("{error}");
        }
        Self::try_zeroed(len).unwrap_or_else(|| {
            handle_alloc_error(Layout::array::<T>(len).expect("a buffer fits the address space"))
        })
    }

    /// `None` if the system refuses the memory.
    pub(crate) fn try_zeroed(len: usize) -> Option<Self> {
        const { assert!(size_of::<T>() > 0 && align_of::<T>() <= align_of::<Line>()) };
        let bytes = len.checked_mul(size_of::<T>())?;
        Some(Self { region: Region::zeroed(bytes)?, bytes, item: PhantomData })
    }

    /// Ends the writing, without a copy.
    pub fn freeze(self) -> Buffer<T> {
        Buffer::within(&Arc::new(self.region), 0..self.bytes)
            .expect("regions are aligned and long enough")
    }
}

impl<T: Pod> Deref for BufferMut<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.region.bytes()[..self.bytes])
    }
}

impl<T: Pod> DerefMut for BufferMut<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.region.bytes_mut()[..self.bytes])
    }
}

impl<T> fmt::Debug for BufferMut<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "BufferMut({} bytes)", self.bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic = "bytes in one array are more than the limit"]
    fn words_whose_bits_have_no_address_are_refused() {
        BufferMut::<u64>::zeroed(usize::MAX / 64 + 1);
    }
}
