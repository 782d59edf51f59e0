//! Times the suites side by side and prints Markdown tables.

use std::io::{Write, stdout};
use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;
use sq_benches::harness::{Race, Rounds, Selection, describe_machine, plot_sweep};

/// Times sq beside other libraries, compares their answers, and prints Markdown tables.
///
/// The corpora are read from the folder that SQ_CORPORA names, or else from target/corpora.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    rounds: Rounds,

    /// Draw the results of the suite `sweep` in this SVG file
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
}

fn main() -> Result<()> {
    let Arguments { selection, rounds, plot } = Arguments::parse();
    if !cfg!(feature = "peers") {
        eprintln!("Built without the feature `peers`: only sq is timed.");
    }
    writeln!(
        stdout(),
        "{}\nTimes are ns per query, medians of {} interleaved rounds of {} queries. \
         A build's peak memory includes its input.",
        describe_machine(),
        rounds.rounds,
        rounds.queries,
    )?;
    let mut results = Vec::new();
    let mut print = |race: &mut dyn Race| {
        let table = rounds.time(race)?;
        write!(stdout(), "\n{table}")?;
        results.push(table);
        Ok(())
    };
    sq_benches::suites::run(selection, &mut print)?;
    plot.map_or(Ok(()), |path| plot_sweep(results, &path))
}
