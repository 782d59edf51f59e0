//! `sqx info`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bstr::ByteVec;
use indicatif::HumanBytes;
use serde_json::{Value, json};
use sq_corpus::{
    AnyCorpus, Corpus, Description, Profile, SpaceReport, Symbol, index_files, printable,
    with_corpus,
};

use crate::output::json::Object;
use crate::output::{Form, counted, harmless, printable_path};

const EXAMPLES: &str = "\
Examples:
  sqx info src.sqx
  sqx info --documents genome.sqx                   every name, a tab and its length
  sqx info --tokenizer corpus.sqx > tokenizer.json";

/// What the overview shows, so that it fits a screen.
const LISTED_DOCUMENTS: usize = 20;
const SPACE_DEPTH: usize = 3;

/// Describe an index: its documents, and where its space goes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Indexes, or folders of *.sqx files
    #[arg(required = true, value_name = "INDEX")]
    indexes: Vec<PathBuf>,

    /// Print only the documents, all of them: name, tab, length
    #[arg(long)]
    documents: bool,

    /// Print only the tokenizer.json that the index holds
    #[arg(long, conflicts_with = "documents")]
    tokenizer: bool,

    #[command(flatten)]
    form: Form,
}

pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<()> {
    for (number, path) in index_files(&arguments.indexes)?.iter().enumerate() {
        if number > 0 && !arguments.documents && !arguments.tokenizer && !arguments.form.json {
            writeln!(output)?;
        }
        with_corpus!(AnyCorpus::open(&[path])?, |corpus| arguments
            .describe(path, &corpus, output))?;
    }
    Ok(())
}

impl Arguments {
    fn describe<T: Symbol>(
        &self,
        path: &Path,
        corpus: &Corpus<T>,
        output: &mut dyn Write,
    ) -> Result<()> {
        if self.documents {
            return self.list(corpus, output);
        }
        if self.tokenizer {
            let lacking = || format!("{} has no tokenizer", printable_path(path));
            let mut line = [corpus.tokenizer()?.with_context(lacking)?, b"\n"].concat();
            if self.form.terminal {
                let definition = std::mem::take(&mut line);
                harmless(&mut line, &definition);
            }
            return Ok(output.write_all(&line)?);
        }
        let Description {
            kinds,
            documents: count,
            symbols,
            shards,
            profile,
            sample_rate,
            bytes,
            space,
            ngrams,
            has_tokenizer,
            keeps_text,
            removed_documents,
            removed_symbols,
            ..
        } = sq_corpus::describe(path)?;
        let kinds: Vec<_> = kinds.into_iter().map(|kind| kind.name()).collect();
        let profile = if profile == Profile::Small { "small" } else { "fast" };
        let space = Space::of(&space);
        let is_bidirectional = shards > 0 && corpus.is_bidirectional();
        let traits =
            [("bidirectional", is_bidirectional), ("ngrams", ngrams), ("tokenizer", has_tokenizer)];
        let traits =
            Vec::from_iter(traits.into_iter().filter_map(|(name, is_so)| is_so.then_some(name)));

        if self.form.json {
            let mut line = Vec::new();
            let object = Object::new(&mut line)
                .text("index", &Vec::from_path_lossy(path))
                .value("kinds", kinds)
                .value("symbol_bits", T::BITS)
                .value("documents", count)
                .value("symbols", symbols)
                .value("shards", shards)
                .value("profile", profile)
                .value("sample_rate", sample_rate)
                .value("bytes", bytes)
                .value("space", space.json());
            let object = if keeps_text { object.value("keep_text", true) } else { object };
            let removed =
                [("removed_documents", removed_documents), ("removed_symbols", removed_symbols)];
            let removed = removed.into_iter().filter(|_| removed_documents > 0);
            let object = removed.fold(object, |object, (key, count)| object.value(key, count));
            traits.iter().fold(object, |object, name| object.value(name, true)).end();
            return Ok(output.write_all(&line)?);
        }
        writeln!(output, "index        {}", printable_path(path))?;
        writeln!(output, "kind         {}", kinds.join(", "))?;
        writeln!(output, "documents    {count}")?;
        writeln!(output, "symbols      {symbols} of {} bits", T::BITS)?;
        if removed_documents > 0 {
            let documents = counted(removed_documents, "document");
            writeln!(
                output,
                "removed      {documents} of {removed_symbols} symbols, whose text waits for sqx compact"
            )?;
        }
        writeln!(output, "shards       {shards}")?;
        writeln!(output, "profile      {}", [&[profile], &traits[..]].concat().join(", "))?;
        sample_rate.map_or(Ok(()), |rate| writeln!(output, "sample rate  {rate}"))?;
        write!(output, "size         {bytes} bytes ({})", HumanBytes(bytes))?;
        if symbols > 0 {
            write!(output, ", {:.2} bits/symbol", 8.0 * bytes as f64 / symbols as f64)?;
        }
        writeln!(output, "\n\n{:>12}  document", "length")?;
        for document in corpus.documents().take(LISTED_DOCUMENTS) {
            writeln!(output, "{:12}  {}", document.len(), printable(document.name()))?;
        }
        if count > LISTED_DOCUMENTS {
            writeln!(output, "{:14}and {} more: see --documents", "", count - LISTED_DOCUMENTS)?;
        }
        writeln!(output, "\n{:>12}   share  part", "bytes")?;
        space.print(0, space.bytes, output)
    }

    fn list<T: Symbol>(&self, corpus: &Corpus<T>, output: &mut dyn Write) -> Result<()> {
        let mut line = Vec::new();
        for document in corpus.documents() {
            let (name, len, kind) = (document.name(), document.len(), document.kind());
            line.clear();
            if self.form.json {
                let object = Object::new(&mut line).text("name", name);
                object.value("length", len).value("kind", kind.name()).end();
            } else {
                self.form.cell(&mut line, name);
                writeln!(line, "\t{len}")?;
            }
            output.write_all(&line)?;
        }
        Ok(())
    }
}

/// The space reports of all shards, added up by the names of their parts.
#[derive(Default)]
struct Space {
    name: String,
    bytes: usize,
    parts: Vec<Space>,
}

impl Space {
    fn of(report: &SpaceReport) -> Self {
        let mut total = Self { name: "shards".into(), ..Self::default() };
        let shards = report
            .parts()
            .iter()
            .filter(|part| part.name() == "shards")
            .flat_map(SpaceReport::parts);
        shards.for_each(|shard| total.add(shard, SPACE_DEPTH));
        total
    }

    fn add(&mut self, report: &SpaceReport, depth: usize) {
        self.bytes += report.bytes();
        for part in report.parts().iter().filter(|_| depth > 0) {
            let place = self.parts.iter().position(|known| known.name == part.name());
            let place = place.unwrap_or_else(|| {
                self.parts.push(Self { name: part.name().into(), ..Self::default() });
                self.parts.len() - 1
            });
            self.parts[place].add(part, depth - 1);
        }
    }

    fn json(&self) -> Value {
        let parts: Vec<_> = self.parts.iter().map(Self::json).collect();
        json!({ "name": self.name, "bytes": self.bytes, "parts": parts })
    }

    fn print(&self, indent: usize, total: usize, output: &mut dyn Write) -> Result<()> {
        let share = 100.0 * self.bytes as f64 / total.max(1) as f64;
        writeln!(output, "{:12}  {share:5.1}%  {:indent$}{}", self.bytes, "", self.name)?;
        self.parts.iter().try_for_each(|part| part.print(indent + 2, total, output))
    }
}
