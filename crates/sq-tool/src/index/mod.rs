//! `sqx index`.

mod budget;
mod builder;
mod reading;
mod walk;

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use bstr::ByteVec;
use budget::Budget;
use builder::{Builder, Totals};
use indicatif::HumanBytes;
use reading::{Format, Reading};
use sq_core::Symbol;
use sq_fmindex::Options;
use walk::{Input, Walk};

use crate::output::json::Object;
use crate::output::{Form, counted, shown_path};
use crate::progress::BuildBar;
use crate::source::Encoding;
use crate::store::{Draft, Writer};
use crate::threads::Threads;

const EXAMPLES: &str = "\
Examples:
  sqx index -o src.sqx src/                         a folder, as ripgrep walks it
  sqx index -o genome.sqx genome.fa.gz              each record is a document
  sqx index -o big.sqx --memory 2G --profile small big/
  sqx index -o tokens.sqx --format u32 tokens.bin
  git log | sqx index -o log.sqx -";

/// Index files, folders or standard input
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// The index to write; an earlier one is replaced when the new one is whole
    #[arg(short, long, value_name = "INDEX")]
    output: PathBuf,

    /// Speed or size
    #[arg(long, default_value = "fast")]
    profile: Profile,

    /// Keep one position in N: lower finds and prints hits faster, and higher is smaller
    #[arg(long, value_name = "N", default_value = "32")]
    sample_rate: NonZeroUsize,

    /// What the files hold
    #[arg(long, default_value = "auto")]
    format: Format,

    /// Of text with no byte-order mark, such as windows-1252 or utf-16le; none keeps even marked text
    #[arg(short = 'E', long, default_value = "auto", value_parser = Encoding::parse)]
    encoding: Encoding,

    #[command(flatten)]
    threads: Threads,

    /// The most memory to use, such as 512M or 2G [default: half of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = budget::parse_size)]
    memory: Option<usize>,

    #[command(flatten)]
    walk: Walk,

    #[command(flatten)]
    form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Profile {
    /// The fastest queries
    Fast,
    /// The smallest index
    Small,
}

pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<()> {
    let Arguments { format, encoding, .. } = *arguments;
    let is_text = matches!(format, Format::Auto | Format::Text | Format::Fasta);
    ensure!(
        is_text || !matches!(encoding, Encoding::Named(_)),
        "--encoding is for text, but --format raw, u16 and u32 keep the bytes"
    );
    ensure!(
        arguments.output.as_os_str() != "-",
        "an index is a file, so it cannot go to standard output"
    );
    sq_core::raw::memory::release_freed_memory();
    let started = Instant::now();
    let draft = Draft::create(&arguments.output)?;
    let totals = {
        let bar = &BuildBar::start();
        let inputs = &arguments.walk.inputs(&arguments.output)?;
        bar.expect(inputs.iter().filter_map(|input| input.size).sum());
        let reading = Reading { format, encoding, inputs, bar };
        match format {
            Format::U16 => arguments.build::<u16>(reading, draft, Reading::read_tokens),
            Format::U32 => arguments.build::<u32>(reading, draft, Reading::read_tokens),
            _ => arguments.build(reading, draft, Reading::read_bytes),
        }?
    };
    Ok(output.write_all(&arguments.summary(&totals, started.elapsed().as_secs_f64()))?)
}

impl Arguments {
    fn build<'a, T: Symbol>(
        &self,
        reading: Reading<'a>,
        draft: Draft,
        read: fn(Reading<'a>, &mut Builder<'_, T>) -> Result<()>,
    ) -> Result<Totals> {
        let is_small = self.profile == Profile::Small;
        let options = Options::default()
            .profile(if is_small { sq_fmindex::Profile::Small } else { sq_fmindex::Profile::Fast })
            .sample_rate(self.sample_rate.get());
        let memory = self.memory.unwrap_or_else(budget::default_size);
        let budget = Budget::new(options, memory, reading.inputs.iter().map(Input::memory).sum());
        reading.check_sizes::<T>(budget)?;
        let mut builder =
            Builder::new(options, self.threads, budget, Writer::new(draft, is_small), reading.bar);
        read(reading, &mut builder)?;
        builder.finish()
    }

    fn summary(&self, totals: &Totals, seconds: f64) -> Vec<u8> {
        let Totals { documents, symbols, shards, bytes } = *totals;
        let mut line = Vec::new();
        if self.form.json {
            Object::new(&mut line)
                .text("index", &Vec::from_path_lossy(&self.output))
                .value("documents", documents)
                .value("symbols", symbols)
                .value("shards", shards)
                .value("bytes", bytes)
                .value("seconds", (1e3 * seconds).round() / 1e3)
                .end();
            return line;
        }
        let text = match self.format {
            Format::U16 | Format::U32 => counted(symbols, "token"),
            _ => HumanBytes(symbols as u64).to_string(),
        };
        line.push_str(format!(
            "Indexed {} ({text}) into {} ({}, {}) in {seconds:.1} s\n",
            counted(documents, "document"),
            shown_path(&self.output),
            HumanBytes(bytes),
            counted(shards, "shard"),
        ));
        line
    }
}
