//! Iteration over anything that decodes in bulk.

use alloc::{sync::Arc, vec::Vec};
use core::{fmt, iter::FusedIterator};

/// Chunks start small, so that taking a few items is cheap, and double up to a size that spreads the
/// cost of a decode even where that scans a million symbols.
const FIRST_CHUNK: usize = 64;
const LARGEST_CHUNK: usize = 1 << 20;

type Decode<'a, T> = Arc<dyn Fn(usize, &mut [T]) -> usize + Send + Sync + 'a>;

/// The items of a structure, in order, decoded a chunk at a time.
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Iter<'a, T> {
    decode: Decode<'a, T>,
    chunk: Vec<T>,
    /// How much of `chunk` was returned already.
    taken: usize,
    /// The index of the first item after `chunk`.
    next_start: usize,
    len: usize,
}

/// The positions of the ones of a [`Bitmap`](crate::Bitmap).
pub type Ones<'a> = Iter<'a, usize>;

impl<'a, T: Copy + Default> Iter<'a, T> {
    /// `decode(start, out)` fills `out` from item `start` on, and returns how many it wrote.
    #[doc(hidden)]
    pub fn new(len: usize, decode: impl Fn(usize, &mut [T]) -> usize + Send + Sync + 'a) -> Self {
        Self { decode: Arc::new(decode), chunk: Vec::new(), taken: 0, next_start: 0, len }
    }

    #[cold]
    fn refill(&mut self) {
        let size = (2 * self.chunk.len()).clamp(FIRST_CHUNK, LARGEST_CHUNK);
        self.chunk.resize(size.min(self.len - self.next_start), T::default());
        let written = (self.decode)(self.next_start, &mut self.chunk);
        self.chunk.truncate(written);
        self.taken = 0;
        self.next_start = if written == 0 { self.len } else { self.next_start + self.chunk.len() };
    }
}

impl<T: Copy + Default> Iterator for Iter<'_, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        if self.taken >= self.chunk.len() {
            self.refill();
        }
        let item = *self.chunk.get(self.taken)?;
        self.taken += 1;
        Some(item)
    }

    /// Skipped items are not decoded.
    fn nth(&mut self, n: usize) -> Option<T> {
        match n.checked_sub(self.chunk.len() - self.taken) {
            None => self.taken += n,
            Some(beyond) => {
                self.next_start = self.next_start.saturating_add(beyond).min(self.len);
                self.chunk.clear();
                self.taken = 0;
            }
        }
        self.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.len - self.next_start + self.chunk.len() - self.taken;
        (left, Some(left))
    }
}

impl<T: Copy + Default> ExactSizeIterator for Iter<'_, T> {}

impl<T: Copy + Default> FusedIterator for Iter<'_, T> {}

impl<T: Copy + Default> fmt::Debug for Iter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Iter").field("left", &self.len()).finish_non_exhaustive()
    }
}
