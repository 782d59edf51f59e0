//! Finding a document by its name.

use std::num::NonZeroUsize;

use bstr::ByteVec;
use sq_core::Symbol;

use crate::corpus::Corpus;
use crate::document::Document;
use crate::error::{DocumentError, Result};
use crate::printable::printable;

impl<T: Symbol> Corpus<T> {
    /// The document of this name. If several have it, `nth` chooses one, from 1.
    ///
    /// If none has it, `./NAME` is tried, which is how the folder `.` names its files. Then both are tried
    /// with `\t` and the like read as control codes, so a [`printable`] name is found too.
    ///
    /// # Errors
    /// [`DocumentError`], unless that leads to exactly one document.
    pub fn find(&self, name: &[u8], nth: Option<NonZeroUsize>) -> Result<Document<'_, T>> {
        let unspelled = str::from_utf8(name).ok().map(Vec::unescape_bytes);
        let spellings = [name.to_vec()].into_iter().chain(unspelled);
        let names = spellings.flat_map(|name| [name.clone(), [b"./", &name[..]].concat()]);
        let Some(all) = names.map(|name| self.named(&name)).find(|all| !all.is_empty()) else {
            return Err(DocumentError::NotFound { name: printable(name).into() }.into());
        };
        let (name, count) = (printable(all[0].name()).into(), all.len());
        match nth.map(NonZeroUsize::get) {
            None if count > 1 => Err(DocumentError::Ambiguous { name, count }.into()),
            Some(nth) if nth > count => Err(DocumentError::TooFew { name, nth, count }.into()),
            nth => Ok(all[nth.unwrap_or(1) - 1]),
        }
    }

    fn named(&self, name: &[u8]) -> Vec<Document<'_, T>> {
        let in_shards = self.shards().map(|shard| (shard, shard.catalog.named(name)));
        in_shards.flat_map(|(shard, all)| all.map(move |within| shard.document(within))).collect()
    }
}
