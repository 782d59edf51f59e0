//! `sqx locate`.

use std::io::Write;

use anyhow::Result;
use sq_corpus::{AnyCorpus, Corpus, Symbol};

use super::hits::{Columns, HitWriter};
use super::query::Query;
use crate::message::warn;

const EXAMPLES: &str = "\
Prints the document's name, a tab and the offset from 0, sorted by pattern, document and offset.
--both-strands adds a column with + or -. Several patterns or -f add one with the pattern or read.

Examples:
  sqx locate src.sqx 'fn main'
  sqx locate genome.sqx --both-strands --bed GAATTC > sites.bed
  sqx locate genome.sqx --max 10 -f reads.fq.gz
  sqx locate genomes.sqx --with-file GAATTC         where several files have a contig_1
  sqx locate shards/ needle                         all *.sqx files of a folder";

/// Print where patterns occur
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    query: Query,

    /// Print at most N hits of each pattern: those found first, which need not be the earliest
    #[arg(short, long, value_name = "N")]
    max: Option<usize>,

    /// On DNA, print BED: name, start, end, pattern, 0, strand
    #[arg(long, conflicts_with = "json")]
    bed: bool,

    /// Add a column with the file that each hit's record is in; JSON always has it
    #[arg(short = 'H', long, alias = "with-filename")]
    with_file: bool,
}

/// Whether anything was found.
pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<bool> {
    arguments.query.threads.apply()?;
    match arguments.query.indexes.open()? {
        AnyCorpus::U8(corpus) => arguments.locate(&corpus, output),
        AnyCorpus::U16(corpus) => arguments.locate(&corpus, output),
        AnyCorpus::U32(corpus) => arguments.locate(&corpus, output),
    }
}

impl Arguments {
    fn locate<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<bool> {
        let search = corpus.search(self.query.options().max(self.max).bed(self.bed))?;
        let Query { form, both_strands, ref patterns, .. } = self.query;
        let columns = Columns {
            form,
            bed: self.bed,
            strand: both_strands,
            pattern: patterns.are_several(),
            file: self.with_file,
            distance: false,
        };
        let mut writer = HitWriter::new(corpus, columns, output);
        patterns.list().for_each_batch(&search, warn, |patterns| {
            search.locate(patterns, |number, hits| writer.write(&patterns[number].label, hits))
        })?;
        Ok(writer.found())
    }
}
