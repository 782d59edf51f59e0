//! `sqx documents`.

use std::ffi::OsString;
use std::io::Write;

use anyhow::Result;
use bstr::ByteVec;
use sq_corpus::query::{Documents, Patterns};
use sq_corpus::{Corpus, PatternList, SearchOptions, Symbol, with_corpus};

use crate::indexes::Indexes;
use crate::message::warn;
use crate::output::Form;
use crate::output::json::Object;
use crate::search::hits::document_of;
use crate::stale::Reported;
use crate::text::{MatchFlag, Notation};
use crate::threads::Threads;

const EXAMPLES: &str = "\
Prints one name a line, in the order of the documents. With no phrase, it prints all.

Examples:
  sqx documents src.sqx --all-of unsafe --all-of transmute
  sqx documents src.sqx --all-of 'impl Drop' --any-of Mutex --any-of RwLock
  sqx documents corpus.sqx --match loose --all-of 'free software'
  sqx documents tokens.sqx --any-of 464,2068 --json";

/// Print the names of the documents that hold all of some phrases, and any of others
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    indexes: Indexes,

    /// A phrase that a document must hold; may be repeated
    #[arg(long, value_name = "PHRASE", allow_hyphen_values = true)]
    all_of: Vec<OsString>,

    /// A phrase, of which a document must hold at least one; may be repeated
    #[arg(long, value_name = "PHRASE", allow_hyphen_values = true)]
    any_of: Vec<OsString>,

    /// On DNA or RNA, a document also holds a phrase if it holds its reverse complement
    #[arg(long)]
    both_strands: bool,

    #[command(flatten)]
    matched: MatchFlag,

    #[command(flatten)]
    notation: Notation,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    form: Form,
}

/// Whether any document was found.
pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<bool> {
    arguments.threads.apply()?;
    with_corpus!(arguments.indexes.open()?, |corpus| arguments.print(&corpus, output))
}

impl Arguments {
    fn read<T: Symbol>(&self, corpus: &Corpus<T>, written: &[OsString]) -> Result<Patterns> {
        let mut phrases = Vec::new();
        let list = self.notation.list::<T>(self.matched.by())?;
        if !written.is_empty() {
            let search = corpus.search(SearchOptions::default().both_strands(self.both_strands))?;
            let list = written
                .iter()
                .map(|it| Vec::from_os_str_lossy(it))
                .fold(list, PatternList::pattern);
            list.for_each_batch(&search, warn, |batch| {
                phrases.extend_from_slice(batch);
                anyhow::Ok(())
            })?;
        }
        Ok(Patterns::new(&phrases))
    }

    fn print<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<bool> {
        let all_of = self.read(corpus, &self.all_of)?;
        let any_of = self.read(corpus, &self.any_of)?;
        let request = Documents::default().all_of(all_of).any_of(any_of);
        let numbers = corpus.ask(&request.both_strands(self.both_strands).by(self.matched.by()))?;
        print_names(corpus, numbers.iter().copied(), self.form, output)
            .map(|()| !numbers.is_empty())
    }
}

/// Prints a line for each document of these numbers.
pub(crate) fn print_names<T: Symbol>(
    corpus: &Corpus<T>,
    numbers: impl Iterator<Item = usize>,
    form: Form,
    output: &mut dyn Write,
) -> Result<()> {
    let reported = Reported::new(corpus);
    let mut line = Vec::new();
    for number in numbers {
        let document = document_of(corpus, number)?;
        reported.add(document);
        line.clear();
        if form.json {
            let object = Object::new(&mut line).text("name", document.name());
            object.value("length", document.len()).origin(document).end();
        } else {
            form.cell(&mut line, document.name());
            line.push(b'\n');
        }
        output.write_all(&line)?;
    }
    Ok(())
}
