//! One index or many, searched as one.
//!
//! An algorithm is written for one shard, over [`Cursors`](sq_fmindex::raw::Cursors). No match crosses the
//! end of a document, so none crosses that of a shard: a query runs on each, and merges the answers.

use sq_core::Symbol;
use sq_fmindex::{FmIndex, ShardedIndex};

/// What can be searched: indexes whose documents are numbered on from one to the next. Every answer is
/// that of one index of all the documents. Bidirectional and ordinary shards may be mixed.
pub trait Shards<T> {
    /// The indexes, in order.
    fn shards(&self) -> &[FmIndex<T>];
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
) -> impl Iterator<Item = (usize, &FmIndex<T>)> {
    shards.iter().scan(0, |next: &mut usize, shard| {
        Some((std::mem::replace(next, next.saturating_add(shard.document_count())), shard))
    })
}
