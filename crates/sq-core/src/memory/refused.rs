//! Allocations that may fail.
//!
//! A build is written once, and returns [`Refused`] if it does not get a buffer that grows with its input.
//! The public function then turns that into an [`Error`] or, if it cannot return one, aborts as `Vec` does.

use alloc::alloc::{Layout, handle_alloc_error};
use alloc::vec::Vec;

use crate::Error;

/// Words are addressed by the bit, in a `usize`. Only on 32-bit targets can they be too many for that.
const MOST_WORD_BYTES: usize = usize::MAX / 8;

/// A buffer that could not be had.
#[derive(Clone, Copy, Debug)]
pub struct Refused {
    bytes: usize,
    /// It is beyond [`MOST_WORD_BYTES`], so more memory would not help.
    is_unaddressable: bool,
}

impl Refused {
    pub(crate) fn items<T>(len: usize) -> Self {
        Self { bytes: len.saturating_mul(size_of::<T>()), is_unaddressable: false }
    }

    /// Refuses `bytes` of `T` if they are words whose bits a `usize` cannot count.
    pub(crate) fn check_addressable<T>(bytes: usize) -> Result<(), Self> {
        let is_unaddressable = size_of::<T>() == size_of::<u64>() && bytes > MOST_WORD_BYTES;
        if is_unaddressable { Err(Self { bytes, is_unaddressable }) } else { Ok(()) }
    }

    /// The error for a caller who wanted the memory for `what`, such as "the suffix sort".
    pub fn error(self, what: &'static str) -> Error {
        if !self.is_unaddressable {
            return Error::out_of_memory(what);
        }
        let (found, limit) = (self.bytes as u64, MOST_WORD_BYTES as u64);
        Error::limit_exceeded("bytes in one array", found, limit, "use a 64-bit target")
    }

    /// Ends as a `Vec` would. Written for `result.unwrap_or_else(Refused::abort)`.
    #[cold]
    pub fn abort<T>(self) -> T {
        match Layout::array::<u8>(self.bytes) {
            Ok(layout) if !self.is_unaddressable => handle_alloc_error(layout),
            _ => panic!("{}", self.error("a buffer beyond the address space")),
        }
    }
}

/// `Vec::reserve` that may fail.
pub fn try_reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), Refused> {
    items.try_reserve(more).map_err(|_| Refused::items::<T>(items.len().saturating_add(more)))
}

/// `Vec::resize` that may fail.
pub fn try_resize<T: Clone>(items: &mut Vec<T>, len: usize, value: T) -> Result<(), Refused> {
    try_reserve(items, len.saturating_sub(items.len()))?;
    items.resize(len, value);
    Ok(())
}

/// `vec![value; len]` that may fail.
pub fn try_filled<T: Clone>(len: usize, value: T) -> Result<Vec<T>, Refused> {
    let mut items = Vec::new();
    try_resize(&mut items, len, value).map(|()| items)
}

/// `Vec::extend` that may fail.
pub fn try_extend<T>(items: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Result<(), Refused> {
    let mut more = more.into_iter();
    let (least, most) = more.size_hint();
    try_reserve(items, least)?;
    if most == Some(least) {
        items.extend(more);
        return Ok(());
    }
    more.try_for_each(|item| try_reserve(items, 1).map(|()| items.push(item)))
}

/// `Iterator::collect` that may fail.
pub fn try_collect<T>(items: impl IntoIterator<Item = T>) -> Result<Vec<T>, Refused> {
    let mut all = Vec::new();
    try_extend(&mut all, items).map(|()| all)
}
