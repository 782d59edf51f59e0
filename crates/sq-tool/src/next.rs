//! `sqx next`.

use std::cmp::Reverse;
use std::ffi::OsString;
use std::io::Write;

use anyhow::Result;
use bstr::ByteVec;
use sq_corpus::{Corpus, Infinigram, PatternList, SearchOptions, Symbol, printable};

use crate::indexes::{Indexes, with_corpus};
use crate::message::{complain, warn};
use crate::output::json::Object;
use crate::output::{Form, counted};
use crate::threads::Threads;

const EXAMPLES: &str = "\
Prints each token, a tab and its count, most frequent first. On an index of text, a token is a byte.
An index built with --ngrams answers fastest.

Examples:
  sqx next tokens.sqx 464,2068 --top 10
  sqx next tokens.sqx 464,2068,7586,21831 --back-off --json
  sqx next tokens.sqx ''                            the counts of all tokens";

/// Count the tokens that follow a context
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    indexes: Indexes,

    /// A literal string; for tokens, a list of integers such as 464,2068. It may be empty
    context: OsString,

    /// Print only the N most frequent
    #[arg(long, value_name = "N")]
    top: Option<usize>,

    /// Use the longest suffix of the context that has a next token: the infinigram
    #[arg(long)]
    back_off: bool,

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
    fn symbols<T: Symbol>(&self, corpus: &Corpus<T>) -> Result<Vec<T>> {
        let (written, mut symbols) = (Vec::from_os_str_lossy(&self.context), Vec::new());
        let is_empty =
            written.is_empty() || T::BITS > 8 && matches!(written.trim_ascii(), b"" | b"[]");
        if !is_empty {
            let search = corpus.search(SearchOptions::default())?;
            PatternList::default().pattern(written).for_each_batch(&search, warn, |batch| {
                symbols.extend(batch.iter().flat_map(|pattern| &pattern.symbols));
                anyhow::Ok(())
            })?;
        }
        Ok(symbols)
    }

    fn print<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<bool> {
        let context = self.symbols(corpus)?;
        let Infinigram { length, mut next, .. } = match self.back_off {
            true => corpus.infinigram(&context),
            false => Infinigram::new(context.len(), corpus.next_tokens(&context)),
        };
        if length < context.len() && self.form.terminal && !self.form.json {
            complain(format_args!("backed off to the last {}", counted(length, "token")));
        }
        next.sort_by_key(|&(_, count)| Reverse(count));
        let mut line = Vec::new();
        for &(token, count) in next.iter().take(self.top.unwrap_or(usize::MAX)) {
            let (token, byte) = (token.to_u64(), [token.to_u64() as u8]);
            line.clear();
            if self.form.json {
                let object = Object::new(&mut line).value("token", token).value("count", count);
                let object = if T::BITS == 8 { object.text("text", &byte) } else { object };
                object.value("length", length).end();
            } else if T::BITS == 8 {
                writeln!(line, "{}\t{count}", printable(&byte))?;
            } else {
                writeln!(line, "{token}\t{count}")?;
            }
            output.write_all(&line)?;
        }
        Ok(!next.is_empty())
    }
}
