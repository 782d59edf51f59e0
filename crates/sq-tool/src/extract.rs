//! `sqx extract`.

use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};
use bstr::ByteVec;
use sq_core::Symbol;
use sq_core::raw::memory::bytemuck::cast_slice;
use sq_fmindex::FmIndex;

use crate::output::json::Object;
use crate::output::{Form, harmless, shown};
use crate::parallel::{TASK_SYMBOLS, in_order};
use crate::store::{AnyCorpus, Corpus, Indexes};
use crate::threads::Threads;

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
    /// The name that the catalog has for the one given, and the document.
    fn find<'a, T: Symbol>(
        &self,
        corpus: &'a Corpus<T>,
    ) -> Result<(Vec<u8>, &'a FmIndex<T>, usize)> {
        let named = |name: Vec<u8>| {
            let mut all = Vec::new();
            for (catalog, index) in corpus.shards() {
                all.extend(catalog.named(&name).map(|document| (index, document)));
            }
            (!all.is_empty()).then_some((name, all))
        };
        let given = Vec::from_os_str_lossy(&self.name).into_owned();
        // Columns spell out control codes, and `sqx index .` names its files `./file`, as grep does.
        let unspelled = str::from_utf8(&given).ok().map(Vec::unescape_bytes);
        let spellings = [given.clone()].into_iter().chain(unspelled);
        let mut names = spellings.flat_map(|name| [name.clone(), [b"./", &name[..]].concat()]);
        let Some((found, all)) = names.find_map(named) else {
            bail!("no document is named {}; sqx info --documents lists them", shown(&given));
        };
        let (name, len) = (shown(&found), all.len());
        let &(index, document) = match self.nth {
            None if len > 1 => {
                bail!("{len} documents are named {name}: choose one with --nth 1 to {len}")
            }
            None => &all[0],
            Some(nth) => all.get(nth.get() - 1).with_context(|| {
                format!("--nth is {nth}, but the documents named {name} end at {len}")
            })?,
        };
        Ok((found, index, document))
    }

    fn extract<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<()> {
        let (name, index, document) = self.find(corpus)?;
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
