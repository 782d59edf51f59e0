//! `sqx extract`.

use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;

use anyhow::Result;
use bstr::ByteVec;
use sq_core::raw::memory::bytemuck::cast_slice;
use sq_corpus::{Corpus, Symbol};

use crate::indexes::{Indexes, with_corpus};
use crate::output::json::Object;
use crate::output::{Form, harmless};
use crate::stale::Reported;
use crate::threads::Threads;

const EXAMPLES: &str = "\
Examples:
  sqx extract src.sqx src/main.rs > main.rs
  sqx extract genome.sqx chr1 1000..1060
  sqx extract genomes.sqx contig_1 --file B.fa
  sqx extract tokens.sqx tokens.bin ..20";

/// Print a document, or a part of it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    indexes: Indexes,

    /// The document's name, as locate prints it
    name: OsString,

    /// Offsets from 0, without END itself; either may be left out
    #[arg(value_name = "START..END", value_parser = parse_range)]
    range: Option<(usize, Option<usize>)>,

    /// The file that the document is in, where several have one of that name
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    file: Option<OsString>,

    /// Which of the documents with that name, from 1
    #[arg(long, value_name = "N")]
    nth: Option<NonZeroUsize>,

    /// Print tokens as little-endian integers, not in decimal
    #[arg(long, conflicts_with = "json")]
    binary: bool,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    form: Form,
}

fn parse_range(text: &str) -> Result<(usize, Option<usize>), &'static str> {
    let fault = "expected offsets such as 100..200, 100.. or ..200";
    let offset =
        |text: &str| (!text.is_empty()).then(|| text.parse().map_err(|_| fault)).transpose();
    let (start, end) = text.split_once("..").ok_or(fault)?;
    match (offset(start)?.unwrap_or(0), offset(end)?) {
        (start, Some(end)) if end < start => Err("it ends before it starts"),
        range => Ok(range),
    }
}

pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<()> {
    arguments.threads.apply()?;
    with_corpus!(arguments.indexes.open()?, |corpus| arguments.extract(&corpus, output))
}

impl Arguments {
    fn extract<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<()> {
        let name = Vec::from_os_str_lossy(&self.name);
        let document = match &self.file {
            Some(file) => {
                corpus.document_named_in(&Vec::from_os_str_lossy(file), &name, self.nth)?
            }
            None => corpus.document_named(&name, self.nth)?,
        };
        let reported = Reported::new(corpus);
        reported.add(document);
        let len = document.len();
        let (start, end) = self.range.map_or((0, len), |(start, end)| (start, end.unwrap_or(len)));

        if self.form.json {
            let (symbols, mut line) = (document.extract(start..end)?, Vec::new());
            let object = Object::new(&mut line)
                .text("name", document.name())
                .value("start", start)
                .value("end", end);
            match T::BITS {
                8 => object.text("text", cast_slice(&symbols)),
                _ => object.value("tokens", Vec::from_iter(symbols.into_iter().map(T::to_u64))),
            }
            .origin(document)
            .end();
            Ok(output.write_all(&line)?)
        } else if T::BITS > 8 && !self.binary {
            let mut separator = "";
            document.extract_in_pieces(start..end, |tokens| {
                let mut print =
                    |token| write!(output, "{}{token}", std::mem::replace(&mut separator, " "));
                anyhow::Ok(tokens.iter().try_for_each(&mut print)?)
            })?;
            Ok(writeln!(output)?)
        } else if self.form.terminal {
            // Whole lines, so that no character is cut in two.
            let mut waiting = Vec::new();
            let mut show = |text: &[u8]| {
                let mut shown = Vec::new();
                harmless(&mut shown, text);
                output.write_all(&shown)
            };
            document.extract_in_pieces(start..end, |symbols| {
                let bytes: &[u8] = cast_slice(symbols);
                let (lines, rest) =
                    bytes.split_at(memchr::memrchr(b'\n', bytes).map_or(0, |end| end + 1));
                if !lines.is_empty() {
                    show(&[&std::mem::take(&mut waiting), lines].concat())?;
                }
                waiting.extend_from_slice(rest);
                anyhow::Ok(())
            })?;
            if !waiting.is_empty() {
                show(&[&waiting[..], b"\n"].concat())?;
            }
            Ok(())
        } else {
            document
                .extract_in_pieces(start..end, |symbols| Ok(output.write_all(cast_slice(symbols))?))
        }
    }
}
