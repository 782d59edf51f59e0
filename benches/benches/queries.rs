//! Hands every operation of every suite to criterion, which tracks changes from run to run.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Parser;
use criterion::{Criterion, SamplingMode};
use sq_benches::harness::{Operation, Race, Rng, Selection};

/// Queries between two draws: enough to hide the clock, and few enough for many samples.
const QUERIES: usize = 20_000;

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
    sq_benches::suites::run(arguments.selection, &mut |race| {
        let mut group =
            criterion.benchmark_group(format!("{}/{}", race.suite(), race.heading().corpus));
        group.sampling_mode(SamplingMode::Flat);
        for (contender, profile) in race.profiles().iter().enumerate() {
            for &operation in &profile.operations {
                group.bench_function(format!("{}/{operation}", profile.name), |bencher| {
                    bencher.iter_custom(|units| time(race, &mut rng, contender, operation, units));
                });
            }
        }
        group.finish();
        Ok(())
    })
}

/// The time of `wanted` units, from whole sets of fresh queries.
fn time(
    race: &mut dyn Race,
    rng: &mut Rng,
    contender: usize,
    operation: Operation,
    wanted: u64,
) -> Duration {
    let (mut time, mut units) = (Duration::ZERO, 0);
    while units < wanted {
        race.draw(rng, QUERIES);
        let start = Instant::now();
        let tally = black_box(race.run(contender, operation));
        time += start.elapsed();
        units += tally.map_or(1, |tally| tally.units.max(1));
    }
    time.mul_f64(wanted as f64 / units as f64)
}
