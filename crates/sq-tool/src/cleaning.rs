//! `sqx repeats`, `dedup` and `export`.

use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::Result;
use bstr::ByteVec;
use clap::ValueHint;
use sq_corpus::cleaning::{Export, Exported, Repeats};
use sq_corpus::{Corpus, Symbol, with_corpus};

use crate::building::flags::parse_size;
use crate::indexes::Indexes;
use crate::message::{complain, warn};
use crate::output::json::Object;
use crate::output::{Form, counted, printable_path};
use crate::progress::ShareBar;
use crate::search::hits::document_of;
use crate::threads::Threads;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Print the passages that repeat
    #[command(after_help = "\
Prints the document's name, the start from 0 and the end, in bytes or tokens. The share of the corpus
that repeats goes to standard error.

Examples:
  sqx repeats corpus.sqx -l 50
  sqx repeats genome.sqx -l 100 --both-strands --keep none > repeats.bed")]
    Repeats {
        #[command(flatten)]
        common: Common,

        #[command(flatten)]
        search: Search,
    },

    /// Write the corpus without the passages that repeat
    #[command(after_help = "\
Examples:
  sqx dedup corpus.sqx -l 50 -o clean.jsonl.zst
  sqx dedup corpus.sqx -l 500 --min-piece 100 --max-share 0.8 -o clean.jsonl
  sqx dedup corpus.sqx -l 50 --annotate -o marked.jsonl")]
    Dedup {
        #[command(flatten)]
        common: Common,

        #[command(flatten)]
        search: Search,

        #[command(flatten)]
        file: File,

        /// Also cut each piece between two cuts that has fewer than N bytes or tokens
        #[arg(long, value_name = "N", default_value_t = 0)]
        min_piece: usize,

        /// Leave out each document that loses more than this share, from 0 to 1
        #[arg(long, value_name = "SHARE")]
        max_share: Option<f64>,

        /// Cut nothing, and write the ranges in characters to this field instead
        #[arg(long, value_name = "FIELD", num_args = 0..=1, require_equals = true, default_missing_value = "repeats")]
        annotate: Option<String>,
    },

    /// Write the whole corpus as JSON Lines, or as a file of tokens
    #[command(after_help = "Examples:\n  sqx export corpus.sqx -o corpus.jsonl.gz")]
    Export {
        #[command(flatten)]
        common: Common,

        #[command(flatten)]
        file: File,
    },
}

#[derive(clap::Args)]
pub(crate) struct Common {
    #[command(flatten)]
    indexes: Indexes,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    form: Form,
}

#[derive(clap::Args)]
pub(crate) struct Search {
    /// The fewest bytes or tokens in a row that count as a repeat
    #[arg(short = 'l', long, value_name = "N")]
    min_length: usize,

    /// Which copy of a passage does not count as a repeat
    #[arg(long, default_value = "first")]
    keep: Keep,

    /// On DNA or RNA, a passage equals its reverse complement too
    #[arg(long)]
    both_strands: bool,

    /// The most memory to use, such as 512M or 2G [default: half of what the process may have]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Keep {
    /// The earliest
    First,
    /// Every copy is a repeat
    None,
}

#[derive(clap::Args)]
pub(crate) struct File {
    /// The file to write, compressed if it is named *.gz, *.zst, *.xz or *.bz2
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,

    /// The field for the text [default: the one that the build read]
    #[arg(long, value_name = "NAME")]
    text_field: Option<String>,

    /// In a file of tokens, the one that ends each document [default: the one that the build cut at]
    #[arg(long, value_name = "ID")]
    separator: Option<u32>,
}

