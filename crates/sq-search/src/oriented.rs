//! The exact queries of one shard, the same whichever way round it holds its documents.
//!
//! ```text
//! true document   a b c d e      `bc` is at 1
//! stored          e d c b a      `cb` is at 2, and 5 - 2 - 2 = 1
//! ```

use std::borrow::Cow;
use std::ops::Range;

use sq_core::Symbol;
use sq_fmindex::{FmIndex, Hit};

/// A shard and its direction.
#[derive(Clone, Copy, Debug)]
pub struct Oriented<'a, T> {
    /// Its own queries speak of the documents as they are stored.
    pub index: &'a FmIndex<T>,
    /// Whether it holds each document reversed.
    pub is_reversed: bool,
}

/// Symbols as an index of that direction holds them.
pub fn as_stored<T: Symbol>(symbols: &[T], is_reversed: bool) -> Cow<'_, [T]> {
    if is_reversed { symbols.iter().rev().copied().collect() } else { symbols.into() }
}

impl<'a, T: Symbol> Oriented<'a, T> {
    /// A pattern as the index holds it.
    pub fn stored(self, pattern: &[T]) -> Cow<'_, [T]> {
        as_stored(pattern, self.is_reversed)
    }

    /// The true start of `len` symbols that the index holds from `hit` on.
    pub fn forward(self, hit: Hit, len: usize) -> Hit {
        if !self.is_reversed {
            return hit;
        }
        let whole = self.index.document_len(hit.document).unwrap_or(0);
        Hit { offset: whole.saturating_sub(hit.offset.saturating_add(len)), ..hit }
    }

    /// As [`FmIndex::count`].
    pub fn count(self, pattern: &[T]) -> usize {
        self.index.count(&self.stored(pattern))
    }

    /// As [`FmIndex::locate`].
    pub fn locate(self, pattern: &[T]) -> impl ExactSizeIterator<Item = Hit> + use<'a, T> {
        let len = pattern.len();
        self.index.locate(&self.stored(pattern)).map(move |hit| self.forward(hit, len))
    }

    /// As [`FmIndex::extract`].
    pub fn extract(self, document: usize, range: Range<usize>) -> Option<Vec<T>> {
        if !self.is_reversed {
            return self.index.extract(document, range);
        }
        self.extract_batch(&[(document, range)]).pop()?
    }

    /// As [`FmIndex::extract_batch`].
    pub fn extract_batch(self, ranges: &[(usize, Range<usize>)]) -> Vec<Option<Vec<T>>> {
        if !self.is_reversed {
            return self.index.extract_batch(ranges);
        }
        // A range that is not in its document wraps round, and so is not in the reversed one either.
        let turned = |(document, range): &(usize, Range<usize>)| {
            let len = self.index.document_len(*document).unwrap_or(0);
            (*document, len.wrapping_sub(range.end)..len.wrapping_sub(range.start))
        };
        let mut texts = self.index.extract_batch(&Vec::from_iter(ranges.iter().map(turned)));
        texts.iter_mut().flatten().for_each(|text| text.reverse());
        texts
    }
}
