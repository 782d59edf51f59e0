//! Times the suites side by side, prints Markdown tables, and writes those of the documentation.

use std::io::{Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use sq_benches::harness::{Bench, Race, Rounds, Selection, serve};
use sq_benches::report::{Record, Setup, summary, whole_table, write_docs};
use sq_benches::suites::SUITES;
use sq_benches::workloads::{CORPORA, PROSE_TOKENS, corpora_folder};
use sq_core::raw::parallel::with_threads;

/// Times sq beside other libraries, compares their answers, and prints Markdown tables.
///
/// With no filter it also saves the figures in benches/results.jsonl, and writes the tables and plots
/// of the documentation from them. The corpora are read from the folder that SQ_CORPORA names, or else
/// from target/corpora.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    rounds: Rounds,

    /// Put the tables that SUITE/CORPUS selects into the documentation, and keep the others
    #[arg(long, requires = "filter")]
    refresh: bool,

    /// Measure nothing, and write the documentation from the saved figures
    #[arg(long, conflicts_with_all = ["filter", "limit"])]
    render: bool,

    /// Measure nothing, and print the saved tables that SUITE/CORPUS selects, with all their rows
    #[arg(long, conflicts_with_all = ["refresh", "render", "files", "limit"])]
    show: bool,

    /// Write into this copy of the repository, even with --limit
    #[arg(long, value_name = "FOLDER")]
    root: Option<PathBuf>,

    /// This program, built for the native CPU and with the peers
    #[arg(long, hide = true)]
    native: Option<PathBuf>,

    /// Be that program
    #[arg(long, hide = true)]
    worker: bool,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let own_root = || Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("");
    let root = &arguments.root.clone().unwrap_or_else(own_root);
    if arguments.worker {
        serve(SUITES)
    } else if arguments.render {
        write_docs(&Record::load(root)?, root)
    } else if arguments.show {
        show(&Record::load(root)?.selected(&arguments.selection.filter.unwrap_or_default()))
    } else {
        with_threads(1, || compare(arguments, root))
    }
}

fn show(record: &Record) -> Result<()> {
    ensure!(!record.tables.is_empty(), "no saved table matches the filter");
    write_setup(&record.setup)?;
    record.tables.iter().try_for_each(|table| Ok(write!(stdout(), "\n{}", whole_table(table))?))
}

fn write_setup(setup: &Setup) -> Result<()> {
    Ok(writeln!(
        stdout(),
        "{setup}\nTimes are ns per query: chain (in random reads) / loop / batch."
    )?)
}

fn compare(arguments: Arguments, root: &Path) -> Result<()> {
    let setup = Setup::current(root, arguments.rounds)?;
    write_setup(&setup)?;
    let mut record = record_to_update(&arguments, root, setup)?;
    let Arguments { selection, rounds, native, refresh, .. } = arguments;
    let mut tables = Vec::new();
    let mut runner = |race: &mut dyn Race| {
        let table = rounds.time(race)?;
        // Saved at once, so that an interrupted run can be finished with --refresh.
        if let Some(record) = &mut record {
            record.insert(table.clone());
            record.save(root)?;
        }
        write!(stdout(), "\n{}", whole_table(&table))?;
        tables.push(table);
        Ok(())
    };
    Bench::new(selection, &mut runner).with_native(native).run(SUITES)?;
    write!(stdout(), "{}", summary(&tables))?;
    let Some(mut record) = record else { return Ok(()) };
    if !refresh {
        record.tables = tables;
        record.save(root)?;
    }
    write_docs(&record, root)
}

/// None if this run only prints.
fn record_to_update(arguments: &Arguments, root: &Path, setup: Setup) -> Result<Option<Record>> {
    if arguments.selection.filter.is_some() && !arguments.refresh {
        return Ok(None);
    }
    if let Err(why) = is_fit_to_publish(arguments) {
        if arguments.refresh {
            bail!("cannot refresh the documentation: {why}");
        }
        eprintln!("The documentation is left alone: {why}.");
        return Ok(None);
    }
    let saved = Record::load(root);
    if arguments.refresh {
        let saved = saved.context("there is nothing to refresh; run without a filter")?;
        ensure!(
            setup.extends(&saved.setup),
            "the saved figures have another setup, so only a run without a filter can replace them:\n{}",
            saved.setup
        );
        return Ok(Some(Record { setup, ..saved }));
    }
    let kept = saved.ok().filter(|saved| saved.setup == setup);
    Ok(Some(kept.unwrap_or(Record { setup, tables: Vec::new() })))
}

fn is_fit_to_publish(Arguments { selection, root, native, .. }: &Arguments) -> Result<()> {
    ensure!(
        selection.keeps_tables_whole(),
        "it takes whole tables, so SUITE/CORPUS at most and no files"
    );
    ensure!(selection.limit.is_none() || root.is_some(), "--limit cuts the inputs short");
    ensure!(native.is_some(), "only `cargo xtask bench --peers` builds both sides as it describes");
    let missing = CORPORA
        .iter()
        .chain(&[PROSE_TOKENS])
        .find(|corpus| !corpora_folder().join(corpus).exists());
    missing.map_or(Ok(()), |corpus| bail!("`{corpus}` is missing; `cargo xtask corpora` makes it"))
}
