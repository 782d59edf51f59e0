//! Timing contenders side by side, and comparing their answers.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::time::Duration;

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::machine::on_one_core;
use super::random_read::{Arrays, fits_in_cache};
use super::timing::{SET_LEN, nanos_per_unit};
use super::{Lap, Mode, Operation, Profile, Race, Results, Rng, Row, Tally};

/// How long to measure.
#[derive(Clone, Copy, Debug, PartialEq, clap::Args, Serialize, Deserialize)]
pub struct Rounds {
    /// Rounds to take the median of
    #[arg(long, value_name = "N", default_value = "5")]
    pub rounds: NonZeroUsize,

    /// The most queries in a contender's turn at an operation
    #[arg(long, value_name = "N", default_value = "200000")]
    pub queries: NonZeroUsize,

    /// A turn ends early after this many milliseconds
    #[arg(long, value_name = "N", default_value = "40")]
    pub millis: u64,
}

impl Rounds {
    /// Times every operation of every contender. Answers that differ are an error.
    ///
    /// The contenders take turns, so that a slow spell of the machine hits all. Each round and mode
    /// has fresh queries, so that no structure finds the lines that it needs already cached. One
    /// that could stay in the cache has an untimed turn first, since the others have pushed it out.
    pub fn time(self, race: &mut dyn Race) -> Result<Results> {
        let (profiles, columns) = (race.profiles(), race.columns());
        let mut samples =
            vec![
                Samples { read: Vec::new(), columns: vec![Vec::new(); columns.len()] };
                profiles.len()
            ];
        if !columns.is_empty() {
            on_one_core(|| self.sample(race, &mut samples))?;
        }
        let rows = profiles.into_iter().zip(samples).map(|(profile, samples)| Row {
            profile,
            read: median(samples.read),
            nanos: samples.columns.into_iter().map(median).collect(),
        });
        let (suite, heading) = (race.suite().to_owned(), race.heading().clone());
        Ok(Results { suite, heading, columns, rows: rows.collect() })
    }

    fn sample(self, race: &mut dyn Race, samples: &mut [Samples]) -> Result<()> {
        let (profiles, columns) = (race.profiles(), race.columns());
        let (sets, len) = (self.queries.get().div_ceil(SET_LEN), self.queries.get().min(SET_LEN));
        let (allowed, mut rng) = (Duration::from_millis(self.millis), Rng::with_seed(1));

        // Only here do all modes get the same queries, so this checks batches against single queries.
        race.draw(&mut rng, 1, len)?;
        let mut referee = Referee::new(&profiles);
        for operation in &columns {
            for row in 0..profiles.len() {
                referee.check(row, operation, &race.run(row, operation, allowed)?)?;
            }
        }

        let arrays = Arrays::for_profiles(&profiles);
        for round in 0..self.rounds.get() {
            for mode in Mode::ALL.into_iter().filter(|&mode| columns.iter().any(|o| o.mode == mode))
            {
                race.draw(&mut rng, sets, len)?;
                let mut referee = Referee::new(&profiles);
                let turns: Vec<_> =
                    columns.iter().enumerate().filter(|c| c.1.mode == mode).collect();
                for row in (0..profiles.len()).map(|i| (i + round) % profiles.len()) {
                    let (profile, samples) = (&profiles[row], &mut samples[row]);
                    let last = race.operations(row).into_iter().rfind(|o| o.mode == mode);
                    if let Some(operation) = last.filter(|_| fits_in_cache(profile)) {
                        race.run(row, &operation, allowed)?;
                    }
                    for &(column, operation) in &turns {
                        let laps = race.run(row, operation, allowed)?;
                        referee.check(row, operation, &laps)?;
                        samples.columns[column].extend(nanos_per_unit(&laps));
                    }
                    if mode == Mode::Chain {
                        samples.read.extend(arrays.time(profile, &mut rng, sets, allowed));
                    }
                }
            }
        }
        Ok(())
    }
}

/// A contender's times, one per round.
#[derive(Clone)]
struct Samples {
    read: Vec<f64>,
    columns: Vec<Vec<f64>>,
}

/// To a hundredth, which keeps the saved figures short.
fn median(mut samples: Vec<f64>) -> Option<f64> {
    samples.sort_by(f64::total_cmp);
    let upper = samples.get(samples.len() / 2)?;
    Some(((samples[(samples.len() - 1) / 2] + upper) * 50.0).round() / 100.0)
}

/// Holds everyone to the first answer given to each query of each set.
struct Referee<'a> {
    profiles: &'a [Profile],
    first: HashMap<(&'a str, usize), (usize, &'a Operation, Tally)>,
}

impl<'a> Referee<'a> {
    fn new(profiles: &'a [Profile]) -> Self {
        Self { profiles, first: HashMap::new() }
    }

    fn check(&mut self, row: usize, operation: &'a Operation, laps: &[Lap]) -> Result<()> {
        for (set, lap) in laps.iter().enumerate() {
            let first =
                self.first.entry((&operation.query, set)).or_insert((row, operation, lap.tally));
            ensure!(
                first.2 == lap.tally,
                "{} ({operation}) and {} ({}) give different answers",
                self.profiles[row].entry,
                self.profiles[first.0].entry,
                first.1,
            );
        }
        Ok(())
    }
}
