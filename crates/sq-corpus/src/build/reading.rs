//! What all formats share while the files of a build are read.

use std::cell::RefCell;
use std::io::{self, Read};
use std::path::Path;

use super::options::{BuildOptions, Format};
use super::report::Reporter;
use crate::error::{Error, Result};
use crate::printable::printable;
use crate::read::foreign::{self, Foreign};
use crate::read::packing::MOST_WINDOW_BYTES;
use crate::read::source::Source;
use crate::read::stream::{Reader, Warn};
use crate::read::walk::Input;
use crate::warning::{Concern, ReadWarning};

/// A window this large is allowed whatever the budget. It is enough for every level of `zstd` and `xz`.
const LEAST_WINDOW_BYTES: u64 = 128 << 20;

/// Gives the rows of a Parquet file as JSON Lines.
pub(super) type ParquetReader<'a> = dyn Fn(&Path) -> io::Result<Box<dyn Read + Send>> + 'a;

pub(super) struct Reading<'a, 'c> {
    pub(super) options: &'a BuildOptions,
    pub(super) inputs: &'a [Input],
    pub(super) reporter: &'a Reporter<'c>,
    pub(super) parquet: Option<&'a ParquetReader<'a>>,
    pub(super) warn: Warn<'a>,
    /// The budget, in bytes.
    pub(super) memory: usize,
    /// A pipe that was opened to look at its start, and its number among the inputs.
    pub(super) peeked: RefCell<Option<(usize, Source<'a>)>>,
}

impl<'a> Reading<'a, '_> {
    /// Opens an input to index it, so that its bytes count as progress.
    pub(super) fn open(&self, file: usize) -> Result<Source<'a>> {
        if let Some((_, source)) = self.peeked.borrow_mut().take_if(|peeked| peeked.0 == file) {
            return Ok(source);
        }
        let reporter = self.reporter;
        self.open_wrapped(file, |bytes| Box::new(reporter.watch(bytes, true)))
    }

    /// Opens an input that is no pipe, to learn something about it.
    pub(super) fn open_aside(&self, file: usize) -> Result<Source<'a>> {
        let reporter = self.reporter;
        self.open_wrapped(file, |bytes| Box::new(reporter.watch(bytes, false)))
    }

    fn open_wrapped(
        &self,
        file: usize,
        wrap: impl FnOnce(Reader<'a>) -> Reader<'a>,
    ) -> Result<Source<'a>> {
        let source = Source::open_wrapped(&self.inputs[file].path, 0, self.warn, wrap)?;
        let window = (self.memory as u64 / 2).clamp(LEAST_WINDOW_BYTES, MOST_WINDOW_BYTES);
        match self.options.format {
            Format::Raw | Format::Megatron => Ok(source),
            // Any bytes are tokens, the signature of gzip too.
            Format::U16 | Format::U32 if !source.has_packed_name() => Ok(source),
            Format::U16 | Format::U32 => source.unpacked_within(window),
            _ => source.unpacked_within(window)?.decoded(self.options.encoding),
        }
    }

    /// In a folder, a file that cannot be read is left out with a warning. One that was named is an error.
    pub(super) fn forgiving<R>(&self, file: usize, result: Result<R>) -> Result<Option<R>> {
        match result {
            Err(Error::Read(error)) if !self.inputs[file].is_named => {
                self.reporter.check_stop()?;
                self.leave_out(file, error.without_file());
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    pub(super) fn leave_out(&self, file: usize, why: impl Into<String>) {
        let name = self.inputs[file].name();
        (self.warn)(ReadWarning::about(&printable(&name), Concern::LeftOut { why: why.into() }));
    }
}

/// Warns of a well-known format that is not read. With `text_too`, also of one that is text.
pub(super) fn warn_of_foreign(source: &Source<'_>, text_too: bool) -> bool {
    let found = foreign::of(source.head()).filter(|format| text_too || !format.is_text);
    found
        .inspect(|&Foreign { name, advice, .. }| {
            source.warn(Concern::UnreadFormat { format: name, advice })
        })
        .is_some()
}
