//! Several index files as one.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sq_core::Symbol;
use sq_fmindex::ShardedIndex;

use crate::document::{Document, OpenIndex, Shard};
use crate::error::{Error, IndexError, Result};
use crate::store::catalog::{Catalog, Kind};
use crate::store::index_files;
use crate::store::stored::{AnyStored, Stored, StoredShard};

/// The documents of one index or several, opened for searching.
///
/// `T` is `u8` for text and records, and `u16` or `u32` for tokens. [`AnyCorpus`] opens any of them.
/// Documents are numbered from 0: first the text of all indexes, and then their records.
///
/// The files are mapped into memory, so opening is quick, and a search reads only the pages that it needs.
/// While a corpus is open, no program may write into its files. To build an index again is safe, since that
/// puts a new file in its place. Searches do not [`verify`](crate::verify) a file, so on a damaged one they
/// may answer wrongly or panic.
pub struct Corpus<T> {
    pub(crate) groups: Vec<Group<T>>,
    pub(crate) indexes: Vec<Arc<OpenIndex>>,
}

/// The shards whose documents are of one kind. A pattern means the same in all of them.
pub(crate) struct Group<T> {
    pub(crate) kind: Kind,
    /// The number in the corpus of its first document.
    pub(crate) first: usize,
    pub(crate) index: ShardedIndex<T>,
    /// For each shard, with the index that it is in.
    catalogs: Vec<(Catalog, Arc<OpenIndex>)>,
}

/// A [`Corpus`] of whichever symbols its files hold.
#[derive(Debug)]
pub enum AnyCorpus {
    /// Text and records.
    U8(Corpus<u8>),
    /// Tokens of 16 bits.
    U16(Corpus<u16>),
    /// Tokens of 32 bits.
    U32(Corpus<u32>),
}

impl AnyCorpus {
    /// As [`Corpus::open`].
    ///
    /// # Errors
    /// [`IndexError`], if an index cannot be opened, or two differ in their symbols.
    pub fn open(indexes: &[impl AsRef<Path>]) -> Result<Self> {
        let paths = index_files(indexes)?;
        Ok(match AnyStored::open(paths.first().ok_or(IndexError::NoIndexes)?)? {
            AnyStored::U8(first) => Self::U8(Corpus::join(first, &paths)?),
            AnyStored::U16(first) => Self::U16(Corpus::join(first, &paths)?),
            AnyStored::U32(first) => Self::U32(Corpus::join(first, &paths)?),
        })
    }
}

impl<T: Symbol> Corpus<T> {
    /// Opens indexes as one. A folder stands for the `*.sqx` files in it.
    ///
    /// # Errors
    /// [`IndexError`], if an index cannot be opened, or its symbols are not `T`.
    pub fn open(indexes: &[impl AsRef<Path>]) -> Result<Self> {
        let paths = index_files(indexes)?;
        Self::join(Stored::open(paths.first().ok_or(IndexError::NoIndexes)?)?, &paths)
    }

    /// `first` is the index at `paths[0]`.
    fn join(first: Stored<T>, paths: &[PathBuf]) -> Result<Self> {
        let (mut shards, mut indexes) = (Vec::new(), Vec::new());
        let mut add = |stored: Stored<T>, path: &PathBuf| {
            let home = Arc::new(OpenIndex { path: path.clone(), files: stored.files.0 });
            shards.extend(stored.shards.into_iter().map(|shard| (shard, home.clone())));
            indexes.push(home);
        };
        add(first, &paths[0]);
        for path in &paths[1..] {
            let more = Stored::open(path).map_err(|error| match error {
                Error::Index(IndexError::Unusable {
                    error: sq_core::Error::WrongSymbolWidth { .. },
                    path,
                }) => IndexError::MixedWidths { first: paths[0].clone(), other: path }.into(),
                error => error,
            })?;
            add(more, path);
        }
        Ok(Self { groups: Self::grouped(shards), indexes })
    }

    fn grouped(mut shards: Vec<(StoredShard<T>, Arc<OpenIndex>)>) -> Vec<Group<T>> {
        let mut documents = 0;
        let group = |kind| {
            let shards = shards.extract_if(.., |(shard, _)| shard.catalog.kind == kind);
            let (catalogs, indexes): (Vec<_>, _) =
                shards.map(|(shard, home)| ((shard.catalog, home), shard.index)).unzip();
            let (first, index) = (documents, ShardedIndex::new(indexes));
            documents += index.document_count();
            (!catalogs.is_empty()).then_some(Group { kind, first, index, catalogs })
        };
        Kind::ALL.into_iter().filter_map(group).collect()
    }

    /// Whether it holds documents of this kind.
    pub fn has(&self, kind: Kind) -> bool {
        self.groups.iter().any(|group| group.kind == kind)
    }

    /// The number of documents.
    pub fn document_count(&self) -> usize {
        self.groups.iter().map(|group| group.index.document_count()).sum()
    }

    /// The document of that number, if there are so many.
    pub fn document(&self, number: usize) -> Option<Document<'_, T>> {
        let group = self.groups.iter().rfind(|group| group.first <= number)?;
        let (shard, within) = group.index.shard_of(number - group.first)?;
        let ((catalog, home), index) = (&group.catalogs[shard], &group.index.shards()[shard]);
        Some(Shard { catalog, index, first: number - within, home }.document(within))
    }

    /// All documents, in order.
    pub fn documents(&self) -> impl Iterator<Item = Document<'_, T>> {
        self.shards().flat_map(Shard::documents)
    }

    pub(crate) fn shards(&self) -> impl Iterator<Item = Shard<'_, T>> {
        self.groups.iter().flat_map(Group::shards)
    }
}

impl<T: Symbol> Group<T> {
    pub(crate) fn shards(&self) -> impl Iterator<Item = Shard<'_, T>> {
        self.catalogs.iter().zip(self.index.shards()).scan(
            self.first,
            |next, ((catalog, home), index)| {
                let first = std::mem::replace(next, *next + catalog.document_count());
                Some(Shard { catalog, index, first, home })
            },
        )
    }
}

impl<T: Symbol> fmt::Debug for Corpus<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Corpus").field("documents", &self.document_count()).finish_non_exhaustive()
    }
}
