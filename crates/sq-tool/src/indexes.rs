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

/// Evaluates an expression with the `Corpus` inside an [`AnyCorpus`], whatever the type of its symbols.
macro_rules! with_corpus {
    ($any:expr, |$corpus:ident| $body:expr) => {
        match $any {
            sq_corpus::AnyCorpus::U8($corpus) => $body,
            sq_corpus::AnyCorpus::U16($corpus) => $body,
            sq_corpus::AnyCorpus::U32($corpus) => $body,
            _ => anyhow::bail!("sqx cannot search symbols of this width"),
        }
    };
}

pub(crate) use with_corpus;
