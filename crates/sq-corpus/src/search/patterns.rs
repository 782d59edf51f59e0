//! Patterns as people write them, one by one and in files.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use bstr::ByteSlice;
use sq_core::Symbol;

use super::query::Search;
use crate::error::{Error, ReadError, Result, SearchError};
use crate::misread::Misread;
use crate::printable::printable;
use crate::read::documents::Documents;
use crate::read::residues::END_OF_FILE;
use crate::read::sniff::{self, Evidence};
use crate::read::source::Source;
use crate::read::{Encoding, records};
use crate::store::Kind;
use crate::warning::SearchWarning;

/// A batch ends at either. Larger ones keep more cores busy, and take more memory.
const BATCH_PATTERNS: usize = 1 << 16;
const BATCH_SYMBOLS: usize = 1 << 24;

/// The IUPAC codes, and gaps.
const DNA: &[u8] = b"ACGTNRYKMSWBDHV-.";

/// Where the patterns of a search come from: those written out, and then those in files.
#[derive(Clone, Debug, Default)]
pub struct PatternList {
    written: Vec<Vec<u8>>,
    files: Vec<PathBuf>,
    format: PatternFormat,
    encoding: Encoding,
}

/// What the files of a [`PatternList`] hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PatternFormat {
    /// FASTA or FASTQ where a file is that, and lines otherwise.
    #[default]
    Auto,
    /// One pattern a line, unpacked and transcoded.
    Text,
    /// One pattern a line, byte for byte: only LF ends a line.
    Raw,
    /// FASTA or FASTQ.
    Fasta,
}

/// One pattern of a [`PatternList`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pattern<T> {
    /// The pattern as it was written, or the name of a read.
    pub label: Vec<u8>,
    /// What is searched for.
    pub symbols: Vec<T>,
}

impl<T> AsRef<[T]> for Pattern<T> {
    fn as_ref(&self) -> &[T] {
        &self.symbols
    }
}

/// What the index and the options ask of the patterns.
#[derive(Clone, Copy)]
struct Expected {
    /// The index holds records and no text.
    sequences: bool,
    /// What tells reads from lines. On an index of text, lines in capitals are no proteins.
    evidence: Evidence,
    /// The option that needs them to be DNA.
    dna_for: Option<&'static str>,
}

impl Expected {
    fn of<T: Symbol>(search: &Search<'_, T>) -> Self {
        let has_records = search.corpus.has(Kind::Sequence);
        Self {
            sequences: has_records && !search.corpus.has(Kind::Text),
            evidence: if has_records { Evidence::Residues } else { Evidence::Nucleotides },
            dna_for: search.dna_option(),
        }
    }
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
        let expected = Expected::of(search);
        let mut batch = Batch { patterns: Vec::new(), symbols: 0, expected, warn, take: &mut take };
        for written in &self.written {
            if written.ends_with(b".sqx") && written.to_path().is_ok_and(Path::is_file) {
                warn(SearchWarning::IndexAsPattern { pattern: printable(written).into() });
            }
            batch.push(written, parse(written).map_err(Error::from)?)?;
        }
        self.files.iter().try_for_each(|path| self.read(path, &mut batch))?;
        if batch.patterns.is_empty() {
            warn(SearchWarning::NoPatterns);
        }
        batch.flush()
    }

    fn read<T: Symbol, E: From<Error>>(
        &self,
        path: &Path,
        batch: &mut Batch<'_, T, E>,
    ) -> Result<(), E> {
        let warn = batch.warn;
        let warn = |warning| warn(SearchWarning::Read(warning));
        let source = Source::open(path, &warn)?;
        if self.format == PatternFormat::Raw {
            return read_raw_lines(source, batch);
        }
        let source = source.unpacked()?.decoded(self.encoding)?;
        if let Some(format) = sniff::container(source.head()) {
            return fail(SearchError::Packed { file: source.name, format });
        }
        let may_be_reads = T::BITS == 8 && self.format == PatternFormat::Auto;
        let is_marked = sniff::record_marker(source.head()).is_some();
        if self.format == PatternFormat::Fasta
            || may_be_reads
                && (batch.expected.sequences && is_marked
                    || sniff::holds_records(&source, batch.expected.evidence))
        {
            if T::BITS > 8 {
                return fail(SearchError::ReadsOnTokens);
            }
            return records::read(source, batch);
        }
        self.read_lines(source, batch)
    }

    fn read_lines<T: Symbol, E: From<Error>>(
        &self,
        mut source: Source<'_>,
        batch: &mut Batch<'_, T, E>,
    ) -> Result<(), E> {
        let (file, mut check_utf8) = (source.name.clone(), self.encoding == Encoding::AUTO);
        let misread = Misread::of(source.head()).filter(|&why| why != Misread::CodePage);
        if let Some(misread) = misread.filter(|_| check_utf8) {
            return fail(ReadError::Encoding { file, misread });
        }
        let spaces_count = T::BITS == 8 && !batch.expected.sequences;
        let mut check_spaces = spaces_count;
        let (mut line, mut number) = (Vec::new(), 0);
        while source.read_line(&mut line)? {
            number += 1;
            // Files that were joined have a byte-order mark each.
            let has_mark = self.encoding != Encoding::NONE && line.starts_with_str("\u{feff}");
            let line = if has_mark { &line[3..] } else { &line[..] };
            if matches!(line.trim_ascii(), [] | [END_OF_FILE]) {
                continue;
            }
            if check_utf8 && !line.is_utf8() {
                (batch.warn)(SearchWarning::NotUtf8 { file: file.clone(), line: number });
                check_utf8 = false;
            }
            if check_spaces && line.trim_ascii().len() < line.len() {
                (batch.warn)(SearchWarning::SpacesAround { file: file.clone(), line: number });
                check_spaces = false;
            }
            let symbols = parse_line(line, &file, number)?;
            batch.push(if spaces_count { line } else { line.trim_ascii() }, symbols)?;
        }
        Ok(())
    }
}

