//! `sqx compare`: every representation of one file, side by side.

mod input;
mod representations;
mod survey;
mod table;
mod trial;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sq_compress::entropy;
use sq_core::Symbol;

use crate::output::printable_path;
use crate::progress::showing;
use crate::threads::Threads;
use input::{Width, read_symbols};
use survey::Survey;
use table::Table;

/// Build each representation of a file, check its answers, and print its size and speed
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sqx compare book.txt\n  sqx compare --symbols u32 tokens.bin")]
pub(crate) struct Arguments {
    /// Any file; - is standard input
    file: PathBuf,

    /// How to read the file: as bytes, or as little-endian integers
    #[arg(long, value_name = "TYPE", default_value = "u8")]
    symbols: Width,

    #[command(flatten)]
    threads: Threads,
}

pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<()> {
    let Arguments { file, symbols, threads } = arguments;
    threads.apply()?;
    match symbols {
        Width::U8 => compare::<u8>(file, output),
        Width::U16 => compare::<u16>(file, output),
        Width::U32 => compare::<u32>(file, output),
        Width::U64 => compare::<u64>(file, output),
    }
}

fn compare<T: Symbol>(file: &Path, output: &mut dyn Write) -> Result<()> {
    let symbols = showing(format!("Reading {}", printable_path(file)), || read_symbols::<T>(file))?;
    let survey = showing("Counting symbols", || Survey::of(&symbols));
    table::describe(output, file, &survey)?;

    let representations = representations::all::<T>();
    let mut table = Table::start(output, representations.iter().map(|r| r.name), symbols.len())?;
    for (done, representation) in representations.iter().enumerate() {
        let name = representation.name;
        let step = format!("[{}/{}] {name}", done + 1, representations.len());
        match showing(format!("{step}: building"), || representation.build(&symbols)) {
            Ok(built) => {
                let times = showing(format!("{step}: querying"), || {
                    trial::run(&built.structure, &survey.samples)
                });
                table.row(name, &built, times.with_context(|| format!("{name} is faulty"))?)?;
            }
            Err(why) => table.refusal(name, &why)?,
        }
    }
    // These come last, since on a large alphabet they take as long as all the rows.
    let entropies = [0, 1, 2, 3]
        .map(|order| showing(format!("Measuring H{order}"), || entropy(&symbols, order)));
    Ok(table.finish(&entropies)?)
}
