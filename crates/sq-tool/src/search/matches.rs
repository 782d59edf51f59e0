//! `sqx matches`.

use std::io::{self, Write};

use anyhow::Result;
use sq_corpus::query::{Coverage, MatchBy, Matches, Patterns};
use sq_corpus::{Corpus, Document, Hit, Match, Pattern, Symbol, with_corpus};

use super::by::By;
use super::hits::{document_of, sign};
use super::query::Query;
use crate::message::warn;
use crate::output::json::Object;
use crate::progress::PatternBar;
use crate::stale::Reported;
use crate::text::{check_decode, text_of};

const EXAMPLES: &str = "\
A maximal match is a range of a query that occurs, and does not when grown at either end. Prints the
query's name, the start from 0, the end and the count, in the order of the queries. --max adds a column
for each place: NAME:OFFSET, and with --both-strands :+ or :- after it. On an index with a
tokenizer, positions count tokens, and a query in text adds the text of the match after its count.

Examples:
  sqx matches genome.sqx --both-strands --min-length 19 -f reads.fq.gz
  sqx matches corpus.sqx --min-length 50 --max 3 -f answers.txt
  sqx matches genome.sqx --both-strands --min-length 31 --coverage -f contigs.fa
  sqx matches strains.sqx --both-strands --min-length 31 --coverage --by file -f genes.fa";

/// Each query may have a line for each document, so only so many are held at once.
const QUERIES_SPLIT_AT_ONCE: usize = 1 << 10;

/// Print the longest parts of each query that occur
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    query: Query,

    /// Leave out matches of fewer than N symbols
    #[arg(short = 'l', long, value_name = "N", default_value = "1")]
    min_length: usize,

    /// Add up to N places of each match
    #[arg(short, long, value_name = "N")]
    max: Option<usize>,

    /// Print instead each query's name, its length, and how many of its symbols are in a match
    #[arg(long, conflicts_with = "max")]
    coverage: bool,

    /// Print the coverage by each document or file that has a match, and its name as a last column
    #[arg(long, value_name = "WHAT", requires = "coverage")]
    by: Option<By>,

    /// On an index with a tokenizer, add the text of each match, even to a query of ids
    #[arg(long, conflicts_with = "coverage")]
    decode: bool,
}

/// Whether anything was found.
pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<bool> {
    arguments.query.threads.apply()?;
    with_corpus!(arguments.query.indexes.open()?, |corpus| arguments.print(&corpus, output))
}

impl Arguments {
    fn print<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<bool> {
        check_decode(self.decode, corpus)?;
        let search = corpus.search(self.query.options().max(self.max))?;
        let matcher = search.matches(self.min_length);
        let list = self.query.patterns.list::<T>(MatchBy::Tokens)?.inexact(true);
        let reported = Reported::new(corpus);
        let mut advice = matcher.advice();
        let mut bar = PatternBar::start(self.query.patterns.file_bytes());
        let mut line = Vec::new();
        let mut found = false;
        list.for_each_batch(&search, warn, |queries| {
            advice.take().into_iter().for_each(warn);
            if let Some(by) = self.by {
                for some in queries.chunks(QUERIES_SPLIT_AT_ONCE) {
                    found |= self.print_coverage_by(by, corpus, some, output)?;
                    bar.add(some.len(), list.bytes_read());
                }
                return Ok(());
            }
            let answers = corpus.ask(&self.request(queries))?;
            found |= answers.iter().any(|answer| !answer.matches.is_empty());
            let mut print = |query: &Pattern<T>, found: &Match, places: &[_]| {
                let Pattern { symbols, is_tokenized, .. } = query;
                let text = (T::BITS > 8 && (*is_tokenized || self.decode))
                    .then(|| {
                        text_of(corpus, &symbols[..found.start], &symbols[found.start..found.end])
                    })
                    .transpose()?;
                line.clear();
                self.add_match(&mut line, &query.label, found, text.as_deref(), places);
                anyhow::Ok(output.write_all(&line)?)
            };
            if self.max.is_some() {
                let lists = Vec::from_iter(answers.into_iter().map(|answer| answer.matches));
                matcher.locate(queries, &lists, |query, found, hits| {
                    let place = |&hit: &Hit| Ok((document_of(corpus, hit.document)?, hit));
                    let places = hits.iter().map(place).collect::<io::Result<Vec<_>>>()?;
                    places.iter().for_each(|&(document, _)| reported.add(document));
                    print(&queries[query], found, &places)
                })?;
            } else if self.coverage {
                for (query, answer) in queries.iter().zip(&answers) {
                    line.clear();
                    let covered = Match::coverage(&answer.matches);
                    if self.query.form.json {
                        coverage_object(&mut line, &query.label, answer.len, covered).end();
                    } else {
                        self.add_coverage(&mut line, &query.label, answer.len, covered, None);
                    }
                    output.write_all(&line)?;
                }
            } else {
                for (query, answer) in queries.iter().zip(&answers) {
                    answer.matches.iter().try_for_each(|found| print(query, found, &[]))?;
                }
            }
            bar.add(queries.len(), list.bytes_read());
            anyhow::Ok(())
        })?;
        Ok(found)
    }