fn fail<E: From<Error>>(error: impl Into<Error>) -> Result<(), E> {
    Err(error.into().into())
}

fn read_raw_lines<T: Symbol, E: From<Error>>(
    mut source: Source<'_>,
    batch: &mut Batch<'_, T, E>,
) -> Result<(), E> {
    let (mut line, mut number) = (Vec::new(), 0);
    while source.read_raw_line(&mut line)? {
        number += 1;
        if !line.is_empty() {
            batch.push(&line, parse_line(&line, &source.name, number)?)?;
        }
    }
    Ok(())
}

fn widened<T: Symbol>(bytes: &[u8]) -> impl Iterator<Item = T> {
    bytes.iter().map(|&byte| T::truncate(byte.into()))
}

fn parse_line<T: Symbol>(written: &[u8], file: &str, line: u64) -> Result<Vec<T>> {
    parse(written).map_err(|error| {
        SearchError::InFile { file: file.into(), line, error: error.into() }.into()
    })
}

/// Bytes stand for themselves. Tokens are decimal, between commas or spaces, and may be in brackets.
fn parse<T: Symbol>(written: &[u8]) -> Result<Vec<T>, SearchError> {
    let symbols: Vec<T> = if T::BITS == 8 {
        widened(written).collect()
    } else {
        let list = written.trim_ascii();
        let list = list.strip_prefix(b"[").and_then(|list| list.strip_suffix(b"]")).unwrap_or(list);
        let largest = T::truncate(u64::MAX).to_u64();
        let token = |word: &[u8]| {
            let value = word.to_str().ok().and_then(|word| word.parse().ok());
            let token = value.filter(|&value| value <= largest).map(T::truncate);
            token.ok_or_else(|| SearchError::NotAToken { word: printable(word).into(), largest })
        };
        let words = list.split(|&byte| byte == b',' || byte.is_ascii_whitespace());
        words.filter(|word| !word.is_empty()).map(token).collect::<Result<_, _>>()?
    };
    if symbols.is_empty() { Err(SearchError::EmptyPattern) } else { Ok(symbols) }
}

type Take<'a, T, E> = &'a mut dyn FnMut(&[Pattern<T>]) -> Result<(), E>;

struct Batch<'a, T, E> {
    patterns: Vec<Pattern<T>>,
    symbols: usize,
    expected: Expected,
    warn: &'a (dyn Fn(SearchWarning) + Sync),
    take: Take<'a, T, E>,
}

impl<T: Symbol, E: From<Error>> Batch<'_, T, E> {
    fn push(&mut self, label: &[u8], symbols: Vec<T>) -> Result<(), E> {
        if self.patterns.len() >= BATCH_PATTERNS || self.symbols >= BATCH_SYMBOLS {
            self.flush()?;
        }
        self.symbols += symbols.len();
        self.patterns.push(Pattern { label: label.to_vec(), symbols });
        Ok(())
    }

    fn flush(&mut self) -> Result<(), E> {
        if let Some(option) = self.expected.dna_for {
            let mut is_dna = [false; 256];
            for &code in DNA.iter().chain(b" \t\r\n") {
                (is_dna[code as usize], is_dna[code.to_ascii_lowercase() as usize]) = (true, true);
            }
            for Pattern { label, symbols } in &self.patterns {
                let mut bytes = symbols.iter().map(|symbol| symbol.to_u64() as u8);
                if let Some(letter) = bytes.find(|&byte| !is_dna[byte as usize]) {
                    let pattern = printable(label).into();
                    return fail(SearchError::NotDna { option, pattern, letter });
                }
            }
        }
        (self.take)(&self.patterns)?;
        self.patterns.clear();
        self.symbols = 0;
        Ok(())
    }
}

impl<T: Symbol, E: From<Error>> Documents<u8, E> for Batch<'_, T, E> {
    fn start(&mut self, name: &[u8]) -> Result<(), E> {
        self.push(name, Vec::new())
    }

    fn extend(&mut self, residues: &[u8]) -> Result<(), E> {
        let read = self.patterns.last_mut().expect("a read starts before its bases");
        read.symbols.extend(widened::<T>(residues));
        self.symbols += residues.len();
        Ok(())
    }
}
