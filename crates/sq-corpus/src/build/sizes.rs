//! Refusing a document that is too large, before anything is built.

use bstr::ByteSlice;
use sq_core::Symbol;

use super::budget::{Budget, Gauge};
use super::bytes::read_text;
use super::options::Format;
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::read::packing::Packing;
use crate::read::source::Source;
use crate::read::{records, sniff, tokens};

/// Transcoding turns a byte into at most this many, and gzip into at most that many. The other ways of
/// packing can give more, and such a document is refused when its turn comes.
const MOST_TRANSCODED: u64 = 3;
const MOST_UNPACKED: u64 = 1032;

impl Reading<'_, '_> {
    /// Refuses the largest document, if it is too large. It reads only the files that could hold such a one,
    /// and whose size does not tell. Returns the numbers of those that it read to their end.
    pub(super) fn check_sizes<T: Symbol>(&self, budget: Budget) -> Result<Vec<usize>> {
        let (mut gauge, mut guess, mut sound) =
            (budget.gauge::<T>(), budget.gauge::<T>(), Vec::new());
        // These have short documents, and too many to read twice.
        if matches!(self.options.format, Format::Jsonl | Format::Megatron)
            || self.options.separator.is_some()
        {
            return Ok(sound);
        }
        for (file, input) in self.inputs.iter().enumerate() {
            let (Some(size), name) = (input.size(), input.name()) else { continue };
            let mut surely_fits = |bytes| {
                guess.begin(&name, b"");
                guess.add(symbols::<T>(bytes), T::truncate(u64::MAX));
                guess.fits()
            };
            let may_be_packed =
                input.is_named || Packing::unpacked_name(&name.to_str_lossy()).is_some();
            let growth = if may_be_packed { MOST_UNPACKED } else { MOST_TRANSCODED };
            if surely_fits(size.saturating_mul(growth)) || T::BITS == 8 && self.holds_json(file) {
                continue;
            }
            let measured = self.open_aside(file).and_then(|source| {
                let fits = !source.converted && surely_fits(size);
                if fits { Ok(false) } else { self.measure(&name, size, source, &mut gauge) }
            });
            match measured {
                // It is dealt with when its turn comes.
                Err(Error::Read(_)) if !input.is_named => {}
                was_read => sound.extend(was_read?.then_some(file)),
            }
        }
        gauge.check().map(|()| sound)
    }

    /// Puts the documents of a file of `size` bytes on the gauge. Tells whether it read the file for that.
    fn measure<T: Symbol>(
        &self,
        name: &[u8],
        size: u64,
        source: Source<'_>,
        gauge: &mut Gauge<T>,
    ) -> Result<bool> {
        if T::BITS == 8 && self.holds_records(&source) {
            // Reads are short, and there are too many to read twice.
            return if sniff::is_fastq(source.head()) {
                Ok(false)
            } else {
                records::read(source, gauge).map(|()| true)
            };
        }
        // The memory for wide tokens depends on their values too.
        if !source.converted
            && T::BITS <= 16
            && (T::BITS == 8 || tokens::npy_header(&source)?.is_none())
        {
            gauge.begin(name, b"");
            gauge.add(symbols::<T>(size), T::default());
            return Ok(false);
        }
        if T::BITS == 8 {
            read_text(name, source, gauge)?
        } else {
            tokens::read::<T>(name, source, None, gauge)?
        }
        Ok(true)
    }
}

fn symbols<T>(bytes: u64) -> usize {
    usize::try_from(bytes).unwrap_or(usize::MAX) / size_of::<T>()
}
