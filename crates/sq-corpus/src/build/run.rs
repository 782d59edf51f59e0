//! A build from its start to its end.

use std::path::{Path, PathBuf};

use sq_core::Symbol;
use sq_fmindex::Profile;

use super::budget::Budget;
use super::builder::{Builder, Summary};
use super::options::{BuildOptions, Format};
use super::reading::Reading;
use super::report::{Event, Reporter, Step};
use crate::error::{BuildError, Result};
use crate::memory::default_size;
use crate::read::megatron;
use crate::read::walk::{Input, Walk, drop_index};
use crate::store::container::Writer;
use crate::store::draft::Draft;
use crate::store::files::FileList;
use crate::warning::{Concern, ReadWarning};

/// Indexes files and folders into the file `index`. The path `-` is standard input.
///
/// An earlier index is replaced only when the new one is whole. `report` is told of progress as it is made,
/// and of warnings at the end, where like ones have become one. To keep within its memory, a build has
/// glibc's allocator return large freed blocks to the system, which lasts for the rest of the process.
///
/// # Errors
/// If a file that `paths` names cannot be read, a document does not fit in memory, or the index cannot be
/// written. A faulty file inside a folder gives a warning, unless it holds JSON Lines or tokens.
pub fn build(
    index: impl AsRef<Path>,
    paths: &[impl AsRef<Path>],
    options: &BuildOptions,
    report: impl FnMut(Event) + Send,
) -> Result<Summary> {
    let (paths, reporter) =
        (Vec::from_iter(paths.iter().map(AsRef::as_ref)), Reporter::new(report));
    let summary = run(index.as_ref(), &paths, options, &reporter);
    reporter.give_warnings();
    summary
}

fn run(
    index: &Path,
    paths: &[&Path],
    options: &BuildOptions,
    reporter: &Reporter<'_>,
) -> Result<Summary> {
    options.check()?;
    sq_core::raw::memory::release_freed_memory();
    let draft = Draft::create(index)?;
    reporter.step(Step::Listing);
    let paths: Vec<PathBuf> = match options.format {
        Format::Megatron => paths.iter().flat_map(|path| megatron::both_files(path)).collect(),
        _ => paths.iter().map(PathBuf::from).collect(),
    };
    let inputs = &list(index, &paths, options.walk, reporter)?;
    reporter.expect(inputs.iter().filter_map(Input::size).sum());

    let (warn, memory) =
        (&|warning| reporter.warn(warning), options.memory.unwrap_or_else(default_size));
    let reading = &Reading { options, inputs, reporter, warn, memory, peeked: None.into() };
    match reading.symbol_bits()? {
        16 => write::<u16>(reading, &paths, draft, |_, builder| reading.read_tokens(builder)),
        32 => write::<u32>(reading, &paths, draft, |_, builder| reading.read_tokens(builder)),
        _ if options.separator.is_some() => Err(BuildError::SeparatorWithoutTokens.into()),
        _ => write(reading, &paths, draft, |sound, builder| match options.format {
            Format::Jsonl => reading.read_jsonl(builder),
            _ => reading.read_bytes(sound, builder),
        }),
    }
}

fn list(
    index: &Path,
    paths: &[PathBuf],
    walk: Walk,
    reporter: &Reporter<'_>,
) -> Result<Vec<Input>> {
    let mut warnings = Vec::new();
    let mut inputs = walk.inputs(paths, &mut |warning| warnings.push(warning))?;
    drop_index(&mut inputs, index);
    let is_of_links = |warning: &ReadWarning| {
        matches!(warning, ReadWarning::About { concern: Concern::Links { .. }, .. })
    };
    if inputs.is_empty() && warnings.iter().any(is_of_links) {
        return Err(BuildError::OnlyLinks.into());
    }
    warnings.into_iter().for_each(|warning| reporter.warn(warning));
    if inputs.is_empty() { Err(BuildError::NoFiles.into()) } else { Ok(inputs) }
}

/// `read` gets the numbers of the files that were read to their end already.
fn write<T: Symbol>(
    reading: &Reading<'_, '_>,
    paths: &[PathBuf],
    draft: Draft,
    read: impl FnOnce(&[usize], &mut Builder<'_, '_, T>) -> Result<()>,
) -> Result<Summary> {
    let Reading { options, inputs, reporter, memory, .. } = *reading;
    let budget = Budget::new(options.shard, memory, inputs.iter().map(Input::memory).sum());
    let sound = reading.check_sizes::<T>(budget)?;
    let writer = Writer::new(draft, options.profile == Profile::Small);
    let mut builder = Builder::new(options, budget, writer, reporter);
    read(&sound, &mut builder)?;
    let Walk { no_ignore, hidden, follow } = options.walk;
    let files = inputs.iter().map(|input| (input.name(), input.lasting_stamp()));
    builder.finish(|| FileList::new(paths, [no_ignore, hidden, follow], files))
}
