//! From files to documents.

use sq_core::Symbol;
use sq_core::raw::memory::bytemuck::cast_slice_mut;

use super::budget::Budget;
use super::builder::Builder;
use super::options::{BuildOptions, Format};
use super::report::Reporter;
use crate::error::{ReadError, Result};
use crate::read::documents::Documents;
use crate::read::source::Source;
use crate::read::stream::{PIECE_BYTES, Reader, Warn};
use crate::read::walk::Input;
use crate::read::{Encoding, records, sniff};
use crate::store::Kind;
use crate::warning::{Concern, ReadWarning};

/// Transcoding turns a byte into at most this many, and deflate into at most that many.
const MOST_TRANSCODED: u64 = 3;
const MOST_UNPACKED: u64 = 1032;

#[derive(Clone, Copy)]
pub(super) struct Reading<'a, 'c> {
    pub(super) options: &'a BuildOptions,
    pub(super) inputs: &'a [Input],
    pub(super) reporter: &'a Reporter<'c>,
    pub(super) warn: Warn<'a>,
}

impl<'a> Reading<'a, '_> {
    fn open_watched(self, input: &Input) -> Result<Source<'a>> {
        self.open(input, |file| Box::new(self.reporter.watch(file)))
    }

    fn open(
        self,
        input: &Input,
        wrap: impl FnOnce(Reader<'a>) -> Reader<'a>,
    ) -> Result<Source<'a>> {
        let source = Source::open_wrapped(&input.path, self.warn, wrap)?;
        match self.options.format {
            Format::Raw => Ok(source),
            // Any bytes are tokens, the signature of gzip too.
            Format::U16 | Format::U32 if !source.has_gzip_name() => Ok(source),
            Format::U16 | Format::U32 => source.unpacked(),
            _ => source.unpacked()?.decoded(self.options.encoding),
        }
    }

    fn holds_records(self, source: &Source<'_>) -> bool {
        self.options.format == Format::Fasta
            || self.options.format == Format::Auto
                && sniff::holds_records(source, sniff::Evidence::Residues)
    }

    /// Refuses the largest document, if it is too large, before anything is built. It reads only the
    /// files that could hold such a one, and whose size does not tell.
    pub(super) fn check_sizes<T: Symbol>(self, budget: Budget) -> Result<()> {
        let (mut gauge, mut guess) = (budget.gauge::<T>(), budget.gauge::<T>());
        let symbols = |bytes: u64| usize::try_from(bytes).unwrap_or(usize::MAX) / size_of::<T>();
        for input in self.inputs {
            let Some(size) = input.size() else { continue };
            let mut surely_fits = |bytes| {
                guess.begin(&input.name(), b"");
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
                gauge.begin(&input.name(), b"");
                gauge.add(symbols(size), T::default());
            }
        }
        gauge.check()
    }

    pub(super) fn read_tokens<T: Symbol>(self, builder: &mut Builder<'_, '_, T>) -> Result<()> {
        for (file, input) in self.inputs.iter().enumerate() {
            builder.file = file;
            let source = self.open_watched(input)?;
            warn_of_container(&source, self.warn);
            read_whole(input, source, builder)?;
        }
        Ok(())
    }

    /// Reads all text first and then all records, so that a mixed folder makes few shards.
    pub(super) fn read_bytes(self, builder: &mut Builder<'_, '_, u8>) -> Result<()> {
        builder.expects_utf8 =
            self.options.format != Format::Raw && self.options.encoding == Encoding::AUTO;
        let mut with_records = Vec::new();
        for (file, input) in self.inputs.iter().enumerate() {
            builder.file = file;
            let before = self.reporter.bytes_read();
            let source = self.open_watched(input)?;
            if self.holds_records(&source) {
                // A file is opened again, since there may be more than can be open at once.
                if input.size().is_some() {
                    self.reporter.rewind(before);
                }
                with_records.push((file, input, input.size().is_none().then_some(source)));
                continue;
            }
            if input.is_named {
                warn_of_container(&source, self.warn);
            }
            let is_blank = source.head().trim_ascii().is_empty();
            if self.options.format == Format::Auto && sniff::has_record_name(&source) && !is_blank {
                self.reporter.note(&input.name(), Concern::ReadAsText);
            }
            read_whole(input, source, builder)?;
        }
        let is_mixed = with_records.len() < self.inputs.len();
        builder.switch_to(Kind::Sequence)?;
        for (file, input, stream) in with_records {
            builder.file = file;
            if is_mixed && !input.is_named {
                self.reporter.note(&input.name(), Concern::ReadAsRecords);
            }
            let source = stream.map_or_else(|| self.open_watched(input), Ok)?;
            records::read(source, builder)?;
        }
        Ok(())
    }
}

fn warn_of_container(source: &Source<'_>, warn: Warn<'_>) {
    if let Some(format) = sniff::container(source.head()) {
        warn(ReadWarning::about(&source.name, Concern::UnreadFormat { format }));
    }
}

/// Reads a file as one document of little-endian symbols.
fn read_whole<T: Symbol>(
    input: &Input,
    mut source: Source<'_>,
    documents: &mut dyn Documents<T>,
) -> Result<()> {
    documents.start(&input.name())?;
    let (mut bytes, mut symbols) = (Vec::with_capacity(PIECE_BYTES), Vec::new());
    let (width, mut len) = (size_of::<T>(), 0);
    loop {
        source.read_piece(PIECE_BYTES, &mut bytes)?;
        if bytes.is_empty() {
            return Ok(());
        }
        len += bytes.len() as u64;
        if !bytes.len().is_multiple_of(width) {
            return Err(ReadError::PartialToken { file: source.name, bits: T::BITS, len }.into());
        }
        symbols.resize(bytes.len() / width, T::default());
        cast_slice_mut(&mut symbols).copy_from_slice(&bytes);
        documents.extend(&symbols)?;
    }
}
