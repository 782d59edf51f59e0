//! `sqx locate`.

use std::io::Write;

use anyhow::Result;
use sq_corpus::{AnyCorpus, Corpus, Hit, Strand, Symbol};

use super::query::Query;
use crate::message::warn;
use crate::output::json::Object;

const EXAMPLES: &str = "\
Prints the document's name, a tab and the offset from 0, sorted by pattern, document and offset.
--both-strands adds a column with + or -. Several patterns or -f add one with the pattern or read.

Examples:
  sqx locate src.sqx 'fn main'
  sqx locate genome.sqx --both-strands --bed GAATTC > sites.bed
  sqx locate genome.sqx --max 10 -f reads.fq.gz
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
        let mut found = false;
        self.query.patterns.list().for_each_batch(&search, warn, |patterns| {
            let add_lines = |lines: &mut Vec<u8>, number: usize, hits: &[Hit]| {
                self.add_lines(lines, corpus, &patterns[number].label, hits);
            };
            search.locate(patterns, add_lines, |lines| {
                found |= !lines.is_empty();
                anyhow::Ok(output.write_all(&lines)?)
            })
        })?;
        Ok(found)
    }

    fn add_lines<T: Symbol>(
        &self,
        lines: &mut Vec<u8>,
        corpus: &Corpus<T>,
        label: &[u8],
        hits: &[Hit],
    ) {
        let Query { form, both_strands, ref patterns, .. } = self.query;
        for &Hit { document, offset, strand, len, .. } in hits {
            let name = corpus.document(document).expect("a hit is in a document").name();
            let sign = if strand == Strand::Forward { b'+' } else { b'-' };
            if form.json {
                let object = Object::new(lines).text("pattern", label).text("name", name);
                let object = object.value("offset", offset);
                if both_strands { object.text("strand", &[sign]) } else { object }.end();
                continue;
            }
            form.cell(lines, name);
            lines.extend(format!("\t{offset}").bytes());
            if self.bed {
                lines.extend(format!("\t{}\t", offset + len).bytes());
                form.cell(lines, if label.is_empty() { b"." } else { label });
                lines.extend(b"\t0");
            }
            if self.bed || both_strands {
                lines.extend([b'\t', sign]);
            }
            if !self.bed && patterns.are_several() {
                lines.push(b'\t');
                form.cell(lines, label);
            }
            lines.push(b'\n');
        }
    }
}
