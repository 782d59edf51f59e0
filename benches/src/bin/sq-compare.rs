//! Times the suites side by side and prints Markdown tables.

use std::io::{Write, stdout};

use anyhow::Result;
use clap::Parser;
use sq_benches::harness::{Race, Rounds, Selection, describe_machine};

/// Times sq beside other libraries, compares their answers, and prints Markdown tables.
///
/// The corpora are read from the folder that SQ_CORPORA names, or else from target/corpora.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    rounds: Rounds,
}

fn main() -> Result<()> {
    let Arguments { selection, rounds } = Arguments::parse();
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
    let mut print = |race: &mut dyn Race| Ok(write!(stdout(), "\n{}", rounds.time(race)?)?);
    sq_benches::suites::run(selection, &mut print)
}
