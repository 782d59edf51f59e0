//! What a suite is given: the user's selection, and a runner for its tables.

use std::fmt;
use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::selection::Part;
use super::{Filter, Heading, Race, Selection, Table};

/// Times the contenders of a table.
pub type Runner<'r> = dyn FnMut(&mut dyn Race) -> Result<()> + 'r;

/// Makes the inputs of a suite, and a table for each.
pub type Suite = fn(&mut Bench) -> Result<()>;

/// One run over the suites.
pub struct Bench<'r> {
    pub(super) filter: Filter,
    pub(super) suite: &'static str,
    pub(super) runner: &'r mut Runner<'r>,
    pub(super) tables_run: usize,
    files: Vec<PathBuf>,
    limit: usize,
}

impl<'r> Bench<'r> {
    /// A run that hands each selected table to `runner`.
    pub fn new(selection: Selection, runner: &'r mut Runner<'r>) -> Self {
        Self {
            filter: selection.filter.unwrap_or_default(),
            suite: "",
            runner,
            tables_run: 0,
            files: selection.files,
            limit: selection.limit.and_then(|limit| limit.try_into().ok()).unwrap_or(usize::MAX),
        }
    }

    /// Runs the selected ones of the named suites. It is an error if that times nothing.
    pub fn run(mut self, suites: &[(&'static str, Suite)]) -> Result<()> {
        for &(name, suite) in suites {
            if self.filter.matches(Part::Suite, name) {
                self.suite = name;
                suite(&mut self)?;
            }
        }
        let names: Vec<_> = suites.iter().map(|suite| suite.0).collect();
        ensure!(
            self.tables_run > 0,
            "nothing matches the filter SUITE/CORPUS/CONTENDER/OPERATION; the suites are {}",
            names.join(", ")
        );
        Ok(())
    }

    /// Whether a corpus is selected. Ask before making it.
    pub fn wants(&self, corpus: &str) -> bool {
        self.filter.matches(Part::Corpus, corpus)
    }

    /// The user's own files, which replace the corpora.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// The most symbols, bits or keys that an input may have.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// Starts the table for one input.
    pub fn table<Q>(&mut self, heading: Heading) -> Table<'_, 'r, Q> {
        Table::new(self, heading)
    }
}

impl fmt::Debug for Bench<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bench").field("suite", &self.suite).finish_non_exhaustive()
    }
}
