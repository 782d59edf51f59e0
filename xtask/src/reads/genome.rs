//! A genome in memory.

use std::fs;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result};

const BASES: &[u8; 4] = b"ACGT";

/// The name and the bases of each record.
pub(crate) struct Genome(Vec<(String, Vec<u8>)>);

impl Genome {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let fasta = fs::read_to_string(path).with_context(|| {
            format!("cannot read {}; see `cargo xtask corpora`", path.display())
        })?;
        Ok(Self::parse(&fasta))
    }

    pub(crate) fn parse(fasta: &str) -> Self {
        let record = |record: &str| {
            let (header, lines) = record.split_once('\n').unwrap_or((record, ""));
            let bases = lines
                .bytes()
                .filter(|base| !base.is_ascii_whitespace())
                .map(|base| base.to_ascii_uppercase());
            (header.split_whitespace().next().unwrap_or_default().to_owned(), bases.collect())
        };
        Self(fasta.trim_start_matches('>').split("\n>").map(record).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.0.iter().map(|(_, bases)| bases.len()).sum()
    }

    /// Whether a range lies within its record, and holds only A, C, G and T.
    pub(crate) fn is_plain(&self, name: &str, range: Range<usize>) -> bool {
        let bases =
            self.0.iter().find(|(own, _)| own == name).and_then(|(_, bases)| bases.get(range));
        bases.is_some_and(|bases| bases.iter().all(|base| BASES.contains(base)))
    }
}
