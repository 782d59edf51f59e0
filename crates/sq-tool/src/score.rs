//! `sqx score`.

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::ValueHint;
use sq_corpus::query::InfinigramCounts;
use sq_corpus::{Corpus, InfinigramCount, Symbol, with_corpus};

use crate::indexes::Indexes;
use crate::output::Form;
use crate::output::json::Object;
use crate::text::{Notation, read_whole, text_of};
use crate::threads::Threads;

const EXAMPLES: &str = "\
Prints a line for each token: its id, the length of the infinigram of all before it, the sum of that one's
next tokens, and the count of this token among them. The last over the one before is its probability.
On an index of bytes, or after a query in text, its text follows.

Examples:
  sqx score tokens.sqx 464,2068,7586
  sqx score tokens.sqx -f answer.txt --end 50256 --json";

/// Print the infinigram counts of each token of a query
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    indexes: Indexes,

    /// A literal string; for tokens, a list of integers such as 464,2068, or text if the index has a tokenizer
    #[arg(required_unless_present = "file")]
    query: Option<OsString>,

    /// Take the whole of this file as the query; - is standard input
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with = "query")]
    file: Option<PathBuf>,

    /// Count the end of a document as a next token with this id
    #[arg(long, value_name = "ID")]
    end: Option<u64>,

    #[command(flatten)]
    notation: Notation,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    form: Form,
}

pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<()> {
    arguments.threads.apply()?;
    with_corpus!(arguments.indexes.open()?, |corpus| arguments.print(&corpus, output))
}

impl Arguments {
    fn print<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<()> {
        let written = match &self.file {
            Some(file) => read_whole(file)?.into(),
            None => self.query.clone().unwrap_or_default(),
        };
        let query = self.notation.read(corpus, &[written])?.remove(0);
        let counts = corpus.ask(&InfinigramCounts::new(&query.symbols[..]).end(self.end))?;
        let mut line = Vec::new();
        for (at, InfinigramCount { length, context_count, count, .. }) in
            counts.into_iter().enumerate()
        {
            let (before, own) = query.symbols[..=at].split_at(at);
            let text = (T::BITS == 8 || query.is_tokenized)
                .then(|| text_of(corpus, before, own))
                .transpose()?;
            let token = own[0].to_u64();
            line.clear();
            if self.form.json {
                let object = Object::new(&mut line).value("token", token).value("length", length);
                let object = object.value("context_count", context_count).value("count", count);
                text.iter().fold(object, |object, text| object.text("text", text)).end();
            } else {
                write!(line, "{token}\t{length}\t{context_count}\t{count}")?;
                if let Some(text) = text {
                    line.push(b'\t');
                    self.form.cell(&mut line, &text);
                }
                line.push(b'\n');
            }
            output.write_all(&line)?;
        }
        Ok(())
    }
}