/// False if it was to print repeats, and there are none.
pub(crate) fn run(command: &Command, output: &mut dyn Write) -> Result<bool> {
    let (Command::Repeats { common, .. }
    | Command::Dedup { common, .. }
    | Command::Export { common, .. }) = command;
    common.threads.apply()?;
    with_corpus!(common.indexes.open()?, |corpus| match command {
        Command::Repeats { search, .. } => print_repeats(&corpus, search, common.form, output),
        Command::Dedup { search, file, min_piece, max_share, annotate, .. } => {
            let export = Export::default()
                .min_piece(*min_piece)
                .max_share(*max_share)
                .annotate(annotate.as_deref());
            file.write(&corpus, export, Some(search), common.form, output)
        }
        Command::Export { file, .. } =>
            file.write(&corpus, Export::default(), None, common.form, output),
    })
}

impl Search {
    fn find<T: Symbol>(
        &self,
        corpus: &Corpus<T>,
        bar: &ShareBar,
    ) -> Result<Vec<(usize, Range<usize>)>> {
        let repeats = Repeats::new(self.min_length)?
            .keep_first(self.keep == Keep::First)
            .both_strands(self.both_strands);
        Ok(corpus.repeats(repeats, self.memory, |share| bar.show("finding repeats", share))?)
    }
}

/// Such as `30 of 200 tokens (15.00%)`.
fn share_of<T: Symbol>(symbols: usize, corpus: &Corpus<T>) -> String {
    let all = corpus.symbol_count();
    let percent = 100.0 * symbols as f64 / all.max(1) as f64;
    format!(
        "{symbols} of {} ({percent:.2}%)",
        counted(all, if T::BITS == 8 { "byte" } else { "token" })
    )
}

fn print_repeats<T: Symbol>(
    corpus: &Corpus<T>,
    search: &Search,
    form: Form,
    output: &mut dyn Write,
) -> Result<bool> {
    let ranges = search.find(corpus, &ShareBar::start())?;
    let mut line = Vec::new();
    for (number, Range { start, end }) in &ranges {
        let document = document_of(corpus, *number)?;
        line.clear();
        if form.json {
            Object::new(&mut line)
                .text("name", document.name())
                .value("start", start)
                .value("end", end)
                .origin(document)
                .end();
        } else {
            form.cell(&mut line, document.name());
            writeln!(line, "\t{start}\t{end}")?;
        }
        output.write_all(&line)?;
    }
    output.flush()?;
    let covered = ranges.iter().map(|(_, range)| range.len()).sum();
    complain(format_args!(
        "{} repeat, in {}",
        share_of(covered, corpus),
        counted(ranges.len(), "range")
    ));
    Ok(!ranges.is_empty())
}

impl File {
    fn write<T: Symbol>(
        &self,
        corpus: &Corpus<T>,
        export: Export,
        search: Option<&Search>,
        form: Form,
        output: &mut dyn Write,
    ) -> Result<bool> {
        anyhow::ensure!(
            self.output.as_os_str() != "-",
            "give a file to write; for standard output, that is /dev/stdout"
        );
        let export = export.text_field(self.text_field.as_deref()).separator(self.separator);
        corpus.check_export(&self.output, &export)?.into_iter().for_each(warn);
        let bar = ShareBar::start();
        let ranges =
            search.map(|search| search.find(corpus, &bar)).transpose()?.unwrap_or_default();
        let Exported { documents, symbols, emptied, dropped, cut_symbols, .. } =
            corpus.export(&self.output, &export.without(ranges), |share| {
                bar.show("writing", share)
            })?;
        drop(bar);
        if form.json {
            let mut line = Vec::new();
            let object = Object::new(&mut line).text("output", &Vec::from_path_lossy(&self.output));
            let object = object
                .value("documents", documents)
                .value("symbols", symbols)
                .value("emptied", emptied);
            object.value("dropped", dropped).value("cut_symbols", cut_symbols).end();
            output.write_all(&line)?;
        } else {
            let written = format!(
                "wrote {} to {}",
                counted(documents, "document"),
                printable_path(&self.output)
            );
            let cut = format!(
                "; cut {}, and left out {emptied} emptied and {dropped} dropped documents",
                share_of(cut_symbols, corpus)
            );
            complain(written + if search.is_some() { &cut } else { "" });
        }
        Ok(true)
    }
}
