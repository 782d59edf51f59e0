//! `sqx next`.

use std::cmp::Reverse;
use std::ffi::OsString;
use std::io::Write;

use anyhow::Result;
use sq_corpus::query::{NextBatch, Patterns};
use sq_corpus::{Corpus, Infinigram, Symbol, printable, with_corpus};

use crate::indexes::Indexes;
use crate::message::complain;
use crate::output::json::Object;
use crate::output::{Form, counted};
use crate::text::{Notation, check_decode, text_of};
use crate::threads::Threads;

const EXAMPLES: &str = "\
Prints each token, a tab and its count, most frequent first. On an index of text, a token is a byte.
On an index with a tokenizer, a context in text gives each token's text, its count and its id.
Several contexts add a last column with the context. An index built with --ngrams answers fastest.

Examples:
  sqx next tokens.sqx 464,2068 --top 10
  sqx next tokens.sqx 464,2068,7586,21831 --back-off --json
  sqx next tokens.sqx ' the United' --top 10        with a tokenizer
  sqx next tokens.sqx ''                            the counts of all tokens";

/// The text of the end of a document, where its id is too large for a symbol.
const END: &str = "<end>";

/// Count the tokens that follow a context
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    indexes: Indexes,

    /// A literal string; for tokens, a list of integers such as 464,2068, or text if the index has a tokenizer. It may be empty
    #[arg(value_name = "CONTEXT", required = true)]
    contexts: Vec<OsString>,

    /// Print only the N most frequent
    #[arg(long, value_name = "N")]
    top: Option<usize>,

    /// Use the longest suffix of the context that has a next token: the infinigram
    #[arg(long)]
    back_off: bool,

    /// Count the end of a document as a next token with this id
    #[arg(long, value_name = "ID")]
    end: Option<u64>,

    #[command(flatten)]
    notation: Notation,

    /// On an index with a tokenizer, print the text of each token, even after a context of ids
    #[arg(long)]
    decode: bool,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    form: Form,
}

/// Whether any token follows.
pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<bool> {
    arguments.threads.apply()?;
    with_corpus!(arguments.indexes.open()?, |corpus| arguments.print(&corpus, output))
}

impl Arguments {
    /// The symbols of a context, which unlike any other pattern may be none, and whether it is text.
    fn read<T: Symbol>(&self, corpus: &Corpus<T>, context: &OsString) -> Result<(Vec<T>, bool)> {
        let written = context.as_encoded_bytes();
        let may_be_ids = T::BITS > 8 && !self.notation.text;
        let is_empty =
            written.is_empty() || may_be_ids && matches!(written.trim_ascii(), b"" | b"[]");
        let pattern = self.notation.read(corpus, (!is_empty).then_some(context).as_slice())?.pop();
        let is_text = self.notation.text || pattern.as_ref().is_some_and(|it| it.is_tokenized);
        Ok((pattern.map(|it| it.symbols).unwrap_or_default(), is_text))
    }

    fn print<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<bool> {
        check_decode(self.decode, corpus)?;
        let contexts =
            self.contexts.iter().map(|it| self.read(corpus, it)).collect::<Result<Vec<_>>>()?;
        let patterns = Patterns::new(&Vec::from_iter(contexts.iter().map(|(symbols, _)| symbols)));
        let answers =
            corpus.ask(&NextBatch::new(patterns).back_off(self.back_off).end(self.end))?;
        let found = answers.iter().any(|it| !it.next.is_empty());
        let mut line = Vec::new();
        for ((written, (context, is_text)), Infinigram { length, mut next, .. }) in
            self.contexts.iter().zip(contexts).zip(answers)
        {
            if length < context.len() && self.form.terminal && !self.form.json {
                complain(format_args!("backed off to the last {}", counted(length, "token")));
            }
            let label = (self.contexts.len() > 1).then(|| written.as_encoded_bytes());
            next.sort_by_key(|&(_, count)| Reverse(count));
            for &(token, count) in next.iter().take(self.top.unwrap_or(usize::MAX)) {
                // The id of the end may be no symbol.
                let symbol = Some(T::truncate(token)).filter(|symbol| symbol.to_u64() == token);
                let text = (T::BITS == 8 || is_text || self.decode).then(|| {
                    symbol.map_or(Ok(END.into()), |symbol| text_of(corpus, &context, &[symbol]))
                });
                let text = text.transpose()?;
                line.clear();
                if self.form.json {
                    let object = Object::new(&mut line).value("token", token).value("count", count);
                    let object = text
                        .iter()
                        .fold(object, |object, text| object.text("text", text))
                        .value("length", length);
                    label.iter().fold(object, |object, label| object.text("context", label)).end();
                } else {
                    match text {
                        Some(byte) if T::BITS == 8 => {
                            write!(line, "{}\t{count}", printable(&byte))?
                        }
                        Some(text) => write!(line, "{}\t{count}\t{token}", printable(&text))?,
                        None => write!(line, "{token}\t{count}")?,
                    }
                    if let Some(label) = label {
                        line.push(b'\t');
                        self.form.cell(&mut line, label);
                    }
                    line.push(b'\n');
                }
                output.write_all(&line)?;
            }
        }
        Ok(found)
    }
}
