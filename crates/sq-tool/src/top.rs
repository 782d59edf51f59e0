//! `sqx top`.

use std::io::Write;

use anyhow::Result;
use sq_corpus::query::TopNgrams;
use sq_corpus::{Corpus, Symbol, with_corpus};

use crate::indexes::Indexes;
use crate::output::Form;
use crate::output::json::Object;
use crate::search::hits::joined;
use crate::text::text_of;
use crate::threads::Threads;

const EXAMPLES: &str = "\
Prints each n-gram, a tab and its count, most frequent first. Tokens are printed as ids; with a tokenizer,
as their text, and the ids follow the count.

Examples:
  sqx top corpus.sqx -n 10 --top 100
  sqx top genome.sqx -n 31 --both-strands --bases-only";

/// Print the most frequent n-grams or k-mers
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    indexes: Indexes,

    /// Their length, in bytes or tokens
    #[arg(short = 'n', long, value_name = "N")]
    length: usize,

    /// How many to print
    #[arg(long, value_name = "K", default_value_t = 10)]
    top: usize,

    /// On DNA or RNA, count a k-mer and its reverse complement as one, and print the smaller
    #[arg(long)]
    both_strands: bool,

    /// On DNA or RNA, leave out the k-mers that have other letters than bases, such as N
    #[arg(long)]
    bases_only: bool,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    form: Form,
}

/// Whether there is any.
pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<bool> {
    arguments.threads.apply()?;
    with_corpus!(arguments.indexes.open()?, |corpus| arguments.print(&corpus, output))
}

impl Arguments {
    fn print<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<bool> {
        let request = TopNgrams::new(self.length, self.top)
            .both_strands(self.both_strands)
            .bases_only(self.bases_only);
        let found = corpus.ask(&request)?;
        let mut line = Vec::new();
        for (symbols, count) in &found {
            let ids = symbols.to_ids();
            let has_text = T::BITS == 8 || corpus.has_tokenizer();
            let text = has_text
                .then(|| {
                    text_of(corpus, &[], &Vec::from_iter(ids.iter().map(|&id| T::truncate(id))))
                })
                .transpose()?;
            let tokens = (T::BITS > 8).then_some(ids);
            line.clear();
            if self.form.json {
                let object = text
                    .iter()
                    .fold(Object::new(&mut line), |object, text| object.text("text", text));
                tokens
                    .iter()
                    .fold(object, |object, tokens| object.value("tokens", tokens))
                    .value("count", count)
                    .end();
            } else {
                let mut cells = text.into_iter().chain(tokens.map(|tokens| joined(&tokens, ",")));
                self.form.cell(&mut line, &cells.next().unwrap_or_default());
                write!(line, "\t{count}")?;
                cells.for_each(|ids| line.extend([&b"\t"[..], &ids].concat()));
                line.push(b'\n');
            }
            output.write_all(&line)?;
        }
        Ok(!found.is_empty())
    }
}
