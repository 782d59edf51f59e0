//! Finding a document by its name or its number.

use std::num::NonZeroUsize;

use bstr::{ByteSlice, ByteVec};
use sq_core::Symbol;

use crate::corpus::Corpus;
use crate::document::Document;
use crate::error::{DocumentError, Result};
use crate::printable::printable;

impl<T: Symbol> Corpus<T> {
    /// As [`document`](Self::document), with an error to show.
    ///
    /// # Errors
    /// [`DocumentError::NoSuchNumber`].
    #[doc(hidden)]
    pub fn numbered(&self, number: usize) -> Result<Document<'_, T>> {
        let missing = || DocumentError::NoSuchNumber { number, count: self.document_count() };
        Ok(self.document(number).ok_or_else(missing)?)
    }

    /// The document of this name. If several have it, `nth` chooses one, from 1.
    ///
    /// If none has it, `./NAME` is tried, which is how the folder `.` names its files. Then both are tried
    /// with `\t` and the like read as control codes, so a [`printable`] name is found too.
    ///
    /// # Errors
    /// [`DocumentError`], unless that leads to exactly one document.
    pub fn document_named(
        &self,
        name: &[u8],
        nth: Option<NonZeroUsize>,
    ) -> Result<Document<'_, T>> {
        choose(self.all_named(name)?, nth)
    }

    /// As [`document_named`](Self::document_named), among the documents that were read from `file`. That is its path
    /// as [`Document::file`] gives it, in any of the same spellings, or failing that the end of the path, such as
    /// `A.fa` for `genomes/A.fa`.
    ///
    /// # Errors
    /// As [`document_named`](Self::document_named) and [`Document::file`].
    pub fn document_named_in(
        &self,
        file: &[u8],
        name: &[u8],
        nth: Option<NonZeroUsize>,
    ) -> Result<Document<'_, T>> {
        let all = self.all_named(name)?;
        let files = all.iter().map(Document::file).collect::<Result<Vec<_>>>()?;
        let those_in = |is_wanted: &dyn Fn(&[u8]) -> bool| {
            let wanted = all.iter().zip(&files).filter(|(_, file)| is_wanted(file));
            Vec::from_iter(wanted.map(|(&document, _)| document))
        };
        let tail = file.to_path_lossy();
        let tail = tail.strip_prefix(".").unwrap_or(&tail);
        let mut exact = spellings(file).map(|file| those_in(&|path| path == file));
        let by_tail = || those_in(&|path| !file.is_empty() && path.to_path_lossy().ends_with(tail));
        let found = exact.find(|found| !found.is_empty()).unwrap_or_else(by_tail);
        if found.is_empty() {
            let [name, file, other] = [name, file, files[0]].map(|text| printable(text).into());
            return Err(DocumentError::NotInFile { name, file, other }.into());
        }
        choose(found, nth)
    }

    /// Never none.
    fn all_named(&self, name: &[u8]) -> Result<Vec<Document<'_, T>>> {
        let all = spellings(name).map(|name| self.named(&name)).find(|all| !all.is_empty());
        Ok(all.ok_or_else(|| DocumentError::NotFound { name: printable(name).into() })?)
    }

    fn named(&self, name: &[u8]) -> Vec<Document<'_, T>> {
        let in_shards = self.shards().map(|shard| (shard, shard.catalog.named(name)));
        in_shards.flat_map(|(shard, all)| all.map(move |within| shard.document(within))).collect()
    }
}

fn spellings(name: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let unspelled = str::from_utf8(name).ok().map(Vec::unescape_bytes);
    let names = [name.to_vec()].into_iter().chain(unspelled);
    names.flat_map(|name| [name.clone(), [b"./", &name[..]].concat()])
}

/// One of some documents that have the same name.
fn choose<T: Symbol>(
    all: Vec<Document<'_, T>>,
    nth: Option<NonZeroUsize>,
) -> Result<Document<'_, T>> {
    let (name, count) = (printable(all[0].name()).into(), all.len());
    let error = match nth.map(NonZeroUsize::get) {
        None if count > 1 => {
            let mut files = all.iter().filter_map(|document| document.file().ok());
            match files.next().filter(|&first| files.any(|file| file != first)) {
                Some(file) => {
                    DocumentError::InSeveralFiles { name, count, file: printable(file).into() }
                }
                None => DocumentError::Ambiguous { name, count },
            }
        }
        Some(nth) if nth > count => DocumentError::TooFew { name, nth, count },
        nth => return Ok(all[nth.unwrap_or(1) - 1]),
    };
    Err(error.into())
}
