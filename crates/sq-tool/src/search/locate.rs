//! `sqx locate`.

use std::io::Write;

use anyhow::{Result, ensure};
use sq_corpus::genome::SamWriter;
use sq_corpus::query::{CharRanges, Compare, Locate, MatchBy, Passage, Passages, Patterns};
use sq_corpus::{Corpus, Search, Setting, Symbol, with_corpus};

use super::errors::{Errors, for_each_batch, for_each_inexact_batch};
use super::hits::{Columns, Details, HitWriter};
use super::passage::Shown;
use super::query::Query;
use crate::stale::Reported;
use crate::text::MatchFlag;

const EXAMPLES: &str = "\
Prints the document's name, a tab and the offset from 0, sorted by pattern, document and offset.
--both-strands adds a column with + or -. Several patterns or -f add one with the pattern or read.
--mismatches and --edits add one with the distance.

Examples:
  sqx locate src.sqx 'fn main'
  sqx locate corpus.sqx --max 10 --seed 1 --context 100 'to be'
  sqx locate corpus.sqx --match loose --chars 'to be, or not'
  sqx locate genome.sqx --both-strands --bed GAATTC > sites.bed
  sqx locate genome.sqx --max 10 -f reads.fq.gz
  sqx locate genome.sqx --both-strands --edits 3 --best --sam -f reads.fq.gz
  sqx locate genome.sqx --both-strands --degenerate GTGYCAGCMGCCGCGGTAA
  sqx locate genome.sqx --both-strands --degenerate --mismatches 3 --exact-end 3 --matched GACGCATAAAGATGAGACGCNGG
  sqx locate genomes.sqx --with-file GAATTC         where several files have a contig_1
  sqx locate shards/ needle                         all *.sqx files of a folder";

/// Print where patterns occur
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    query: Query,

    #[command(flatten)]
    errors: Errors,

    #[command(flatten)]
    compared: MatchFlag,

    /// Print at most N hits of each pattern: those found first, or of the least distance
    #[arg(short, long, value_name = "N")]
    max: Option<usize>,

    /// Make those N a uniform sample, which they otherwise are not; the same seed gives the same sample
    #[arg(long, requires = "max", conflicts_with = "sam")]
    seed: Option<u64>,

    /// Add two columns: the offset of a passage with N symbols on either side of the hit, and its text
    #[arg(short = 'C', long, value_name = "N", conflicts_with_all = ["bed", "sam"])]
    context: Option<usize>,

    /// Add columns: what each hit holds on its strand, the positions in the pattern of its errors, and with --edits a CIGAR
    #[arg(long, conflicts_with = "sam")]
    matched: bool,

    /// Add two columns: the start and the end of the hit in the characters of its document
    #[arg(long, conflicts_with_all = ["bed", "sam", "matched"])]
    chars: bool,

    /// On DNA, print BED: name, start, end, pattern, distance, strand
    #[arg(long, conflicts_with = "json")]
    bed: bool,

    /// On DNA, print SAM, with a line for each locus of a read and for each read that has none
    #[arg(long, conflicts_with_all = ["json", "bed", "with_file", "compared"])]
    sam: bool,

    /// Add a column with the file that each hit's record is in; JSON always has it
    #[arg(short = 'H', long, alias = "with-filename")]
    with_file: bool,
}

/// Whether anything was found.
pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<bool> {
    arguments.query.threads.apply()?;
    with_corpus!(arguments.query.indexes.open()?, |corpus| arguments.locate(&corpus, output))
}

