//! From a stream of documents to the shards of an index file.

use std::collections::BTreeMap;

use anyhow::Result;
use sq_core::Symbol;
use sq_core::raw::memory::bytemuck::cast_slice;
use sq_fmindex::{Collection, FmIndex, Options, Sharder};

use super::budget::{Budget, Gauge};
use crate::output::{shown, warn};
use crate::progress::BuildBar;
use crate::source::Documents;
use crate::source::sniff::Misread;
use crate::store::{Catalog, Kind, Names, Writer};
use crate::threads::Threads;

/// What was indexed.
#[derive(Default)]
pub(super) struct Totals {
    pub(super) documents: usize,
    pub(super) symbols: usize,
    pub(super) shards: usize,
    pub(super) bytes: u64,
}

pub(super) struct Builder<'a, T> {
    options: Options,
    threads: Threads,
    bar: &'a BuildBar,
    writer: Writer<T>,
    sharder: Sharder<T>,
    gauge: Gauge<T>,
    kind: Kind,
    names: Names,
    totals: Totals,
    /// Whether to warn of text that is not UTF-8.
    pub(super) expects_utf8: bool,
    /// For each warning, the first name that it is about and the number of others.
    warnings: BTreeMap<&'static str, (String, usize)>,
}

impl<'a, T: Symbol> Builder<'a, T> {
    pub(super) fn new(
        options: Options,
        threads: Threads,
        budget: Budget,
        writer: Writer<T>,
        bar: &'a BuildBar,
    ) -> Self {
        Self {
            options,
            threads,
            bar,
            writer,
            sharder: budget.sharder(),
            gauge: budget.gauge(),
            kind: if T::BITS == 8 { Kind::Text } else { Kind::Tokens },
            names: Names::default(),
            totals: Totals::default(),
            expects_utf8: false,
            warnings: BTreeMap::new(),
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

    /// Keeps a warning for the end, where it is given once for all the names that it is about.
    pub(super) fn note(&mut self, name: &[u8], warning: &'static str) {
        let entry = self.warnings.entry(warning).and_modify(|(_, others)| *others += 1);
        entry.or_insert_with(|| (shown(name), 0));
    }

    pub(super) fn finish(mut self) -> Result<Totals> {
        self.switch_to(self.kind)?;
        self.bar.say("writing");
        let (shards, bytes) = (self.writer.shard_count(), self.writer.finish()?);
        for (warning, (name, others)) in self.warnings {
            match others {
                0 => warn(format_args!("{name}: {warning}")),
                _ => warn(format_args!("{name} and {others} more: {warning}")),
            }
        }
        if self.totals.symbols == 0 {
            warn("the input is empty, so no search will find anything");
        }
        Ok(Totals { shards, bytes, ..self.totals })
    }

    fn build(&mut self, full: Option<Collection<T>>) -> Result<()> {
        let Some(documents) = full else { return Ok(()) };
        let catalog = {
            let names = self.names.take_first(documents.document_count());
            Catalog::new(self.kind, &names, &documents)?
        };
        for name in catalog.repeated_names() {
            self.note(name, "repeated name; every record is indexed, and extract needs --nth");
        }
        if self.expects_utf8 && self.kind == Kind::Text {
            for (document, text) in documents.iter().enumerate() {
                if let Some(warning) = text_warning(cast_slice(text)) {
                    self.note(catalog.name(document), warning);
                }
            }
        }
        self.totals.documents += documents.document_count();
        self.totals.symbols += documents.len();
        let progress = self.bar.shard(self.writer.shard_count() + 1);
        let options = self.options.threads(self.threads.now());
        self.writer.add_shard(catalog, || Ok(FmIndex::build(documents, options, progress)?))
    }
}

fn text_warning(text: &[u8]) -> Option<&'static str> {
    let has_old_line_ends = memchr::memchr2(b'\n', 0, text).is_none() && text.contains(&b'\r');
    let old_line_ends = "its lines end in CR alone, so grep takes it for one line";
    Misread::of(text).map(Misread::advice).or(has_old_line_ends.then_some(old_line_ends))
}

impl<T: Symbol> Documents<T> for Builder<'_, T> {
    fn start(&mut self, name: &[u8]) -> Result<()> {
        // A document that is too large is measured to its end, to tell what it needs.
        self.gauge.check()?;
        self.gauge.begin(name);
        if self.gauge.fits() {
            let full = self.sharder.push(&[])?;
            self.build(full)?;
            let full = self.sharder.charge_last(Names::memory_for(name))?;
            self.build(full)?;
            self.names.push(name);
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
