//! The arguments that name the indexes of a query.

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint;
use sq_corpus::AnyCorpus;

/// The indexes of a query.
#[derive(clap::Args)]
pub(crate) struct Indexes {
    /// An index, or a folder, which stands for all the *.sqx files in it
    index: PathBuf,

    /// Search this index or folder too; may be repeated
    #[arg(long, value_name = "INDEX", value_hint = ValueHint::AnyPath)]
    also: Vec<PathBuf>,
}

impl Indexes {
    pub(crate) fn open(&self) -> Result<AnyCorpus> {
        Ok(AnyCorpus::open(&Vec::from_iter([&self.index].into_iter().chain(&self.also)))?)
    }
}
