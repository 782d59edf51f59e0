//! The index file, as `docs/format/sqx.md` specifies it.

mod catalog;
mod container;
mod corpus;
mod draft;

use std::path::Path;

use anyhow::{Result, anyhow};
pub(crate) use catalog::{Catalog, Kind, Line, Names};
pub(crate) use container::{Writer, verify_checksum};
pub(crate) use corpus::{AnyCorpus, Corpus, Group, Indexes, index_files};
pub(crate) use draft::{Draft, is_draft};
use sq_core::raw::format::{Structure, ensure};
use sq_core::{Error, Persist, Symbol, parts};
use sq_fmindex::FmIndex;

use crate::output::shown_path;

/// One index file.
pub(crate) struct Stored<T> {
    pub(crate) is_small: bool,
    pub(crate) shards: Vec<Shard<T>>,
}

pub(crate) struct Shard<T> {
    pub(crate) catalog: Catalog,
    pub(crate) index: FmIndex<T>,
}

parts!(struct [T: Symbol] Stored<T> { is_small, shards });
parts!(struct [T: Symbol] Shard<T> { catalog, index } check Self::check);

impl<T: Symbol> Structure for Stored<T> {
    const TAG: &'static str = "SqxIndex";
    const LAYOUT_VERSION: u32 = 1;
    const SYMBOL_BITS: u32 = T::BITS;
}

impl<T: Symbol> Persist for Stored<T> {}

impl<T: Symbol> Shard<T> {
    fn check(&self) -> Result<(), Error> {
        let fits = self.catalog.document_count() == self.index.document_count()
            && self.catalog.symbol_count() == self.index.len()
            && (self.catalog.kind == Kind::Tokens) == (T::BITS > 8);
        ensure(fits, "a catalog does not match its shard")
    }
}

/// An index file of any symbol type.
pub(crate) enum AnyStored {
    U8(Stored<u8>),
    U16(Stored<u16>),
    U32(Stored<u32>),
}

impl AnyStored {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        Self::map(path).map_err(|error| {
            let name = shown_path(path);
            match error {
                Error::Io { error, .. } => anyhow!("cannot read {name}: {error}"),
                Error::NotSqFile { .. } => anyhow!("{name} is not an index: sqx index makes one"),
                error => anyhow!("{name}: {error}"),
            }
        })
    }

    fn map(path: &Path) -> Result<Self, Error> {
        match map(path) {
            Err(Error::WrongSymbolWidth { found: 16, .. }) => map(path).map(Self::U16),
            Err(Error::WrongSymbolWidth { found: 32, .. }) => map(path).map(Self::U32),
            bytes => bytes.map(Self::U8),
        }
    }
}

#[allow(unsafe_code)]
fn map<T: Symbol>(path: &Path) -> Result<Stored<T>, Error> {
    // SAFETY: sqx never writes to an index, but replaces it with a new file. The manual asks the same of
    // other programs.
    unsafe { Stored::map(path) }
}
