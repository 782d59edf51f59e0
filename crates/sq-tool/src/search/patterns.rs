//! Patterns, from the command line and from files.

use std::ffi::OsString;
use std::io::BufRead;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bstr::{ByteSlice, ByteVec};
use clap::ValueHint;
use sq_core::Symbol;

use crate::output::{shown, warn};
use crate::source::sniff::{self, Evidence, Misread};
use crate::source::{Documents, Encoding, Source, read_line, records};

/// A batch ends at either. Larger ones keep more cores busy, and take more memory.
const BATCH_PATTERNS: usize = 1 << 16;
const BATCH_SYMBOLS: usize = 1 << 24;

/// The IUPAC codes, and gaps.
const DNA: &[u8] = b"ACGTNRYKMSWBDHV-.";

#[derive(clap::Args)]
pub(super) struct Patterns {
    /// Literal strings; for tokens, lists of integers such as 464,2068
    #[arg(value_name = "PATTERN", required_unless_present = "files")]
    patterns: Vec<OsString>,

    /// Read one pattern a line, or FASTA or FASTQ reads; - is standard input; may be repeated
    #[arg(short = 'f', long = "file", value_name = "FILE", value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,

    /// What the pattern files hold
    #[arg(long, default_value = "auto")]
    format: Format,

    /// Of pattern files with no byte-order mark, such as windows-1252 or utf-16le
    #[arg(short = 'E', long, default_value = "auto", value_parser = Encoding::parse)]
    encoding: Encoding,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// FASTA or FASTQ where a file is that, and lines otherwise
    Auto,
    /// One pattern a line, unpacked and transcoded
    Text,
    /// One pattern a line, byte for byte: only LF ends a line
    Raw,
    /// FASTA or FASTQ
    #[value(alias = "fastq")]
    Fasta,
}

pub(super) struct Pattern<T> {
    /// The pattern as it was written, or the name of a read.
    pub(super) label: Vec<u8>,
    pub(super) symbols: Vec<T>,
}

/// What the index and the options ask of the patterns.
#[derive(Clone, Copy)]
pub(super) struct Expected {
    /// The index holds records and no text.
    pub(super) sequences: bool,
    /// What tells reads from lines. On an index of text, lines in capitals are no proteins.
    pub(super) evidence: Evidence,
    /// The option that needs them to be DNA.
    pub(super) dna_for: Option<&'static str>,
}

impl Patterns {
    /// Whether results need to say which pattern they are for.
    pub(super) fn are_several(&self) -> bool {
        self.patterns.len() > 1 || !self.files.is_empty()
    }

    /// Hands `take` all patterns in order, a batch at a time.
    pub(super) fn for_each_batch<T: Symbol>(
        &self,
        expected: Expected,
        take: &mut dyn FnMut(&[Pattern<T>]) -> Result<()>,
    ) -> Result<()> {
        let mut batch = Batch { patterns: Vec::new(), symbols: 0, expected, take };
        for pattern in &self.patterns {
            let bytes = Vec::from_os_str_lossy(pattern);
            if bytes.ends_with(b".sqx") && Path::new(pattern).is_file() {
                warn(format_args!("{} is taken as a pattern; --also adds an index", shown(&bytes)));
            }
            batch.push(&bytes, parse(&bytes)?)?;
        }
        self.files.iter().try_for_each(|path| self.read(path, &mut batch))?;
        if batch.patterns.is_empty() {
            warn("there are no patterns in the files of -f");
        }
        batch.flush()
    }

    fn read<T: Symbol>(&self, path: &Path, batch: &mut Batch<'_, T>) -> Result<()> {
        let source = Source::open(path, |file| file)?;
        if self.format == Format::Raw {
            return read_raw_lines(source, batch);
        }
        let source = source.unpacked()?.decoded(self.encoding)?;
        if let Some(format) = sniff::container(source.head()) {
            bail!("{}: looks like a {format} file; unpack it first", source.name);
        }
        let may_be_reads = T::BITS == 8 && self.format == Format::Auto;
        let is_marked = sniff::record_marker(source.head()).is_some();
        if self.format == Format::Fasta
            || may_be_reads
                && (batch.expected.sequences && is_marked
                    || sniff::holds_records(&source, batch.expected.evidence))
        {
            ensure!(T::BITS == 8, "an index of tokens cannot be searched for reads");
            return records::read(source, batch);
        }
        self.read_lines(source, batch)
    }

