//! `sqx overlap`.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueHint;
use sq_corpus::cleaning::Export;
use sq_corpus::query::{Overlap, Overlapped};
use sq_corpus::{Corpus, Item, Symbol, read_items, with_corpus};

use crate::indexes::Indexes;
use crate::message::{complain, warn};
use crate::output::json::Object;
use crate::output::{Form, counted, printable_path};
use crate::progress::{ShareBar, showing};
use crate::search::hits::document_of;
use crate::threads::Threads;

const EXAMPLES: &str = "\
Prints a line for each item: its line in the benchmark, the share of its words that lie in a run of N which the
corpus holds, the number of documents with such a run, and their names. Case, spacing and punctuation do not count.

Examples:
  sqx overlap corpus.sqx test.jsonl
  sqx overlap corpus.sqx test.csv --field question --field answer -n 8
  sqx overlap corpus.sqx test.jsonl --documents | sqx remove corpus.sqx -f -
  sqx overlap corpus.sqx test.jsonl --min-share 0.5 -o clean.jsonl.zst";

/// Print how much of each item of a benchmark the corpus holds
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    indexes: Indexes,

    /// JSON Lines, *.csv or *.tsv with a heading, or one item a line; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    benchmark: PathBuf,

    /// The words of a run; an item of fewer is one run
    #[arg(short = 'n', long, value_name = "N", default_value_t = 13)]
    length: usize,

    /// The field or column with the text; may be repeated [default: text, question, prompt, problem, input or the only one]
    #[arg(long, value_name = "NAME")]
    field: Vec<String>,

    /// Leave out the items with a smaller share, from 0 to 1
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    min_share: f64,

    /// Print instead the names of all their documents, one a line
    #[arg(long)]
    documents: bool,

    /// Also write the corpus without those documents to this file, as sqx export does
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    form: Form,
}

/// A clean corpus is a success too.
pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<()> {
    arguments.threads.apply()?;
    ensure!((0.0..=1.0).contains(&arguments.min_share), "--min-share must be from 0 to 1");
    with_corpus!(arguments.indexes.open()?, |corpus| arguments.compare(&corpus, output))
}

impl Arguments {
    fn compare<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<()> {
        let fields = Vec::from_iter(self.field.iter().map(String::as_str));
        let items = read_items(&self.benchmark, &fields, warn).map_err(sq_corpus::Error::from)?;
        if let Some(path) = &self.output {
            let is_benchmark = path
                .canonicalize()
                .is_ok_and(|it| self.benchmark.canonicalize().is_ok_and(|own| own == it));
            ensure!(!is_benchmark && path != "-", "give -o a file other than the benchmark");
            corpus.check_export(path, &Export::default())?;
        }
        let request = Overlap::new(items.iter().map(|item| &item.text), self.length);
        let answers = showing(format!("comparing {}", counted(items.len(), "item")), || {
            corpus.ask(&request)
        })?;
        let kept = Vec::from_iter(
            items.iter().zip(&answers).filter(|(_, it)| it.share() >= self.min_share),
        );
        let documents =
            BTreeSet::from_iter(kept.iter().flat_map(|(_, it)| it.documents.iter().copied()));

        // The file comes first, so that a reader who stops early does not prevent it.
        let written = self.output.as_ref().map(|path| {
            let bar = ShareBar::start();
            let export = Export::default().without_documents(documents.iter().copied().collect());
            corpus
                .export(path, &export, |share| bar.show("writing", share))
                .map(|totals| (path, totals.documents))
        });
        let written = written.transpose()?;
        if self.documents {
            crate::documents::print_names(corpus, documents.iter().copied(), self.form, output)?;
        } else {
            kept.iter()
                .try_for_each(|(item, overlapped)| self.print(corpus, item, overlapped, output))?;
        }
        output.flush()?;

        let mut wordless = items.iter().zip(&answers).filter(|(_, it)| it.covered.is_empty());
        if let Some((Item { line, .. }, _)) = wordless.next() {
            complain(format_args!(
                "warning: no words in {}, first on line {line}",
                counted(1 + wordless.count(), "item")
            ));
        }
        let short = answers.iter().filter(|it| it.covered.len() < self.length).count();
        if fields.len() > 1 && short > 0 {
            complain(format_args!(
                "warning: under {} words in {}, whose fields must then occur in a row; try a single --field",
                self.length,
                counted(short, "item")
            ));
        }
        let found = kept.iter().filter(|(_, it)| !it.documents.is_empty()).count();
        let tail = written
            .map(|(path, count)| format!("; wrote the other {count} to {}", printable_path(path)))
            .unwrap_or_default();
        complain(format_args!(
            "{found} of {} found, in {}{tail}",
            counted(items.len(), "item"),
            counted(documents.len(), "document")
        ));
        Ok(())
    }

    fn print<T: Symbol>(
        &self,
        corpus: &Corpus<T>,
        item: &Item,
        overlapped: &Overlapped,
        output: &mut dyn Write,
    ) -> Result<()> {
        let documents = overlapped
            .documents
            .iter()
            .map(|&number| document_of(corpus, number))
            .collect::<Result<Vec<_>, _>>()?;
        let mut line = Vec::new();
        if self.form.json {
            let object =
                Object::new(&mut line).value("line", item.line).value("share", overlapped.share());
            let object = object
                .value("words", overlapped.covered.len())
                .value("covered", overlapped.covered_count());
            object
                .objects("documents", &documents, |object, &it| {
                    object.text("name", it.name()).origin(it).end()
                })
                .end();
        } else {
            write!(line, "{}\t{:.3}\t{}", item.line, overlapped.share(), documents.len())?;
            for document in documents {
                line.push(b'\t');
                self.form.cell(&mut line, document.name());
            }
            line.push(b'\n');
        }
        Ok(output.write_all(&line)?)
    }
}
