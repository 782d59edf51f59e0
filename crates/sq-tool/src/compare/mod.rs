//! `sqx compare`: every representation of the same data, side by side.

mod advice;
mod input;
mod representations;
mod survey;
mod table;
mod trial;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use sq_compress::entropy;
use sq_core::Symbol;
use sq_corpus::Walk;

use crate::message::warn;
use crate::progress::showing;
use crate::threads::Threads;
use advice::Candidate;
use input::{Width, read_symbols};
use survey::Survey;
use table::Table;

const EXAMPLES: &str = "\
Examples:
  sqx compare book.txt
  sqx compare src/ docs/
  sqx compare --symbols u32 tokens.bin";

/// Build each representation of your data, check it, time it, and recommend one
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Files and folders, taken end to end; - is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// How to read the files: as bytes, or as little-endian integers
    #[arg(long, value_name = "TYPE", default_value = "u8")]
    symbols: Width,

    #[command(flatten)]
    threads: Threads,
}

pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<()> {
    let Arguments { paths, symbols, threads } = arguments;
    threads.apply()?;
    match symbols {
        Width::U8 => compare::<u8>(paths, output),
        Width::U16 => compare::<u16>(paths, output),
        Width::U32 => compare::<u32>(paths, output),
        Width::U64 => compare::<u64>(paths, output),
    }
}

fn compare<T: Symbol>(paths: &[PathBuf], output: &mut dyn Write) -> Result<()> {
    let files = Walk::default().files(paths, warn)?;
    ensure!(
        !files.is_empty(),
        "found no files; in a folder, hidden and ignored ones and links are left out"
    );
    let symbols = showing("Reading", || read_symbols::<T>(&files))?;
    let survey = showing("Counting symbols", || Survey::of(&symbols));
    table::describe(output, paths, &files, &survey)?;

    let representations = representations::all::<T>();
    let mut table = Table::start(output, representations.iter().map(|r| r.name), symbols.len())?;
    let mut candidates = Vec::new();
    for (done, representation) in representations.iter().enumerate() {
        let name = representation.name;
        let step = format!("[{}/{}] {name}", done + 1, representations.len());
        match showing(format!("{step}: building"), || representation.build(&symbols)) {
            Ok(built) => {
                let times = showing(format!("{step}: querying"), || {
                    trial::run(&built.structure, &survey.samples)
                });
                let times = times.with_context(|| format!("{name} is faulty"))?;
                table.row(name, &built, times)?;
                candidates.extend(Candidate::new(name, representation.rust, built.bytes, times));
            }
            Err(why) => table.refusal(name, &why)?,
        }
    }
    // These come last, since on a large alphabet they take as long as all the rows.
    let entropies = [0, 1, 2, 3]
        .map(|order| showing(format!("Measuring H{order}"), || entropy(&symbols, order)));
    table.finish(&entropies)?;
    Ok(advice::recommend(output, &candidates, size_of_val(&symbols[..]))?)
}
