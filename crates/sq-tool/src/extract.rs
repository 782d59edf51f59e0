//! `sqx extract`.

use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use bstr::ByteVec;
use sq_core::raw::memory::bytemuck::cast_slice;
use sq_corpus::genome::Region;
use sq_corpus::{AnyCorpus, Corpus, Strand, Symbol, with_corpus};

use crate::indexes::Indexes;
use crate::message::{complain, warn};
use crate::output::json::Object;
use crate::output::{Form, harmless};
use crate::search::hits::sign;
use crate::stale::Reported;
use crate::text::{TextStream, check_decode, text_of};
use crate::threads::Threads;

const EXAMPLES: &str = "\
Examples:
  sqx extract src.sqx src/main.rs > main.rs
  sqx extract genome.sqx chr1 1000..1060
  sqx extract genomes.sqx contig_1 --file B.fa
  sqx extract genome.sqx --bed genes.bed > genes.fa
  sqx extract tokens.sqx tokens.bin ..20
  sqx extract tokens.sqx corpus.jsonl:7 --decode    with a tokenizer";

/// Print a document, or a part of it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    indexes: Indexes,

    /// The document's name, as locate prints it
    #[arg(required_unless_present = "bed")]
    name: Option<OsString>,

    /// Offsets from 0, without END itself; either may be left out
    #[arg(value_name = "START..END", value_parser = parse_range)]
    range: Option<(usize, Option<usize>)>,

    /// Print instead the regions of a BED file as FASTA, reverse complemented where the strand is -
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath, conflicts_with_all = ["name", "nth", "binary", "decode"])]
    bed: Option<PathBuf>,

    /// The file that the document is in, where several have one of that name
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    file: Option<OsString>,

    /// Which of the documents with that name, from 1
    #[arg(long, value_name = "N")]
    nth: Option<NonZeroUsize>,

    /// Print tokens as little-endian integers, not in decimal
    #[arg(long, conflicts_with = "json")]
    binary: bool,

    /// On an index with a tokenizer, print the text of the tokens; offsets still count tokens
    #[arg(long, alias = "text", conflicts_with = "binary")]
    decode: bool,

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
    match (arguments.indexes.open()?, &arguments.bed) {
        (AnyCorpus::U8(corpus), Some(bed)) => arguments.extract_regions(&corpus, bed, output),
        (_, Some(_)) => bail!("--bed is for DNA, but this is an index of tokens"),
        (any, None) => with_corpus!(any, |corpus| arguments.extract(&corpus, output)),
    }
}

impl Arguments {
    fn extract_regions(
        &self,
        corpus: &Corpus<u8>,
        bed: &Path,
        output: &mut dyn Write,
    ) -> Result<()> {
        let file = self.file.as_ref().map(|file| Vec::from_os_str_lossy(file));
        let reported = Reported::new(corpus);
        let mut lines = Vec::new();
        let mut is_empty = true;
        corpus.extract_bed(
            bed,
            file.as_deref(),
            warn,
            |Region { document, range, label, strand, bases, .. }| {
                is_empty = false;
                reported.add(document);
                lines.clear();
                if self.form.json {
                    let object = Object::new(&mut lines).text("name", document.name());
                    let object = object.value("start", range.start).value("end", range.end);
                    let object = object.value("strand", sign(strand.unwrap_or(Strand::Forward)));
                    let object =
                        label.iter().fold(object, |object, label| object.text("label", label));
                    object.text("text", &bases).origin(document).end();
                    return Ok(output.write_all(&lines)?);
                }
                lines.push(b'>');
                self.form.cell(&mut lines, document.name());
                write!(lines, ":{}-{}", range.start, range.end)?;
                if let Some(strand) = strand {
                    write!(lines, "({})", sign(strand))?;
                }
                if let Some(label) = label {
                    lines.push(b' ');
                    self.form.cell(&mut lines, &label);
                }
                lines.push(b'\n');
                // In text, a line end inside a region must not start another record.
                self.form.cell(&mut lines, &bases);
                lines.push(b'\n');
                anyhow::Ok(output.write_all(&lines)?)
            },
        )?;
        if is_empty {
            complain(format_args!("warning: {} has no regions", bed.display()));
        }
        Ok(())
    }

    fn extract<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<()> {
        check_decode(self.decode, corpus)?;
        let name = Vec::from_os_str_lossy(self.name.as_deref().unwrap_or_default());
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
            let object = match T::BITS {
                8 => object.text("text", cast_slice(&symbols)),
                _ => object.value("tokens", Vec::from_iter(symbols.iter().map(|it| it.to_u64()))),
            };
            let text = self.decode.then(|| text_of(corpus, &[], &symbols)).transpose()?;
            text.iter()
                .fold(object, |object, text| object.text("text", text))
                .origin(document)
                .end();
            Ok(output.write_all(&line)?)
        } else if T::BITS > 8 && !self.binary && !self.decode {
            let mut separator = "";
            document.extract_in_pieces(start..end, |tokens| {
                let mut print =
                    |token| write!(output, "{}{token}", std::mem::replace(&mut separator, " "));
                anyhow::Ok(tokens.iter().try_for_each(&mut print)?)
            })?;
            writeln!(output)?;
            if self.form.terminal && corpus.has_tokenizer() {
                complain("hint: these are token ids; --decode prints their text");
            }
            Ok(())
        } else {
            let mut printer = Printer { output, terminal: self.form.terminal, waiting: Vec::new() };
            if self.decode {
                let mut text = TextStream::new(corpus);
                document
                    .extract_in_pieces(start..end, |tokens| printer.print(&text.push(tokens)?))?;
                printer.print(&text.finish()?)?;
            } else {
                document
                    .extract_in_pieces(start..end, |symbols| printer.print(cast_slice(symbols)))?;
            }
            printer.finish()
        }
    }
}

/// Prints bytes as they are, or for a terminal in whole lines, so that no character is cut in two.
struct Printer<'a> {
    output: &'a mut dyn Write,
    terminal: bool,
    waiting: Vec<u8>,
}

impl Printer<'_> {
    fn print(&mut self, bytes: &[u8]) -> Result<()> {
        if !self.terminal {
            return Ok(self.output.write_all(bytes)?);
        }
        let (lines, rest) = bytes.split_at(memchr::memrchr(b'\n', bytes).map_or(0, |end| end + 1));
        if !lines.is_empty() {
            let mut shown = Vec::new();
            harmless(&mut shown, &[&std::mem::take(&mut self.waiting), lines].concat());
            self.output.write_all(&shown)?;
        }
        self.waiting.extend_from_slice(rest);
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        if self.waiting.is_empty() { Ok(()) } else { self.print(b"\n") }
    }
}
