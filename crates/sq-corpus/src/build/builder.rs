//! From a stream of documents to the shards of an index file.
//!
//! Documents wait in a `Sharder`, and their names in `Labels`. When the next symbols do not fit beside them,
//! all but the last document become a shard, which is written and freed.

use sq_core::Symbol;
use sq_core::raw::memory::bytemuck::cast_slice;
use sq_fmindex::{Collection, FmIndex, Sharder};

use super::budget::{Budget, Gauge};
use super::options::BuildOptions;
use super::report::{Reporter, Step};
use crate::error::Result;
use crate::misread::Misread;
use crate::read::documents::Documents;
use crate::store::catalog::{Catalog, Kind, Labels};
use crate::store::container::Writer;
use crate::store::files::FileList;
use crate::warning::{Concern, ReadWarning};

/// What was indexed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of documents.
    pub documents: usize,
    /// The number of symbols in all of them.
    pub symbols: usize,
    /// The width of a symbol: 8, 16 or 32.
    pub symbol_bits: u32,
    /// The number of shards.
    pub shards: usize,
    /// The size of the index.
    pub bytes: u64,
}

pub(super) struct Builder<'a, 'c, T> {
    options: &'a BuildOptions,
    reporter: &'a Reporter<'c>,
    writer: Writer<T>,
    sharder: Sharder<T>,
    gauge: Gauge<T>,
    kind: Kind,
    labels: Labels,
    /// The number of the file that is being read.
    pub(super) file: usize,
    totals: Summary,
    /// Whether to warn of text that is not UTF-8.
    pub(super) expects_utf8: bool,
}

impl<'a, 'c, T: Symbol> Builder<'a, 'c, T> {
    pub(super) fn new(
        options: &'a BuildOptions,
        budget: Budget,
        writer: Writer<T>,
        reporter: &'a Reporter<'c>,
    ) -> Self {
        Self {
            options,
            reporter,
            writer,
            sharder: budget.sharder(),
            gauge: budget.gauge(),
            kind: if T::BITS == 8 { Kind::Text } else { Kind::Tokens },
            labels: Labels::default(),
            file: 0,
            totals: Summary::default(),
            expects_utf8: false,
        }
    }

    /// Ends the shard, since a shard holds one kind.
    pub(super) fn switch_to(&mut self, kind: Kind) -> Result<()> {
        self.gauge.check()?;
        let rest = Some(self.sharder.take()).filter(|rest| rest.document_count() > 0);
        self.build(rest)?;
        self.kind = kind;
        Ok(())
    }

    pub(super) fn finish(mut self, files: impl FnOnce() -> FileList) -> Result<Summary> {
        self.switch_to(self.kind)?;
        self.reporter.step(Step::Writing);
        let (shards, bytes) = (self.writer.shard_count(), self.writer.finish(files())?);
        if self.totals.symbols == 0 {
            self.reporter.warn(ReadWarning::EmptyInput);
        }
        Ok(Summary { shards, bytes, symbol_bits: T::BITS, ..self.totals })
    }

    fn build(&mut self, full: Option<Collection<T>>) -> Result<()> {
        let Some(documents) = full else { return Ok(()) };
        let catalog = {
            let labels = self.labels.take_first(documents.document_count());
            Catalog::new(self.kind, &labels, &documents)?
        };
        for name in catalog.repeated_names() {
            self.reporter.note(name, Concern::RepeatedName);
        }
        if self.expects_utf8 && self.kind == Kind::Text {
            for (document, text) in documents.iter().enumerate() {
                if let Some(concern) = concern_of(cast_slice(text)) {
                    self.reporter.note(catalog.name(document), concern);
                }
            }
        }
        self.totals.documents += documents.document_count();
        self.totals.symbols += documents.len();
        let progress = self.reporter.shard(self.writer.shard_count() + 1);
        let options = self.options.shard.threads(self.options.threads_now());
        self.writer.add_shard(catalog, || Ok(FmIndex::build(documents, options, progress)?))
    }
}

fn concern_of(text: &[u8]) -> Option<Concern> {
    let has_old_line_ends = memchr::memchr2(b'\n', 0, text).is_none() && text.contains(&b'\r');
    Misread::of(text).map(Concern::Misread).or(has_old_line_ends.then_some(Concern::OldLineEnds))
}

impl<T: Symbol> Documents<T> for Builder<'_, '_, T> {
    fn start(&mut self, name: &[u8]) -> Result<()> {
        self.start_with_fields(name, b"")
    }

    fn start_with_fields(&mut self, name: &[u8], fields: &[u8]) -> Result<()> {
        // A document that is too large is measured to its end, to tell what it needs.
        self.gauge.check()?;
        self.gauge.begin(name, fields);
        if self.gauge.fits() {
            let full = self.sharder.push(&[])?;
            self.build(full)?;
            let full = self.sharder.charge_last(Labels::memory_for(name, fields))?;
            self.build(full)?;
            self.labels.push(name, self.file, fields);
        }
        Ok(())
    }

    fn extend(&mut self, symbols: &[T]) -> Result<()> {
        self.gauge.extend(symbols)?;
        if self.gauge.fits() {
            let full = self.sharder.extend_last(symbols)?;
            self.build(full)?;
        }
        Ok(())
    }
}
