//! The warning that a search has reported files which have changed since they were indexed.

use sq_corpus::{Corpus, Document, ReportedFiles, Symbol};

use crate::message::warn;

/// The files that a command has printed something of. It warns of them when it is dropped, and so also when a
/// reader such as `head` has closed the pipe.
pub(crate) struct Reported<'a, T: Symbol>(ReportedFiles<'a, T>);

impl<'a, T: Symbol> Reported<'a, T> {
    pub(crate) fn new(corpus: &'a Corpus<T>) -> Self {
        Self(corpus.reported_files())
    }

    pub(crate) fn add(&self, document: Document<'_, T>) {
        self.0.add(document);
    }
}

impl<T: Symbol> Drop for Reported<'_, T> {
    fn drop(&mut self) {
        self.0.warnings().into_iter().for_each(warn);
    }
}
