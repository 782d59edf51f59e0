//! `sqx info`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use bstr::ByteVec;
use indicatif::HumanBytes;
use serde_json::{Value, json};
use sq_core::{Persist, SpaceReport, Symbol};

use crate::output::json::Object;
use crate::output::{Form, shown, shown_path};
use crate::store::{AnyStored, Kind, Stored, index_files};

const EXAMPLES: &str = "\
Examples:
  sqx info src.sqx
  sqx info --documents genome.sqx                   every name, a tab and its length";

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

    #[command(flatten)]
    form: Form,
}

pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<()> {
    for (number, path) in index_files(&arguments.indexes)?.iter().enumerate() {
        if number > 0 && !arguments.documents && !arguments.form.json {
            writeln!(output)?;
        }
        match AnyStored::open(path)? {
            AnyStored::U8(stored) => arguments.describe(path, &stored, output),
            AnyStored::U16(stored) => arguments.describe(path, &stored, output),
            AnyStored::U32(stored) => arguments.describe(path, &stored, output),
        }?;
    }
    Ok(())
}

/// The name, length and kind of each document.
fn documents<T: Symbol>(stored: &Stored<T>) -> impl Iterator<Item = (&[u8], usize, Kind)> {
    stored.shards.iter().flat_map(|shard| {
        (0..shard.catalog.document_count()).map(|document| {
            let len = shard.index.document_len(document).unwrap_or(0);
            (shard.catalog.name(document), len, shard.catalog.kind)
        })
    })
}

impl Arguments {
    fn describe<T: Symbol>(
        &self,
        path: &Path,
        stored: &Stored<T>,
        output: &mut dyn Write,
    ) -> Result<()> {
        if self.documents {
            return self.list(stored, output);
        }
        let shards = &stored.shards;
        let count: usize = shards.iter().map(|shard| shard.index.document_count()).sum();
        let symbols: usize = shards.iter().map(|shard| shard.index.len()).sum();
        let mut kinds: Vec<_> = shards.iter().map(|shard| shard.catalog.kind.name()).collect();
        kinds.dedup();
        let profile = if stored.is_small { "small" } else { "fast" };
        let sample_rate = shards.first().map(|shard| shard.index.sample_rate());
        let (bytes, space) = (path.metadata()?.len(), Space::of(stored));

        if self.form.json {
            let mut line = Vec::new();
            Object::new(&mut line)
                .text("index", &Vec::from_path_lossy(path))
                .value("kinds", kinds)
                .value("symbol_bits", T::BITS)
                .value("documents", count)
                .value("symbols", symbols)
                .value("shards", shards.len())
                .value("profile", profile)
                .value("sample_rate", sample_rate)
                .value("bytes", bytes)
                .value("space", space.json())
                .end();
            return Ok(output.write_all(&line)?);
        }
        writeln!(output, "index        {}", shown_path(path))?;
        writeln!(output, "kind         {}", kinds.join(", "))?;
        writeln!(output, "documents    {count}")?;
        writeln!(output, "symbols      {symbols} of {} bits", T::BITS)?;
        writeln!(output, "shards       {}", shards.len())?;
        writeln!(output, "profile      {profile}")?;
        sample_rate.map_or(Ok(()), |rate| writeln!(output, "sample rate  {rate}"))?;
        write!(output, "size         {bytes} bytes ({})", HumanBytes(bytes))?;
        if symbols > 0 {
            write!(output, ", {:.2} bits/symbol", 8.0 * bytes as f64 / symbols as f64)?;
        }
        writeln!(output, "\n\n{:>12}  document", "length")?;
        for (name, len, _) in documents(stored).take(LISTED_DOCUMENTS) {
            writeln!(output, "{len:12}  {}", shown(name))?;
        }
        if count > LISTED_DOCUMENTS {
            writeln!(output, "{:14}and {} more: see --documents", "", count - LISTED_DOCUMENTS)?;
        }
        writeln!(output, "\n{:>12}   share  part", "bytes")?;
        space.print(0, space.bytes, output)
    }

    fn list<T: Symbol>(&self, stored: &Stored<T>, output: &mut dyn Write) -> Result<()> {
        let mut line = Vec::new();
        for (name, len, kind) in documents(stored) {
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
    fn of<T: Symbol>(stored: &Stored<T>) -> Self {
        let mut total = Self { name: "shards".into(), ..Self::default() };
        let report = stored.space_report();
        let shards = report.parts().iter().flat_map(SpaceReport::parts);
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