impl Arguments {
    fn locate<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<bool> {
        let options = self.errors.added_to(self.query.options().max(self.max).bed(self.bed));
        let search =
            corpus.search(if self.sam { options.dna_for(&Setting::Sam) } else { options })?;
        let Query { form, both_strands, ref patterns, .. } = self.query;
        if self.sam {
            return self.print_sam(corpus, &search, output);
        }
        let columns = Columns {
            form,
            bed: self.bed,
            strand: both_strands,
            pattern: patterns.are_several(),
            file: self.with_file,
            distance: self.errors.has_distance(),
            cigar: self.errors.allows_gaps(),
        };
        let mut writer = HitWriter::new(corpus, columns, output);
        let matching = self.errors.matching(both_strands).by(self.compared.by());
        let compares = self.matched || form.json && self.errors.are_given();
        ensure!(
            !self.matched || self.compared.by() == MatchBy::Tokens,
            "--matched does not go with --match; --context 0 prints what a hit holds"
        );
        let approximate =
            compares.then(|| search.approximate(self.errors.tolerance())).transpose()?;
        for_each_batch(patterns, &self.errors, self.compared.by(), &search, &mut |batch| {
            let patterns = Patterns::new(batch);
            if self.chars {
                // All hits are converted together, so that each document is decoded once.
                let request = Passages::new(patterns, self.context.unwrap_or(0))
                    .matching(matching)
                    .max(self.max)
                    .seed(self.seed);
                let lists = corpus.ask(&request)?;
                let ranges =
                    corpus.ask(&CharRanges::new(lists.iter().flatten().map(|it| it.hit)))?;
                let labelled = batch
                    .iter()
                    .zip(&lists)
                    .flat_map(|(pattern, list)| list.iter().map(|it| (&pattern.label, it)));
                return labelled.zip(&ranges).try_for_each(|((label, passage), chars)| {
                    let shown = self.context.map(|_| Shown::of(passage, corpus)).transpose()?;
                    writer.write(
                        label,
                        &[passage.hit],
                        Details { comparison: None, chars: Some(chars), passage: shown.as_ref() },
                    )
                });
            }
            let Some(context) = self.context else {
                let request =
                    Locate::new(patterns).matching(matching).max(self.max).seed(self.seed);
                if !compares {
                    return corpus.stream(&request, |at, hits| {
                        writer.write(&batch[at].label, hits, Details::default())
                    });
                }
                return corpus.stream(&Compare::new(request), |at, comparisons| {
                    comparisons.iter().try_for_each(|it| {
                        writer.write(
                            &batch[at].label,
                            &[it.hit],
                            Details { comparison: Some(it), ..Details::default() },
                        )
                    })
                });
            };
            let request =
                Passages::new(patterns, context).matching(matching).max(self.max).seed(self.seed);
            corpus.stream(&request, |at, passages| {
                passages.iter().try_for_each(|passage| {
                    let compare = approximate
                        .as_ref()
                        .map(|it| it.compare(&batch[at].symbols, passage.hit, covered(passage)));
                    let (comparison, shown) = (compare.transpose()?, Shown::of(passage, corpus)?);
                    let details = Details {
                        comparison: comparison.as_ref(),
                        chars: None,
                        passage: Some(&shown),
                    };
                    writer.write(&batch[at].label, &[passage.hit], details)
                })
            })
        })?;
        Ok(writer.found())
    }

    fn print_sam<T: Symbol>(
        &self,
        corpus: &Corpus<T>,
        search: &Search<'_, T>,
        output: &mut dyn Write,
    ) -> Result<bool> {
        let approximate = search.approximate(self.errors.tolerance())?;
        let mut writer = SamWriter::new(&approximate)?;
        let reported = Reported::new(corpus);
        for_each_inexact_batch(
            &self.query.patterns,
            &self.errors,
            true,
            search,
            &approximate,
            &mut |reads| {
                writer.write(
                    reads,
                    |document| reported.add(document),
                    |lines| Ok(output.write_all(lines)?),
                )
            },
        )?;
        Ok(writer.mapped() > 0)
    }
}

/// The symbols of a passage that its hit covers.
fn covered<T: Symbol>(Passage { hit, start, symbols, .. }: &Passage) -> Vec<T> {
    symbols.to_ids().into_iter().skip(hit.offset - start).take(hit.len).map(T::truncate).collect()
}