    fn read_lines<T: Symbol>(&self, source: Source, batch: &mut Batch<'_, T>) -> Result<()> {
        let (name, mut check_utf8) = (source.name.clone(), self.encoding == Encoding::Auto);
        let misread = Misread::of(source.head()).filter(|&why| why != Misread::CodePage);
        if let Some(misread) = misread.filter(|_| check_utf8) {
            bail!("{name}: {}", misread.advice());
        }
        let spaces_count = T::BITS == 8 && !batch.expected.sequences;
        let mut check_spaces = spaces_count;
        let (mut input, mut line, mut number) = (source.buffered(), Vec::new(), 0);
        while read_line(&mut input, &mut line)? {
            number += 1;
            // Files that were joined have a byte-order mark each.
            let has_mark = self.encoding != Encoding::None && line.starts_with_str("\u{feff}");
            let line = if has_mark { &line[3..] } else { &line[..] };
            if matches!(line.trim_ascii(), [] | [records::END_OF_FILE]) {
                continue;
            }
            if check_utf8 && !line.is_utf8() {
                warn(format_args!("{name}:{number}: {}", Misread::CodePage.advice()));
                check_utf8 = false;
            }
            if check_spaces && line.trim_ascii().len() < line.len() {
                warn(format_args!("{name}:{number}: spaces around a pattern are part of it"));
                check_spaces = false;
            }
            let symbols = parse(line).with_context(|| format!("{name}:{number}"))?;
            batch.push(if spaces_count { line } else { line.trim_ascii() }, symbols)?;
        }
        Ok(())
    }
}

fn read_raw_lines<T: Symbol>(source: Source, batch: &mut Batch<'_, T>) -> Result<()> {
    let name = source.name.clone();
    for (number, line) in (1u64..).zip(source.buffered().split(b'\n')) {
        let line = line?;
        if !line.is_empty() {
            batch.push(&line, parse(&line).with_context(|| format!("{name}:{number}"))?)?;
        }
    }
    Ok(())
}

fn widened<T: Symbol>(bytes: &[u8]) -> impl Iterator<Item = T> {
    bytes.iter().map(|&byte| T::truncate(byte.into()))
}

/// Bytes stand for themselves. Tokens are decimal, between commas or spaces, and may be in brackets.
fn parse<T: Symbol>(written: &[u8]) -> Result<Vec<T>> {
    let symbols: Vec<T> = if T::BITS == 8 {
        widened(written).collect()
    } else {
        let list = written.trim_ascii();
        let list = list.strip_prefix(b"[").and_then(|list| list.strip_suffix(b"]")).unwrap_or(list);
        let largest = T::truncate(u64::MAX);
        let token = |word: &[u8]| {
            let value = word.to_str().ok().and_then(|word| word.parse().ok());
            value.filter(|&value| value <= largest.to_u64()).map(T::truncate).with_context(|| {
                format!(
                    "'{}' is not a token: this index holds integers up to {largest}",
                    shown(word)
                )
            })
        };
        let words = list.split(|&byte| byte == b',' || byte.is_ascii_whitespace());
        words.filter(|word| !word.is_empty()).map(token).collect::<Result<_>>()?
    };
    ensure!(!symbols.is_empty(), "a pattern is empty");
    Ok(symbols)
}

struct Batch<'a, T> {
    patterns: Vec<Pattern<T>>,
    symbols: usize,
    expected: Expected,
    take: &'a mut dyn FnMut(&[Pattern<T>]) -> Result<()>,
}

impl<T: Symbol> Batch<'_, T> {
    fn push(&mut self, label: &[u8], symbols: Vec<T>) -> Result<()> {
        if self.patterns.len() >= BATCH_PATTERNS || self.symbols >= BATCH_SYMBOLS {
            self.flush()?;
        }
        self.symbols += symbols.len();
        self.patterns.push(Pattern { label: label.to_vec(), symbols });
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        if let Some(option) = self.expected.dna_for {
            let mut is_dna = [false; 256];
            for &code in DNA.iter().chain(b" \t\r\n") {
                (is_dna[code as usize], is_dna[code.to_ascii_lowercase() as usize]) = (true, true);
            }
            for Pattern { label, symbols } in &self.patterns {
                let mut bytes = symbols.iter().map(|symbol| symbol.to_u64() as u8);
                if let Some(byte) = bytes.find(|&byte| !is_dna[byte as usize]) {
                    bail!(
                        "{option} is for DNA, but {} has '{}'",
                        shown(label),
                        byte.escape_ascii()
                    );
                }
            }
        }
        (self.take)(&self.patterns)?;
        self.patterns.clear();
        self.symbols = 0;
        Ok(())
    }
}

impl<T: Symbol> Documents<u8> for Batch<'_, T> {
    fn start(&mut self, name: &[u8]) -> Result<()> {
        self.push(name, Vec::new())
    }

    fn extend(&mut self, residues: &[u8]) -> Result<()> {
        let read = self.patterns.last_mut().expect("a read starts before its bases");
        read.symbols.extend(widened::<T>(residues));
        self.symbols += residues.len();
        Ok(())
    }
}
