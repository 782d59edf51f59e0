//! From files to documents.

use std::io::Read;

use anyhow::{Result, ensure};
use sq_core::Symbol;
use sq_core::raw::memory::bytemuck::cast_slice_mut;

use super::budget::Budget;
use super::builder::Builder;
use super::walk::Input;
use crate::output::warn;
use crate::progress::BuildBar;
use crate::source::{Documents, Encoding, PIECE_BYTES, Reader, Source, records, sniff};
use crate::store::Kind;

/// Transcoding turns a byte into at most this many, and deflate into at most that many.
const MOST_TRANSCODED: u64 = 3;
const MOST_UNPACKED: u64 = 1032;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// FASTA or FASTQ where a file is that, and text otherwise
    Auto,
    /// Each file is one document, unpacked and transcoded
    Text,
    /// Each file is one document, byte for byte: not unpacked, not transcoded
    Raw,
    /// Each FASTA or FASTQ record is one document
    #[value(alias = "fastq")]
    Fasta,
    /// Each file is one document of little-endian 16-bit tokens
    U16,
    /// Each file is one document of little-endian 32-bit tokens
    U32,
}

#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub(super) format: Format,
    pub(super) encoding: Encoding,
    pub(super) inputs: &'a [Input],
    pub(super) bar: &'a BuildBar,
}

impl Reading<'_> {
    fn open(self, input: &Input, wrap: impl FnOnce(Reader) -> Reader) -> Result<Source> {
        let source = Source::open(&input.path, wrap)?;
        match self.format {
            Format::Raw => Ok(source),
            // Any bytes are tokens, the signature of gzip too.
            Format::U16 | Format::U32 if !source.has_gzip_name() => Ok(source),
            Format::U16 | Format::U32 => source.unpacked(),
            _ => source.unpacked()?.decoded(self.encoding),
        }
    }

    fn holds_records(self, source: &Source) -> bool {
        self.format == Format::Fasta
            || self.format == Format::Auto
                && sniff::holds_records(source, sniff::Evidence::Residues)
    }

    /// Refuses the largest document, if it is too large, before anything is built. It reads only the
    /// files that could hold such a one, and whose size does not tell.
    pub(super) fn check_sizes<T: Symbol>(self, budget: Budget) -> Result<()> {
        let (mut gauge, mut guess) = (budget.gauge::<T>(), budget.gauge::<T>());
        let symbols = |bytes: u64| usize::try_from(bytes).unwrap_or(usize::MAX) / size_of::<T>();
        for input in self.inputs {
            let Some(size) = input.size else { continue };
            let mut surely_fits = |bytes| {
                guess.begin(&input.name());
                guess.add(symbols(bytes), T::truncate(u64::MAX));
                guess.fits()
            };
            let may_be_packed = input.is_named || input.name().ends_with(b"gz");
            let growth = if may_be_packed { MOST_UNPACKED } else { MOST_TRANSCODED };
            if surely_fits(size.saturating_mul(growth)) {
                continue;
            }
            let source = self.open(input, |file| file)?;
            if !source.converted && surely_fits(size) {
                continue;
            }
            if self.holds_records(&source) {
                // Reads are short, and there are too many to read twice.
                if !records::is_fastq(&source) {
                    records::read(source, &mut gauge)?;
                }
            } else if source.converted || T::BITS > 16 {
                // The memory for wide tokens depends on their values too.
                read_whole::<T>(input, source, &mut gauge)?;
            } else {
                gauge.begin(&input.name());
                gauge.add(symbols(size), T::default());
            }
        }
        gauge.check()
    }

    pub(super) fn read_tokens<T: Symbol>(self, builder: &mut Builder<'_, T>) -> Result<()> {
        for input in self.inputs {
            let source = self.open(input, |file| self.bar.watch(file))?;
            warn_of_container(&source);
            read_whole(input, source, builder)?;
        }
        Ok(())
    }

    /// Reads all text first and then all records, so that a mixed folder makes few shards.
    pub(super) fn read_bytes(self, builder: &mut Builder<'_, u8>) -> Result<()> {
        builder.expects_utf8 = self.format != Format::Raw && self.encoding == Encoding::Auto;
        let mut with_records = Vec::new();
        for input in self.inputs {
            let before = self.bar.bytes_read();
            let source = self.open(input, |file| self.bar.watch(file))?;
            if self.holds_records(&source) {
                // A file is opened again, since there may be more than can be open at once.
                if input.size.is_some() {
                    self.bar.rewind(before);
                }
                with_records.push((input, input.size.is_none().then_some(source)));
                continue;
            }
            if input.is_named {
                warn_of_container(&source);
            }
            let is_blank = source.head().trim_ascii().is_empty();
            if self.format == Format::Auto && sniff::has_record_name(&source) && !is_blank {
                builder.note(&input.name(), "read as text, since it does not start with > or @");
            }
            read_whole(input, source, builder)?;
        }
        let is_mixed = with_records.len() < self.inputs.len();
        builder.switch_to(Kind::Sequence)?;
        for (input, stream) in with_records {
            if is_mixed && !input.is_named {
                builder
                    .note(&input.name(), "read as FASTA or FASTQ; --format text keeps the lines");
            }
            let source =
                stream.map_or_else(|| self.open(input, |file| self.bar.watch(file)), Ok)?;
            records::read(source, builder)?;
        }
        Ok(())
    }
}

fn warn_of_container(source: &Source) {
    if let Some(format) = sniff::container(source.head()) {
        warn(format_args!("{}: looks like a {format} file, and is indexed as it is", source.name));
    }
}

/// Reads a file as one document of little-endian symbols.
fn read_whole<T: Symbol>(
    input: &Input,
    mut source: Source,
    documents: &mut dyn Documents<T>,
) -> Result<()> {
    documents.start(&input.name())?;
    let (mut bytes, mut symbols) = (Vec::with_capacity(PIECE_BYTES), Vec::new());
    let (width, mut len) = (size_of::<T>(), 0);
    while source.by_ref().take(PIECE_BYTES as u64).read_to_end(&mut bytes)? > 0 {
        len += bytes.len();
        ensure!(
            len.is_multiple_of(width),
            "cannot read {} as u{} tokens: its length, {len}, is not a multiple of {width} bytes",
            source.name,
            T::BITS,
        );
        symbols.resize(bytes.len() / width, T::default());
        cast_slice_mut(&mut symbols).copy_from_slice(&bytes);
        documents.extend(&symbols)?;
        bytes.clear();
    }
    Ok(())
}
