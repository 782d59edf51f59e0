//! A build from its start to its end.

use std::path::Path;

use sq_core::Symbol;
use sq_fmindex::Profile;

use super::budget::Budget;
use super::builder::{Builder, Summary};
use super::options::{BuildOptions, Format};
use super::reading::Reading;
use super::report::{Event, Reporter, Step};
use crate::error::{BuildError, Result};
use crate::memory::default_size;
use crate::read::walk::{Input, Walk, drop_index};
use crate::store::container::Writer;
use crate::store::draft::Draft;
use crate::store::files::FileList;

/// Indexes files and folders into the file `index`. The path `-` is standard input.
///
/// An earlier index is replaced only when the new one is whole. `report` is told of warnings and progress.
/// To keep within its memory, a build has glibc's allocator return large freed blocks to the system, which
/// lasts for the rest of the process.
///
/// # Errors
/// If a file cannot be read, a document does not fit in memory, or the index cannot be written.
pub fn build(
    index: impl AsRef<Path>,
    paths: &[impl AsRef<Path>],
    options: &BuildOptions,
    report: impl FnMut(Event) + Send,
) -> Result<Summary> {
    let paths: Vec<&Path> = paths.iter().map(AsRef::as_ref).collect();
    run(index.as_ref(), &paths, options, &Reporter::new(report))
}

fn run(
    index: &Path,
    paths: &[&Path],
    options: &BuildOptions,
    reporter: &Reporter<'_>,
) -> Result<Summary> {
    let is_text = matches!(options.format, Format::Auto | Format::Text | Format::Fasta);
    if !is_text && options.encoding.unmarked.is_some() {
        return Err(BuildError::EncodingOfBinary.into());
    }
    sq_core::raw::memory::release_freed_memory();
    let draft = Draft::create(index)?;
    reporter.step(Step::Listing);
    let warn = &|warning| reporter.warn(warning);
    let mut inputs = options.walk.inputs(paths, &mut { warn })?;
    drop_index(&mut inputs, index);
    if inputs.is_empty() {
        return Err(BuildError::NoFiles.into());
    }
    reporter.expect(inputs.iter().filter_map(Input::size).sum());
    let reading = Reading { options, inputs: &inputs, reporter, warn };
    match options.format {
        Format::U16 => write::<u16>(reading, paths, draft, Reading::read_tokens),
        Format::U32 => write::<u32>(reading, paths, draft, Reading::read_tokens),
        _ => write(reading, paths, draft, Reading::read_bytes),
    }
}

fn write<'a, 'c, T: Symbol>(
    reading: Reading<'a, 'c>,
    paths: &[&Path],
    draft: Draft,
    read: fn(Reading<'a, 'c>, &mut Builder<'_, '_, T>) -> Result<()>,
) -> Result<Summary> {
    let Reading { options, inputs, reporter, .. } = reading;
    let memory = options.memory.unwrap_or_else(default_size);
    let budget = Budget::new(options.shard, memory, inputs.iter().map(Input::memory).sum());
    reading.check_sizes::<T>(budget)?;
    let writer = Writer::new(draft, options.profile == Profile::Small);
    let mut builder = Builder::new(options, budget, writer, reporter);
    read(reading, &mut builder)?;
    let Walk { no_ignore, hidden, follow } = options.walk;
    let files = inputs.iter().map(|input| (input.name(), input.stamp));
    builder.finish(|| FileList::new(paths, [no_ignore, hidden, follow], files))
}
