//! From the paths of the command line to files.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use bstr::ByteVec;
use ignore::WalkBuilder;

use crate::output::{shown_path, warn};
use crate::source::STANDARD_INPUT;
use crate::store::is_draft;

#[derive(clap::Args)]
pub(super) struct Walk {
    /// Files and folders; - is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Do not obey .gitignore, .ignore and .rgignore files
    #[arg(long)]
    no_ignore: bool,

    /// Take hidden files and folders too
    #[arg(long)]
    hidden: bool,

    /// Follow symbolic links inside folders
    #[arg(short = 'L', long)]
    follow: bool,
}

pub(super) struct Input {
    pub(super) path: PathBuf,
    /// `None` for a stream, which can be read only once.
    pub(super) size: Option<u64>,
    /// Whether the command line names it.
    pub(super) is_named: bool,
}

impl Input {
    pub(super) fn name(&self) -> Cow<'_, [u8]> {
        if self.path == Path::new("-") {
            return STANDARD_INPUT.as_bytes().into();
        }
        Vec::from_path_lossy(&self.path)
    }

    /// What it takes in the list, which may have doubled, and while the list is made.
    pub(super) fn memory(&self) -> usize {
        3 * size_of::<Self>() + 2 * self.path.as_os_str().len()
    }
}

impl Walk {
    /// The files of each path in turn, sorted by their bytes, without the index itself.
    pub(super) fn inputs(&self, index: &Path) -> Result<Vec<Input>> {
        let index = fs::canonicalize(index).ok();
        let is_index = |path: &Path| {
            index.as_ref().is_some_and(|index| {
                path.file_name() == index.file_name()
                    && fs::canonicalize(path).is_ok_and(|path| &path == index)
            })
        };
        let mut inputs = Vec::new();
        for path in &self.paths {
            let failure = || format!("cannot read {}", shown_path(path));
            let metadata =
                (path != Path::new("-")).then(|| fs::metadata(path).with_context(failure));
            match metadata.transpose()? {
                Some(metadata) if metadata.is_dir() => inputs.extend(self.files_in(path)?),
                metadata => {
                    let size = metadata.filter(fs::Metadata::is_file).map(|file| file.len());
                    inputs.push(Input { path: path.clone(), size, is_named: true });
                }
            }
        }
        let mut seen = HashSet::new();
        let is_new: Vec<_> = inputs.iter().map(|input| seen.insert(&input.path)).collect();
        let mut is_new = is_new.into_iter();
        inputs.retain(|input| is_new.next() == Some(true) && !is_index(&input.path));
        ensure!(!inputs.is_empty(), "found no files to index; see --no-ignore and --hidden");
        Ok(inputs)
    }

    fn files_in(&self, folder: &Path) -> Result<Vec<Input>> {
        let mut walk = WalkBuilder::new(folder);
        walk.standard_filters(!self.no_ignore).hidden(!self.hidden).follow_links(self.follow);
        if !self.no_ignore {
            walk.add_custom_ignore_filename(".rgignore");
        }
        let failure = |error: ignore::Error| anyhow!("cannot read {error}");
        let mut files = Vec::new();
        for entry in walk.build() {
            let entry = match entry {
                Err(error) if !error.is_io() => {
                    warn(error);
                    continue;
                }
                entry => entry.map_err(failure)?,
            };
            if let Some(error) = entry.error() {
                warn(error);
            }
            if entry.file_type().is_some_and(|kind| kind.is_file()) && !is_draft(entry.file_name())
            {
                let size = Some(entry.metadata().map_err(failure)?.len());
                files.push(Input { path: entry.into_path(), size, is_named: false });
            }
        }
        files.sort_unstable_by(|a, b| a.path.as_os_str().cmp(b.path.as_os_str()));
        Ok(files)
    }
}
