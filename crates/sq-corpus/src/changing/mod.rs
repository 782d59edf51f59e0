//! Changing an index: adding, removing, updating, compacting and merging.
//!
//! Each is a method of [`Build`]. After any series of them, every query answers as a new index of the present documents
//! would. Names last, and numbers may change. A change is atomic, a running search keeps the earlier index, and two
//! changes of one index take turns. The index may be a file, or a folder of [parts](crate::Plan).
//!
//! ```
//! use sq_corpus::changing::Removal;
//! use sq_corpus::{Build, BuildOptions, Contents, Corpus};
//!
//! let folder = tempfile::tempdir()?;
//! let index = folder.path().join("roses.sqx");
//! let options = BuildOptions::default();
//! Build::new(&options).documents(&index, Contents::Text, |feed| feed.text(b"a rose is a rose"))?;
//!
//! Build::new(&options).add_documents(&index, Contents::Text, |feed| feed.text(b"one more rose"))?;
//! Build::new(&options).remove(&index, &Removal::default().name("0"))?;
//! assert_eq!(Corpus::<u8>::open(&[&index])?.count(b"rose"), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// A change takes the `lock`, and opens the `target`: a `revision` of each index file, with the `ledger` of its files.
// `add`, `remove` and `update` note there what is to happen, and have `intake` build shards of the new documents. `tidy`
// decides which shards are built again. Then the target writes each changed file anew, copying the other shards.

mod add;
mod intake;
mod ledger;
mod lock;
mod remove;
mod revision;
mod target;
mod tidy;
mod update;

use std::path::{Path, PathBuf};

pub use remove::Removal;
use sq_core::Symbol;
use sq_input::ReadOptions;

use self::lock::Lock;
use self::target::Target;
use crate::building::{Build, Contents, Feed, Run, Summary, Supply, keeping_failure};
use crate::corpus::{AnyCorpus, Corpus};
use crate::error::{ChangeError, Error, Result};
use crate::store::index_files;
use crate::with_corpus;

/// What a change did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Changed {
    /// The number of documents that it added. One that was replaced counts here, and as removed.
    pub added: usize,
    /// The number of documents that it removed.
    pub removed: usize,
    /// The number of removed documents, of this change or earlier ones, whose text is still in the index.
    pub waiting: usize,
    /// Whether it wrote anything.
    pub is_written: bool,
    /// What the index holds now.
    pub summary: Summary,
}

enum Operation<'a, 's> {
    Add(&'a [&'a Path]),
    AddDocuments(Contents, Supply<'s>),
    Remove(&'a Removal),
    Update,
    Compact,
    Merge(&'a [PathBuf]),
}

impl Build<'_> {
    /// Adds files and folders, with the index's own options and tokenizer. A file that it has already is replaced.
    ///
    /// Options for reading and walking that were set apply to these paths, and [`update`](Self::update) remembers them.
    ///
    /// # Errors
    /// As [`build`](crate::build), or [`ChangeError`] if the input is of another kind than the index.
    pub fn add(self, index: impl AsRef<Path>, paths: &[impl AsRef<Path>]) -> Result<Changed> {
        self.change(
            index.as_ref(),
            Operation::Add(&Vec::from_iter(paths.iter().map(AsRef::as_ref))),
        )
    }

    /// Adds the documents that `supply` gives to the feed. They are named by numbers that no document has had.
    ///
    /// # Errors
    /// As [`documents`](Self::documents) and [`add`](Self::add).
    pub fn add_documents<E: From<Error>>(
        self,
        index: impl AsRef<Path>,
        contents: Contents,
        supply: impl FnMut(&mut Feed<'_, '_>) -> Result<(), E>,
    ) -> Result<Changed, E> {
        keeping_failure(supply, |supply| {
            self.change(index.as_ref(), Operation::AddDocuments(contents, supply))
        })
    }

    /// Removes documents. No query finds them afterwards, but their text may stay in the file until it is
    /// [compacted](Self::compact).
    ///
    /// # Errors
    /// If a name, a number or a file is not in the index, or a name is ambiguous. Nothing is removed then.
    pub fn remove(self, index: impl AsRef<Path>, removal: &Removal) -> Result<Changed> {
        self.change(index.as_ref(), Operation::Remove(removal))
    }

    /// Applies what [`status`](crate::status) reports: it adds new files, reads changed ones again, and removes those
    /// that are gone. If there are none, it writes nothing.
    ///
    /// # Errors
    /// As [`add`](Self::add), or [`ChangeError::MissingRoot`] if a whole path is gone.
    pub fn update(self, index: impl AsRef<Path>) -> Result<Changed> {
        self.change(index.as_ref(), Operation::Update)
    }

    /// Builds the index again from its own documents, without the text of removed ones. Options for its shards that
    /// were set, such as the profile, replace its own.
    ///
    /// # Errors
    /// If the index is damaged or cannot be written, or a document does not fit in memory.
    pub fn compact(self, index: impl AsRef<Path>) -> Result<Changed> {
        self.change(index.as_ref(), Operation::Compact)
    }

    /// Joins indexes and folders of them into the file `output`, with as few shards as the memory allows. It has the
    /// options of the first, but for those that were set. `output` may be one of them.
    ///
    /// # Errors
    /// As [`compact`](Self::compact), or if they could not be searched together.
    pub fn merge(self, output: impl AsRef<Path>, indexes: &[impl AsRef<Path>]) -> Result<Changed> {
        let indexes = Vec::from_iter(indexes.iter().map(|index| index.as_ref().into()));
        self.change(output.as_ref(), Operation::Merge(&indexes))
    }

    fn change(self, index: &Path, mut operation: Operation<'_, '_>) -> Result<Changed> {
        let rebuilds = matches!(operation, Operation::Compact | Operation::Merge(_));
        let reads = !rebuilds && !matches!(operation, Operation::Remove(_));
        if !rebuilds && self.options.shapes_shards() {
            let why = "the profile and the other options of its shards change only when an index is compacted";
            return Err(ChangeError::FixedOptions { why }.into());
        }
        if !reads
            && (self.options.shapes_reading()
                || self.options.has_walk()
                || self.tokenizer.is_some())
        {
            return Err(ChangeError::FixedOptions {
                why: "this change reads no files, so it takes no options for them",
            }
            .into());
        }
        self.run_reading(&ReadOptions::default(), &mut |run| {
            let lock = Lock::take(index, run.reporter)?;
            let files = match operation {
                Operation::Merge(indexes) => index_files(indexes)?,
                _ => index_files(&[index])?,
            };
            with_corpus!(AnyCorpus::open(&files)?, |corpus| apply(
                run,
                lock,
                &corpus,
                &mut operation
            ))
        })
    }
}

fn apply<T: Symbol>(
    run: Run<'_, '_>,
    lock: Lock,
    corpus: &Corpus<T>,
    operation: &mut Operation<'_, '_>,
) -> Result<Changed> {
    let mut target = match operation {
        Operation::Merge(_) => Target::merged(lock, corpus)?,
        _ => Target::open(lock, corpus)?,
    };
    match operation {
        Operation::Add(paths) => target.add(run, paths)?,
        Operation::AddDocuments(contents, supply) => {
            target.add_documents(run, *contents, *supply)?
        }
        Operation::Remove(removal) => target.remove(run, removal)?,
        Operation::Update => target.update(run)?,
        Operation::Compact | Operation::Merge(_) => {
            target.parts.iter_mut().for_each(|part| part.compact())
        }
    }
    target.commit(run)
}
