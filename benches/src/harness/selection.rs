//! The part of the command line that says what to run.

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Context, Error, ensure};
use regex_lite::{Regex, RegexBuilder};

use super::Results;

/// What to build and time.
#[derive(Clone, Debug, Default, clap::Args)]
pub struct Selection {
    /// SUITE/CORPUS/CONTENDER/OPERATION, such as '^sequences$/dna|sources/qwt|compact/rank'
    ///
    /// Each part is a regular expression that may match anywhere in the name, in either case. An empty
    /// or missing part matches everything.
    pub filter: Option<Filter>,

    /// Files to use in place of the corpora: bytes, or little-endian u32 if the name ends in .u32
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// Use at most this many symbols or bits of each input
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub limit: Option<u64>,
}

/// Patterns for the names of suites, corpora, contenders and operations.
#[derive(Clone, Debug, Default)]
pub struct Filter(Vec<Regex>);

#[derive(Clone, Copy)]
pub(super) enum Part {
    Suite,
    Corpus,
    Contender,
    Operation,
}

impl Selection {
    /// Whether each table that runs is the one of the documentation, with all its rows and columns.
    pub fn keeps_tables_whole(&self) -> bool {
        self.files.is_empty()
            && self.filter.as_ref().is_none_or(|filter| filter.0.len() <= Part::Contender as usize)
    }
}

impl Filter {
    pub(crate) fn matches_table(&self, table: &Results) -> bool {
        self.matches(Part::Suite, &table.suite) && self.matches(Part::Corpus, &table.heading.corpus)
    }

    pub(super) fn matches(&self, part: Part, name: &str) -> bool {
        self.0.get(part as usize).is_none_or(|pattern| pattern.is_match(name))
    }
}

impl FromStr for Filter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        ensure!(
            text.split('/').count() <= 4,
            "a filter has at most four parts, SUITE/CORPUS/CONTENDER/OPERATION; files come after it"
        );
        let patterns = text.split('/').map(|part| {
            let pattern = RegexBuilder::new(part).case_insensitive(true).build();
            pattern.with_context(|| format!("`{part}` is not a regular expression"))
        });
        patterns.collect::<Result<_, _>>().map(Self)
    }
}
