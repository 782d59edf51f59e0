//! `sqx count`.

use std::io::Write;

use anyhow::Result;
use sq_corpus::query::{Count, CountBy, DocumentFrequency, Frequency, Patterns, Portion};
use sq_corpus::{Corpus, Pattern, Symbol, with_corpus};

use super::by::By;
use super::errors::{Errors, for_each_batch};
use super::query::Query;
use crate::output::json::Object;
use crate::text::MatchFlag;

const EXAMPLES: &str = "\
Prints the number of occurrences, overlaps included. With several patterns or with -f, a tab and the
pattern, or the name of the read, follow each number. --by adds a last column with a document or a file.

Examples:
  sqx count src.sqx TODO FIXME
  sqx count genome.sqx --both-strands -f reads.fq.gz
  sqx count genome.sqx --both-strands --mismatches 2 -f guides.txt
  sqx count strains.sqx --both-strands --by file -f kmers.txt
  sqx count corpus.sqx --documents --by-field source -f phrases.txt
  sqx count tokens.sqx 464,2068,7586
  sqx count tokens.sqx --match text 'quick brown'   with a tokenizer: the text, however it was tokenized
  sqx count tokens.sqx ' quick brown'               just these tokens; the first space counts
  sqx count a.sqx --also b.sqx -- --pattern-with-dashes";

/// Count the occurrences of patterns
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    query: Query,

    #[command(flatten)]
    errors: Errors,

    #[command(flatten)]
    compared: MatchFlag,

    /// Print a count for each document or file that has a hit
    #[arg(long, value_name = "WHAT")]
    by: Option<By>,

    /// Count the documents that have a hit, and not the hits
    #[arg(long, conflicts_with = "by")]
    documents: bool,

    /// Print a count for each value that this field has in the documents with a hit, such as meta.source
    #[arg(long, value_name = "FIELD", conflicts_with = "by")]
    by_field: Option<String>,
}

/// Whether anything was found.
pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<bool> {
    arguments.query.threads.apply()?;
    with_corpus!(arguments.query.indexes.open()?, |corpus| arguments.count(&corpus, output))
}

impl Arguments {
    fn count<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<bool> {
        let Self { query, errors, .. } = self;
        let search = corpus.search(errors.added_to(query.options()))?;
        let matching = errors.matching(query.both_strands).by(self.compared.by());
        let mut found = false;
        for_each_batch(&query.patterns, errors, self.compared.by(), &search, &mut |patterns| {
            let mut lines = Vec::new();
            if let Some(by) = self.by {
                let request = CountBy::new(Patterns::new(patterns), by.into()).matching(matching);
                return corpus.stream(&request, |at, portions| {
                    found = true;
                    lines.clear();
                    for Portion { source, count, .. } in portions {
                        if query.form.json {
                            by.end(object(&mut lines, &patterns[at], *count), source, corpus)?;
                        } else {
                            self.add_row(&mut lines, &patterns[at], *count, Some(&source.name));
                        }
                    }
                    Ok(output.write_all(&lines)?)
                });
            }
            if self.documents || self.by_field.is_some() {
                let request = DocumentFrequency::new(Patterns::new(patterns)).matching(matching);
                for (pattern, all) in
                    patterns.iter().zip(corpus.ask(&request.by_field(self.by_field.as_deref()))?)
                {
                    found |= !all.is_empty();
                    self.add_frequencies(&mut lines, pattern, &all);
                }
                return Ok(output.write_all(&lines)?);
            }
            let counts = corpus.ask(&Count::new(Patterns::new(patterns)).matching(matching))?;
            for (pattern, &count) in patterns.iter().zip(&counts) {
                if query.form.json {
                    object(&mut lines, pattern, count).end();
                } else {
                    self.add_row(&mut lines, pattern, count, None);
                }
            }
            found |= counts.iter().any(|&count| count > 0);
            Ok(output.write_all(&lines)?)
        })?;
        Ok(found)
    }

    fn add_frequencies<T>(&self, lines: &mut Vec<u8>, pattern: &Pattern<T>, all: &[Frequency]) {
        let mut rows = Vec::from_iter(
            all.iter()
                .map(|it| (it.documents, it.hits, self.by_field.as_ref().and(Some(&it.value)))),
        );
        rows.extend((all.is_empty() && self.by_field.is_none()).then_some((0, 0, None)));
        for (documents, hits, value) in rows {
            let count = if self.documents { documents } else { hits };
            if self.query.form.json {
                let object =
                    object(lines, pattern, count).value("documents", documents).value("hits", hits);
                value.into_iter().fold(object, |object, value| object.json("value", value)).end();
            } else {
                let value = value.map(|json| {
                    serde_json::from_str::<String>(json).unwrap_or_else(|_| json.clone())
                });
                self.add_row(lines, pattern, count, value.as_ref().map(String::as_bytes));
            }
        }
    }

    fn add_row<T>(
        &self,
        line: &mut Vec<u8>,
        pattern: &Pattern<T>,
        count: usize,
        source: Option<&[u8]>,
    ) {
        line.extend_from_slice(itoa::Buffer::new().format(count).as_bytes());
        let label = self.query.patterns.are_several().then_some(&pattern.label[..]);
        for cell in label.into_iter().chain(source) {
            line.push(b'\t');
            self.query.form.cell(line, cell);
        }
        line.push(b'\n');
    }
}

fn object<'a, T>(line: &'a mut Vec<u8>, pattern: &Pattern<T>, count: usize) -> Object<'a> {
    Object::new(line).text("pattern", &pattern.label).value("count", count)
}
