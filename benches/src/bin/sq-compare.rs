//! Times the suites side by side and prints Markdown tables.

use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use sq_benches::harness::{Bench, Race, Rounds, Selection, serve};
use sq_benches::report;
use sq_benches::suites::SUITES;
use sq_core::raw::parallel::with_threads;

/// Times sq beside other libraries, compares their answers, and prints Markdown tables.
///
/// The corpora are read from the folder that SQ_CORPORA names, or else from target/corpora.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    rounds: Rounds,

    /// This program, built for the native CPU and with the peers
    #[arg(long, hide = true)]
    native: Option<PathBuf>,

    /// Be that program
    #[arg(long, hide = true)]
    worker: bool,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    if arguments.worker { serve(SUITES) } else { with_threads(1, || compare(arguments)) }
}

fn compare(Arguments { selection, rounds, native, .. }: Arguments) -> Result<()> {
    writeln!(stdout(), "Times are ns per query: chain (in random reads) / loop / batch.")?;
    let mut tables = Vec::new();
    let mut runner = |race: &mut dyn Race| {
        let table = rounds.time(race)?;
        write!(stdout(), "\n{}", report::whole_table(&table))?;
        tables.push(table);
        Ok(())
    };
    Bench::new(selection, &mut runner).with_native(native).run(SUITES)?;
    Ok(write!(stdout(), "{}", report::summary(&tables))?)
}
