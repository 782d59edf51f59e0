//! `sqx count` and `sqx locate`.

pub(crate) mod count;
pub(crate) mod locate;
mod patterns;

use std::borrow::Cow;

use anyhow::{Result, ensure};
use patterns::{Expected, Pattern, Patterns};
use sq_core::Symbol;

use crate::output::Form;
use crate::source::sniff::Evidence;
use crate::store::{Corpus, Group, Indexes, Kind};
use crate::threads::Threads;

/// Enough patterns for one thread to overlap their cache misses.
const TASK_PATTERNS: usize = 512;

/// What the two commands share.
#[derive(clap::Args)]
struct Query {
    #[command(flatten)]
    indexes: Indexes,

    #[command(flatten)]
    patterns: Patterns,

    /// On DNA, search for the reverse complement too
    #[arg(long)]
    both_strands: bool,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Strand {
    Forward,
    Reverse,
}

impl Query {
    fn strands(&self) -> &'static [Strand] {
        &[Strand::Forward, Strand::Reverse][..1 + usize::from(self.both_strands)]
    }

    fn expected<T: Symbol>(&self, corpus: &Corpus<T>, bed: bool) -> Result<Expected> {
        let bed = (bed && !corpus.has(Kind::Sequence)).then_some("--bed");
        let dna_for = self.both_strands.then_some("--both-strands").or(bed);
        if let Some(option) = dna_for {
            ensure!(T::BITS == 8, "{option} is for DNA, but this is an index of tokens");
        }
        let has_records = corpus.has(Kind::Sequence);
        let evidence = if has_records { Evidence::Residues } else { Evidence::Nucleotides };
        Ok(Expected { sequences: has_records && !corpus.has(Kind::Text), evidence, dna_for })
    }

    /// The hits of each pattern, in all groups and on all strands.
    fn count<T: Symbol>(&self, corpus: &Corpus<T>, patterns: &[Pattern<T>]) -> Vec<usize> {
        let mut totals = vec![0; patterns.len()];
        for group in &corpus.groups {
            for &strand in self.strands() {
                let (numbers, probes) = probes(group, strand, patterns.iter().enumerate());
                for (number, count) in numbers.into_iter().zip(group.index.count_batch(&probes)) {
                    totals[number] += count;
                }
            }
        }
        totals
    }
}

/// What to look for among documents of one kind. Records have only capitals and no spaces.
fn probe<T: Symbol>(symbols: &[T], kind: Kind, strand: Strand) -> Cow<'_, [T]> {
    if kind != Kind::Sequence && strand == Strand::Forward {
        return symbols.into();
    }
    let mut bytes: Vec<u8> = symbols.iter().map(|symbol| symbol.to_u64() as u8).collect();
    if kind == Kind::Sequence {
        bytes = as_residues(&bytes);
    }
    if strand == Strand::Reverse {
        bytes = needletail::Sequence::reverse_complement(&bytes[..]);
    }
    bytes.into_iter().map(|byte| T::truncate(byte.into())).collect()
}

pub(crate) fn as_residues(pattern: &[u8]) -> Vec<u8> {
    let mut residues = pattern.to_ascii_uppercase();
    residues.retain(|byte| !byte.is_ascii_whitespace());
    residues
}

/// The numbers and probes of the patterns, without empty ones: an empty read occurs nowhere.
fn probes<'a, T: Symbol>(
    group: &Group<T>,
    strand: Strand,
    patterns: impl Iterator<Item = (usize, &'a Pattern<T>)>,
) -> (Vec<usize>, Vec<Cow<'a, [T]>>) {
    let all =
        patterns.map(|(number, pattern)| (number, probe(&pattern.symbols, group.kind, strand)));
    all.filter(|(_, probe)| !probe.is_empty()).unzip()
}
