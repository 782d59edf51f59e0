//! Where patterns come from, and telling what a file of them holds.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use bstr::ByteSlice;
use sq_core::Symbol;

use super::batch::Batch;
use super::cell::{Letters, sequence_in, unquoted};
use super::lines::{self, LineRules};
use super::pattern::{Pattern, parse};
use crate::error::{Error, Result, SearchError};
use crate::printable::printable;
use crate::read::foreign::{self, Foreign};
use crate::read::sniff::{self, Evidence};
use crate::read::source::Source;
use crate::read::{Encoding, records};
use crate::search::lacking::Lacking;
use crate::search::query::Search;
use crate::store::Kind;
use crate::warning::SearchWarning;

/// Where the patterns of a search come from: those written out, and then those in files.
#[derive(Clone, Debug, Default)]
pub struct PatternList {
    written: Vec<Vec<u8>>,
    files: Vec<PathBuf>,
    format: PatternFormat,
    encoding: Encoding,
    keeps_qualities: bool,
    is_inexact: bool,
    bytes_read: Arc<AtomicU64>,
}

/// A file, and the sum of the bytes read from it and others.
struct Tallied<'a, R>(R, &'a AtomicU64);

impl<R: Read> Read for Tallied<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&len| _ = self.1.fetch_add(len as u64, Relaxed))
    }
}

/// What the files of a [`PatternList`] hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternFormat {
    /// FASTA or FASTQ where a file is that, and lines otherwise. For records, a line may be a row of a table.
    #[default]
    Auto,
    /// One pattern a line, unpacked and transcoded.
    Text,
    /// One pattern a line, byte for byte: only LF ends a line.
    Raw,
    /// FASTA or FASTQ.
    Fasta,
}

impl PatternList {
    /// Adds a literal string, or for tokens a list of integers such as `464,2068`.
    #[must_use]
    pub fn pattern(mut self, written: impl Into<Vec<u8>>) -> Self {
        self.written.push(written.into());
        self
    }

    /// Adds a file with one pattern a line, or with FASTA or FASTQ reads. `-` is standard input.
    #[must_use]
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(path.into());
        self
    }

    /// What the files hold.
    #[must_use]
    pub fn format(self, format: PatternFormat) -> Self {
        Self { format, ..self }
    }

    /// How their bytes become text.
    #[must_use]
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    /// The bytes of its files that it and its clones have read so far, as they lie on the disk: for a progress bar.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Relaxed)
    }

    /// Whether to keep the [qualities](Pattern::qualities) of FASTQ reads.
    #[must_use]
    pub fn qualities(self, keeps_qualities: bool) -> Self {
        Self { keeps_qualities, ..self }
    }

    /// Whether the patterns are for a search that allows errors or partial matches. A letter that the records
    /// lack then gets no warning.
    #[must_use]
    pub fn inexact(self, is_inexact: bool) -> Self {
        Self { is_inexact, ..self }
    }

    /// Reads the patterns as `search` needs them, and hands them to `take` in order. It holds one batch at
    /// a time, so the files may be of any size.
    ///
    /// # Errors
    /// If a file cannot be read, or a pattern does not suit the search; or the first error of `take`.
    pub fn for_each_batch<T: Symbol, E: From<Error>>(
        &self,
        search: &Search<'_, T>,
        warn: impl FnMut(SearchWarning) + Send,
        mut take: impl FnMut(&[Pattern<T>]) -> Result<(), E>,
    ) -> Result<(), E> {
        let warn = Mutex::new(warn);
        let warn = &|warning| warn.lock().unwrap_or_else(PoisonError::into_inner)(warning);
        let mut batch = Batch::new(*search, warn, &mut take);
        batch.lacking = Lacking::new(*search).filter(|_| !self.is_inexact);
        batch.keeps_qualities = self.keeps_qualities;
        for written in &self.written {
            if written.ends_with(b".sqx") && written.to_path().is_ok_and(Path::is_file) {
                warn(SearchWarning::IndexAsPattern { pattern: printable(written).into() });
            }
            let text = written.to_str().ok().filter(|_| takes_only_sequences(search));
            let sequence =
                text.map(|text| sequence_in(unquoted(text))).filter(|one| !one.is_empty());
            let symbols = parse(sequence.as_ref().map_or(&written[..], String::as_bytes));
            batch.push(written, symbols.map_err(Error::from)?)?;
        }
        self.files.iter().try_for_each(|path| self.read(path, &mut batch))?;
        batch.finish()
    }

    fn read<T: Symbol, E: From<Error>>(
        &self,
        path: &Path,
        batch: &mut Batch<'_, T, E>,
    ) -> Result<(), E> {
        let (warn, search) = (batch.warn, batch.search);
        let warn = |warning| warn(SearchWarning::Read(warning));
        let source =
            Source::open_wrapped(path, 0, &warn, |file| Box::new(Tallied(file, &self.bytes_read)))?;
        if self.format == PatternFormat::Raw {
            return lines::read_raw(source, batch);
        }
        let source = source.unpacked()?.decoded(self.encoding)?;
        let has_records = search.corpus.has(Kind::Sequence);
        let are_sequences = takes_only_sequences(&search);
        let may_guess = T::BITS == 8 && self.format == PatternFormat::Auto;
        // On an index of text, lines in capitals are no proteins.
        let evidence = if has_records { Evidence::Residues } else { Evidence::Nucleotides };
        // On an index of text, what starts a format of text may be a pattern.
        let is_refused = |format: &Foreign| !format.is_text || may_guess && has_records;
        if let Some(format) = foreign::of(source.head()).filter(is_refused) {
            return Err(format.refuse(source.name).into());
        }
        let is_marked = sniff::record_marker(source.head()).is_some();
        if self.format == PatternFormat::Fasta
            || may_guess && (are_sequences && is_marked || sniff::holds_records(&source, evidence))
        {
            if T::BITS > 8 {
                return fail(SearchError::ReadsOnTokens);
            }
            return records::read(source, batch);
        }
        let letters = (may_guess && has_records).then(|| {
            let are_bases = search.dna_option().is_some() || search.corpus.has_nucleotides();
            if are_bases { Letters::Nucleotides } else { Letters::AminoAcids }
        });
        lines::read(source, LineRules { encoding: self.encoding, are_sequences, letters }, batch)
    }
}

/// Whether a pattern must be a sequence: the corpus has records, and either no text or a search of both strands.
fn takes_only_sequences<T: Symbol>(search: &Search<'_, T>) -> bool {
    search.corpus.has(Kind::Sequence)
        && (!search.corpus.has(Kind::Text) || search.options.both_strands)
}

fn fail<E: From<Error>>(error: impl Into<Error>) -> Result<(), E> {
    Err(error.into().into())
}
