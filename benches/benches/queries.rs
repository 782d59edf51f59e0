//! Hands every operation of every suite to criterion, which tracks changes from run to run.

use std::time::Duration;

use anyhow::Result;
use clap::Parser;
use criterion::{Criterion, SamplingMode};
use sq_benches::harness::{Bench, Operation, Race, Rng, SET_LEN, Scale, Selection};
use sq_benches::suites::SUITES;

/// Sets between two draws: enough to warm the caches, and few enough for many samples.
const SETS: usize = 5;

/// Times sq with criterion. Each time is per query.
#[derive(Parser)]
struct Arguments {
    #[command(flatten)]
    selection: Selection,

    /// Save the results under this name, and compare them with the last of that name
    #[arg(long, value_name = "NAME", default_value = "base")]
    save_baseline: String,

    /// Where relative paths start, since cargo runs a bench in the folder of its package
    #[arg(long, hide = true)]
    directory: Option<std::path::PathBuf>,

    /// Set by `cargo bench`, and not by `cargo test`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    if !arguments.bench {
        return Ok(());
    }
    if let Some(directory) = arguments.directory {
        std::env::set_current_dir(directory)?;
    }
    let mut criterion = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .save_baseline(arguments.save_baseline);
    let mut rng = Rng::with_seed(1);
    let mut runner = |race: &mut dyn Race| {
        let mut group =
            criterion.benchmark_group(format!("{}/{}", race.suite(), race.heading().corpus));
        group.sampling_mode(SamplingMode::Flat);
        for (row, profile) in race.profiles().iter().enumerate() {
            for operation in race.operations(row) {
                group.bench_function(format!("{}/{operation}", profile.entry), |bencher| {
                    bencher.iter_custom(|units| {
                        time(race, &mut rng, row, &operation, units)
                            .expect("only a worker can fail")
                    });
                });
            }
        }
        group.finish();
        Ok(())
    };
    // The other suites only build.
    let timed = SUITES.iter().filter(|suite| matches!(suite.1, Scale::Full | Scale::Cached));
    Bench::new(arguments.selection, &mut runner).run(&timed.copied().collect::<Vec<_>>())
}

/// The time of `wanted` units, from whole sets of fresh queries.
fn time(
    race: &mut dyn Race,
    rng: &mut Rng,
    row: usize,
    operation: &Operation,
    wanted: u64,
) -> Result<Duration> {
    let (mut time, mut units) = (Duration::ZERO, 0);
    while units < wanted {
        race.draw(rng, SETS, SET_LEN)?;
        for lap in race.run(row, operation, Duration::MAX)? {
            time += lap.time;
            units += lap.tally.units.max(1);
        }
    }
    Ok(time.mul_f64(wanted as f64 / units as f64))
}
