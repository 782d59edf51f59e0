//! `sqx extract`.

use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteVec;
use sq_core::Symbol;
use sq_core::raw::bytemuck::cast_slice;
use sq_fmindex::FmIndex;

use crate::output::json::Object;
use crate::output::{Form, harmless, shown};
use crate::parallel::{TASK_SYMBOLS, Threads, in_order};
use crate::store::{AnyCorpus, Corpus, Indexes};

const EXAMPLES: &str = "\
Examples:
  sqx extract src.sqx src/main.rs > main.rs
  sqx extract genome.sqx chr1 1000..1060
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
    match arguments.indexes.open()? {
        AnyCorpus::U8(corpus) => arguments.extract(&corpus, output),
        AnyCorpus::U16(corpus) => arguments.extract(&corpus, output),
        AnyCorpus::U32(corpus) => arguments.extract(&corpus, output),
    }
}

impl Arguments {
    fn find<'a, T: Symbol>(
        &self,
        corpus: &'a Corpus<T>,
        name: &[u8],
    ) -> Result<(&'a FmIndex<T>, usize)> {
        let named = |name: &[u8]| {
            let mut all = Vec::new();
            for (catalog, index) in corpus.shards() {
                all.extend(catalog.named(name).map(|document| (index, document)));
            }
            all
        };
        // `sqx index .` names its files `./file`, as grep does.
        let mut all = named(name);
        if all.is_empty() {
            all = named(&[b"./", name].concat());
        }
        let name = shown(name);
        match (all.len(), self.nth) {
            (0, _) => bail!("no document is named {name}; sqx info --documents lists them"),
            (1, None) => Ok(all[0]),
            (len, None) => {
                bail!("{len} documents are named {name}: choose one with --nth 1 to {len}")
            }
            (len, Some(nth)) => all.get(nth.get() - 1).copied().with_context(|| {
                format!("--nth is {nth}, but the documents named {name} end at {len}")
            }),
        }
    }

    fn extract<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<()> {
        let name = Vec::from_os_str_lossy(&self.name);
        let (index, document) = self.find(corpus, &name)?;
        let len = index.document_len(document).expect("the index has each document of its catalog");
        let (start, end) = self.range.map_or((0, len), |(start, end)| (start, end.unwrap_or(len)));
        ensure!(
            start.max(end) <= len,
            "offset {} is past the end of {}, whose length is {len}",
            start.max(end),
            shown(&name)
        );
        let pieces =
            (start..end).step_by(TASK_SYMBOLS).map(|from| from..end.min(from + TASK_SYMBOLS));
        let extract =
            |range: Range<usize>| index.extract(document, range).expect("it is in bounds");

        if self.form.json {
            let (symbols, mut line) = (extract(start..end), Vec::new());
            let object =
                Object::new(&mut line).text("name", &name).value("start", start).value("end", end);
            match T::BITS {
                8 => object.text("text", cast_slice(&symbols)).end(),
                _ => {
                    object.value("tokens", Vec::from_iter(symbols.into_iter().map(T::to_u64))).end()
                }
            }
            Ok(output.write_all(&line)?)
        } else if T::BITS > 8 && !self.binary {
            let mut separator = "";
            in_order(pieces, extract, |tokens| {
                let mut print =
                    |token| write!(output, "{}{token}", std::mem::replace(&mut separator, " "));
                Ok(tokens.into_iter().try_for_each(&mut print)?)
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
            in_order(pieces, extract, |symbols| {
                let bytes: &[u8] = cast_slice(&symbols);
                let (lines, rest) =
                    bytes.split_at(memchr::memrchr(b'\n', bytes).map_or(0, |end| end + 1));
                if !lines.is_empty() {
                    show(&[&std::mem::take(&mut waiting), lines].concat())?;
                }
                waiting.extend_from_slice(rest);
                Ok(())
            })?;
            if !waiting.is_empty() {
                show(&[&waiting[..], b"\n"].concat())?;
            }
            Ok(())
        } else {
            in_order(pieces, extract, |symbols| Ok(output.write_all(cast_slice(&symbols))?))
        }
    }
}