    fn request<T: Symbol>(&self, queries: &[Pattern<T>]) -> Matches {
        Matches::new(Patterns::new(queries), self.min_length).both_strands(self.query.both_strands)
    }

    /// Whether it has printed a line.
    fn print_coverage_by<T: Symbol>(
        &self,
        by: By,
        corpus: &Corpus<T>,
        queries: &[Pattern<T>],
        output: &mut dyn Write,
    ) -> Result<bool> {
        let answers = corpus.ask(&Coverage::new(self.request(queries), by.into()))?;
        let mut line = Vec::new();
        for (Pattern { label, .. }, answer) in queries.iter().zip(&answers) {
            for cover in &answer.covers {
                line.clear();
                if self.query.form.json {
                    by.end(
                        coverage_object(&mut line, label, answer.len, cover.covered()),
                        &cover.source,
                        corpus,
                    )?;
                } else {
                    self.add_coverage(
                        &mut line,
                        label,
                        answer.len,
                        cover.covered(),
                        Some(&cover.source.name),
                    );
                }
                output.write_all(&line)?;
            }
        }
        Ok(answers.iter().any(|answer| !answer.covers.is_empty()))
    }

    fn add_coverage(
        &self,
        line: &mut Vec<u8>,
        label: &[u8],
        len: usize,
        covered: usize,
        source: Option<&[u8]>,
    ) {
        self.query.form.cell(line, label);
        _ = write!(line, "\t{len}\t{covered}");
        if let Some(name) = source {
            line.push(b'\t');
            self.query.form.cell(line, name);
        }
        line.push(b'\n');
    }

    fn add_match<T: Symbol>(
        &self,
        line: &mut Vec<u8>,
        label: &[u8],
        found: &Match,
        text: Option<&[u8]>,
        places: &[(Document<'_, T>, Hit)],
    ) {
        let (Query { form, both_strands, .. }, &Match { start, end, count, .. }) =
            (&self.query, found);
        if form.json {
            let object = Object::new(line).text("query", label).value("start", start);
            let object = object.value("end", end).value("count", count);
            let object = text.into_iter().fold(object, |object, text| object.text("text", text));
            let add_place = |object: Object<'_>, &(document, hit): &(Document<'_, T>, Hit)| {
                let object = object.text("name", document.name()).value("offset", hit.offset);
                if *both_strands { object.value("strand", sign(hit.strand)) } else { object }
                    .origin(document)
                    .end();
            };
            return if self.max.is_some() {
                object.objects("places", places, add_place)
            } else {
                object
            }
            .end();
        }
        form.cell(line, label);
        let mut digits = itoa::Buffer::new();
        for number in [start, end, count] {
            line.push(b'\t');
            line.extend_from_slice(digits.format(number).as_bytes());
        }
        if let Some(text) = text {
            line.push(b'\t');
            form.cell(line, text);
        }
        for (document, hit) in places {
            line.push(b'\t');
            form.cell(line, document.name());
            _ = write!(line, ":{}", hit.offset);
            if *both_strands {
                _ = write!(line, ":{}", sign(hit.strand));
            }
        }
        line.push(b'\n');
    }
}

fn coverage_object<'a>(
    line: &'a mut Vec<u8>,
    label: &[u8],
    len: usize,
    covered: usize,
) -> Object<'a> {
    Object::new(line).text("query", label).value("length", len).value("covered", covered)
}
