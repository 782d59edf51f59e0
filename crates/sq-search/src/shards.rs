//! One index or many, searched as one.
//!
//! An algorithm is written for one shard, over [`Cursors`](sq_fmindex::raw::Cursors). No match crosses the
//! end of a document, so none crosses that of a shard: a query runs on each, and merges the answers.

use sq_core::Symbol;
use sq_fmindex::{FmIndex, ShardedIndex};

use crate::oriented::Oriented;

/// What can be searched: indexes whose documents are numbered on from one to the next. Every answer is
/// that of one index of all the documents. Bidirectional and ordinary shards may be mixed.
///
/// The trait is sealed, so that it can grow. To search indexes of your own choice, put them in a slice, an array
/// or a `Vec`:
///
/// ```
/// use sq_fmindex::FmIndex;
///
/// let shards = [FmIndex::new(b"red hen")?, FmIndex::new(b"red fox")?];
/// assert_eq!(sq_search::documents(&shards, &["fox"], &[]), [1]);
/// assert_eq!(sq_search::next_tokens(&Vec::from(shards), b"red "), [(b'f', 1), (b'h', 1)]);
/// # Ok::<(), sq_search::Error>(())
/// ```
pub trait Shards<T>: Sealed {
    /// The indexes, in order.
    fn shards(&self) -> &[FmIndex<T>];

    /// Whether they hold each document reversed. See [`Reversed`].
    fn is_reversed(&self) -> bool {
        false
    }
}

/// Keeps other crates from implementing [`Shards`].
pub trait Sealed {}

impl<T> Sealed for Reversed<'_, T> {}
impl<T> Sealed for FmIndex<T> {}
impl<T> Sealed for ShardedIndex<T> {}
impl<T> Sealed for [FmIndex<T>] {}
impl<T, const N: usize> Sealed for [FmIndex<T>; N] {}
impl<T> Sealed for Vec<FmIndex<T>> {}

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

impl<T, const N: usize> Shards<T> for [FmIndex<T>; N] {
    fn shards(&self) -> &[FmIndex<T>] {
        self
    }
}

impl<T> Shards<T> for Vec<FmIndex<T>> {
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
