//! Timing contenders side by side, and comparing their answers.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::time::Instant;

use anyhow::{Result, ensure};

use super::{Mode, Operation, Profile, Race, Results, Rng, Row, Tally};

/// Queries in the untimed pass: enough to expose a wrong answer, and few beside a round.
const CHECK_QUERIES: usize = 10_000;

/// How long to measure.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Rounds {
    /// Rounds to take the median of
    #[arg(long, value_name = "N", default_value = "5")]
    pub rounds: NonZeroUsize,

    /// Queries of each kind in a round
    #[arg(long, value_name = "N", default_value = "200000")]
    pub queries: NonZeroUsize,
}

impl Rounds {
    /// Times every operation of every contender. Answers that differ are an error.
    ///
    /// The contenders take turns, so that a slow spell of the machine hits all. Each round and mode
    /// has fresh queries, so that no structure finds the lines that it needs already cached.
    pub fn time(self, race: &mut dyn Race) -> Result<Results> {
        let profiles = race.profiles();
        let columns = columns(&profiles);
        let mut rng = Rng::with_seed(1);

        // Only here do all modes get the same queries, so this checks batches against single queries.
        race.draw(&mut rng, CHECK_QUERIES.min(self.queries.get()));
        let mut referee = Referee::new(&profiles);
        for &operation in &columns {
            for contender in 0..profiles.len() {
                if let Some(tally) = race.run(contender, operation) {
                    referee.check(contender, operation, tally)?;
                }
            }
        }

        let mut samples = vec![vec![Vec::new(); columns.len()]; profiles.len()];
        for round in 0..self.rounds.get() {
            for mode in [Mode::Chain, Mode::Loop, Mode::Batch] {
                race.draw(&mut rng, self.queries.get());
                let mut referee = Referee::new(&profiles);
                for (column, &operation) in columns.iter().enumerate().filter(|c| c.1.mode == mode)
                {
                    for contender in (0..profiles.len()).map(|i| (i + round) % profiles.len()) {
                        let start = Instant::now();
                        let Some(tally) = race.run(contender, operation) else { continue };
                        let nanos = start.elapsed().as_nanos() as f64;
                        referee.check(contender, operation, tally)?;
                        if tally.units > 0 {
                            samples[contender][column].push(nanos / tally.units as f64);
                        }
                    }
                }
            }
        }

        let rows = profiles.into_iter().zip(samples).map(|(profile, samples)| Row {
            profile,
            nanos: samples.into_iter().map(median).collect(),
        });
        let heading = race.heading().clone();
        Ok(Results { suite: race.suite(), heading, columns, rows: rows.collect() })
    }
}

/// Every operation once, with the modes of a query side by side.
fn columns(profiles: &[Profile]) -> Vec<Operation> {
    let all: Vec<_> = profiles.iter().flat_map(|profile| &profile.operations).copied().collect();
    let mut columns = all.clone();
    columns.sort_by_key(|column| (all.iter().position(|o| o.query == column.query), column.mode));
    columns.dedup();
    columns
}

fn median(mut samples: Vec<f64>) -> Option<f64> {
    samples.sort_by(f64::total_cmp);
    let upper = samples.get(samples.len() / 2)?;
    Some((samples[(samples.len() - 1) / 2] + upper) / 2.0)
}

/// Holds everyone to the first answer given to each query of one set.
struct Referee<'a> {
    profiles: &'a [Profile],
    first: HashMap<&'static str, (usize, Operation, Tally)>,
}

impl<'a> Referee<'a> {
    fn new(profiles: &'a [Profile]) -> Self {
        Self { profiles, first: HashMap::new() }
    }

    fn check(&mut self, contender: usize, operation: Operation, tally: Tally) -> Result<()> {
        let first = self.first.entry(operation.query).or_insert((contender, operation, tally));
        ensure!(
            first.2 == tally,
            "{} ({operation}) and {} ({}) give different answers",
            self.profiles[contender].name,
            self.profiles[first.0].name,
            first.1,
        );
        Ok(())
    }
}
