//! `sqx locate`.

use std::io::Write;

use anyhow::Result;
use sq_core::Symbol;
use sq_fmindex::Hit;

use super::{Pattern, Query, Strand, TASK_PATTERNS, probe, probes};
use crate::output::json::Object;
use crate::parallel::{TASK_HITS, collect_hits, in_order, in_pieces};
use crate::store::{AnyCorpus, Corpus, Group};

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

/// A pattern that occurs, and how often.
type Counted<'a, T> = (&'a Pattern<T>, usize);

impl Arguments {
    fn limited(&self, count: usize) -> usize {
        count.min(self.max.unwrap_or(usize::MAX))
    }

    fn locate<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<bool> {
        let (query, mut found) = (&self.query, false);
        query.patterns.for_each_batch(query.expected(corpus, self.bed)?, &mut |patterns| {
            // Counting first bounds the memory of each task, however often its patterns occur.
            let mut counts = Vec::new();
            let count = |patterns| query.count(corpus, patterns);
            in_order(patterns.chunks(TASK_PATTERNS), count, |more| {
                counts.extend(more);
                Ok(())
            })?;
            let occurring =
                patterns.iter().zip(counts).filter(|(_, count)| self.limited(*count) > 0);
            let occurring: Vec<Counted<'_, T>> = occurring.collect();
            found |= !occurring.is_empty();

            let is_rare = |(_, count): &Counted<'_, T>| self.limited(*count) <= TASK_HITS;
            for run in occurring.chunk_by(|a, b| is_rare(a) && is_rare(b)) {
                if !is_rare(&run[0]) {
                    self.print_frequent(corpus, run[0].0, output)?;
                    continue;
                }
                let weight =
                    |(_, count): &&Counted<'_, T>| self.limited(*count) + TASK_HITS / TASK_PATTERNS;
                let tasks = in_pieces(run.iter(), TASK_HITS, weight);
                let answer = |task: Vec<_>| self.lines_of_rare(corpus, &task);
                in_order(tasks, answer, |lines| Ok(output.write_all(&lines)?))?;
            }
            Ok(())
        })?;
        Ok(found)
    }

    fn lines_of_rare<T: Symbol>(&self, corpus: &Corpus<T>, task: &[&Counted<'_, T>]) -> Vec<u8> {
        let mut lists = vec![Vec::new(); task.len()];
        for (place, group) in corpus.groups.iter().enumerate() {
            for &strand in self.query.strands() {
                let patterns = |whole: bool| {
                    let is_wanted = move |count: usize| (self.limited(count) == count) == whole;
                    let wanted = task.iter().enumerate().filter(move |(_, one)| is_wanted(one.1));
                    probes(group, strand, wanted.map(|(number, one)| (number, one.0)))
                };
                let (numbers, whole) = patterns(true);
                for (number, hits) in numbers.into_iter().zip(group.index.locate_batch(&whole)) {
                    lists[number].extend(hits.into_iter().map(|hit| (place, hit, strand)));
                }
                let (numbers, cut) = patterns(false);
                for (number, probe) in numbers.into_iter().zip(cut) {
                    let left = self.limited(usize::MAX) - lists[number].len();
                    let hits = group.index.locate(&probe).take(left);
                    lists[number].extend(hits.map(|hit| (place, hit, strand)));
                }
            }
        }
        let mut lines = Vec::new();
        for ((pattern, _), mut hits) in task.iter().zip(lists) {
            hits.sort_unstable();
            for hits in hits.chunk_by(|a, b| a.0 == b.0) {
                let group = &corpus.groups[hits[0].0];
                let hits =
                    hits.iter().map(|&(_, hit, strand)| (group.name(hit.document), hit, strand));
                self.add_lines(&mut lines, pattern, group, hits);
            }
        }
        lines
    }

    /// Shares the hits of one pattern among the threads, and holds those of one shard at a time.
    fn print_frequent<T: Symbol>(
        &self,
        corpus: &Corpus<T>,
        pattern: &Pattern<T>,
        output: &mut dyn Write,
    ) -> Result<()> {
        let mut left = self.limited(usize::MAX);
        for group in &corpus.groups {
            for (catalog, index) in group.shards() {
                let mut hits = Vec::new();
                for &strand in self.query.strands() {
                    let probe = probe(&pattern.symbols, group.kind, strand);
                    let most = if probe.is_empty() { 0 } else { left - hits.len() };
                    collect_hits(&index.locate(&probe), most, |hit| (hit, strand), &mut hits)?;
                }
                left -= hits.len();
                hits.sort_unstable();
                let answer = |hits: &[(Hit, Strand)]| {
                    let named =
                        hits.iter().map(|&(hit, strand)| (catalog.name(hit.document), hit, strand));
                    let mut lines = Vec::new();
                    self.add_lines(&mut lines, pattern, group, named);
                    lines
                };
                in_order(hits.chunks(TASK_HITS), answer, |lines| Ok(output.write_all(&lines)?))?;
            }
        }
        Ok(())
    }

    fn add_lines<'a, T: Symbol>(
        &self,
        lines: &mut Vec<u8>,
        Pattern { label, symbols }: &Pattern<T>,
        group: &Group<T>,
        hits: impl Iterator<Item = (&'a [u8], Hit, Strand)>,
    ) {
        let Query { form, both_strands, ref patterns, .. } = self.query;
        let len = if self.bed { probe(symbols, group.kind, Strand::Forward).len() } else { 0 };
        for (name, Hit { offset, .. }, strand) in hits {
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
