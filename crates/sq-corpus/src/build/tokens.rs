//! Reading the files of an index of tokens.

use sq_core::Symbol;

use super::builder::Builder;
use super::options::Format;
use super::reading::{Reading, warn_of_foreign};
use crate::error::{BuildError, ReadError, Result};
use crate::printable::printable;
use crate::read::megatron::{Pair, has_extension};
use crate::read::npy;
use crate::read::source::Source;
use crate::read::stream::Reader;
use crate::read::tokens::{self, npy_header};

impl<'a> Reading<'a, '_> {
    /// The width of the index's symbols: 8 for text and records, and 16 or 32 for tokens.
    pub(super) fn symbol_bits(&self) -> Result<u32> {
        let widest = match self.options.format {
            Format::U16 => 2,
            Format::U32 => 4,
            Format::Megatron => {
                let mut bins = self.inputs.iter().filter(|input| has_extension(&input.path, "bin"));
                bins.try_fold(2, |widest, bin| {
                    Pair::open(&bin.path).map(|pair| pair.integer.bytes.max(widest))
                })?
            }
            Format::Auto if self.options.encoding.unmarked.is_none() => {
                match self.widest_of_numpy()? {
                    Some(widest) => widest,
                    None => return Ok(8),
                }
            }
            _ => return Ok(8),
        };
        Ok(if widest <= 2 { 16 } else { 32 })
    }

    /// The bytes of the widest integers, if every input is a NumPy file.
    fn widest_of_numpy(&self) -> Result<Option<usize>> {
        let is_numpy = |source: &Source<'_>| source.head().starts_with(npy::SIGNATURE);
        let (files, pipes): (Vec<_>, Vec<_>) =
            (0..self.inputs.len()).partition(|&file| self.inputs[file].stamp.is_some());
        if !files.iter().all(|&file| self.open_aside(file).is_ok_and(|source| is_numpy(&source))) {
            return Ok(None);
        }
        let width = |source: &Source<'_>| {
            npy_header(source).map(|header| header.map(|header| header.integer.bytes))
        };
        // Only the first pipe is looked at, since the next may not start until it has ended.
        let mut widest = if pipes.len() > 1 { Some(4) } else { None };
        if let Some(&pipe) = pipes.first() {
            let source = self.open(pipe)?;
            let found = width(&source)?;
            self.peeked.replace(Some((pipe, source)));
            let Some(found) = found else { return Ok(None) };
            widest = widest.max(Some(found));
        }
        files
            .into_iter()
            .try_fold(widest, |widest, file| Ok(widest.max(width(&self.open_aside(file)?)?)))
    }

    /// The separator as a symbol of the index.
    pub(super) fn separator<T: Symbol>(&self) -> Result<Option<T>> {
        let largest = T::truncate(u64::MAX).to_u64();
        match self.options.separator.map(u64::from) {
            Some(separator) if separator > largest => {
                Err(BuildError::SeparatorTooLarge { separator, largest }.into())
            }
            separator => Ok(separator.map(T::truncate)),
        }
    }

    /// A faulty file is an error even in a folder: a corpus must not lose documents unnoticed.
    pub(super) fn read_tokens<T: Symbol>(&self, builder: &mut Builder<'_, '_, T>) -> Result<()> {
        for (file, input) in self.inputs.iter().enumerate() {
            builder.file = file;
            if self.options.format == Format::Megatron {
                self.read_megatron(file, builder)?;
                continue;
            }
            let source = self.open(file)?;
            if npy_header(&source)?.is_none() {
                if self.options.format == Format::Auto {
                    return Err(source.fault("it is no NumPy file, as the other inputs are"));
                }
                warn_of_foreign(&source, false);
            }
            tokens::read(&input.name(), source, self.separator()?, builder)?;
        }
        Ok(())
    }

    fn read_megatron<T: Symbol>(
        &self,
        file: usize,
        builder: &mut Builder<'_, '_, T>,
    ) -> Result<()> {
        let (input, reporter) = (&self.inputs[file], self.reporter);
        let why = "it is not one of Megatron's NAME.bin and NAME.idx, which must both be files";
        if has_extension(&input.path, "bin") && input.stamp.is_some() {
            let watch = |bytes| -> Reader<'a> { Box::new(reporter.watch(bytes, true)) };
            let open_at = |offset| Source::open_wrapped(&input.path, offset, self.warn, watch);
            return Pair::open(&input.path)?.read(&input.name(), open_at, builder);
        } else if has_extension(&input.path, "idx") && input.path.with_extension("bin").is_file() {
            reporter.set_bytes_read(reporter.bytes_read() + input.size().unwrap_or(0));
        } else if input.is_named {
            return Err(ReadError::Malformed {
                file: printable(&input.name()).into(),
                why: why.into(),
            }
            .into());
        } else {
            self.leave_out(file, why);
        }
        Ok(())
    }
}
