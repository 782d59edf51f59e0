//! One index or many, searched as one.
//!
//! An algorithm is written for one shard, over [`Cursors`](sq_fmindex::raw::Cursors). No match crosses the
//! end of a document, so none crosses that of a shard: a query runs on each, and merges the answers.

use sq_core::Symbol;
use sq_fmindex::{FmIndex, ShardedIndex};

use crate::oriented::Oriented;

/// What can be searched: indexes whose documents are numbered on from one to the next. Every answer is
/// that of one index of all the documents. Bidirectional and ordinary shards may be mixed.
pub trait Shards<T> {
    /// The indexes, in order.
    fn shards(&self) -> &[FmIndex<T>];

    /// Whether they hold each document reversed. See [`Reversed`].
    fn is_reversed(&self) -> bool {
        false
    }
}

/// Indexes that were built from [reversed documents](sq_fmindex::Collection::reverse_documents).
///
/// A match in them grows to the right, which is what [`next_tokens`](crate::next_tokens) needs to be fast. No
/// search shows the reversal: patterns, offsets and text are those of the true documents.
#[derive(Clone, Copy, Debug)]
pub struct Reversed<'a, T>(&'a [FmIndex<T>]);

impl<'a, T> Reversed<'a, T> {
    /// Takes one index or many.
    pub fn new(index: &'a (impl Shards<T> + ?Sized)) -> Self {
        Self(index.shards())
    }
}

impl<T> Shards<T> for Reversed<'_, T> {
    fn shards(&self) -> &[FmIndex<T>] {
        self.0
    }

    fn is_reversed(&self) -> bool {
        true
    }
}

impl<T> Shards<T> for FmIndex<T> {
    fn shards(&self) -> &[FmIndex<T>] {
        std::slice::from_ref(self)
    }
}

impl<T: Symbol> Shards<T> for ShardedIndex<T> {
    fn shards(&self) -> &[FmIndex<T>] {
        ShardedIndex::shards(self)
    }
}

impl<T> Shards<T> for [FmIndex<T>] {
    fn shards(&self) -> &[FmIndex<T>] {
        self
    }
}

/// Each shard, after the number of its first document.
pub(crate) fn numbered<T: Symbol>(
    shards: &[FmIndex<T>],
    is_reversed: bool,
) -> impl Iterator<Item = (usize, Oriented<'_, T>)> {
    shards.iter().scan(0, move |next: &mut usize, index| {
        let first = std::mem::replace(next, next.saturating_add(index.document_count()));
        Some((first, Oriented { index, is_reversed }))
    })
}
