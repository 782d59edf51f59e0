//! The contenders on one input.

use anyhow::Result;

use super::selection::Part;
use super::{Bench, Contender, Operation, Profile, Rng, Tally};

/// Describes an input.
#[derive(Clone, Debug)]
pub struct Heading {
    /// The name that filters match.
    pub corpus: String,
    /// Its length, alphabet and the like, for the reader.
    pub details: String,
    /// What sizes are given per: `symbol`, `bit` or `key`.
    pub unit: &'static str,
    /// How many of those it has.
    pub len: usize,
    /// Its size as the builds get it.
    pub bytes: usize,
}

/// Collects the selected contenders for the sets of queries `Q`.
#[derive(Debug)]
#[must_use = "a table does nothing until it is run"]
pub struct Table<'b, 'r, Q> {
    bench: &'b mut Bench<'r>,
    heading: Heading,
    only: Option<&'static [&'static str]>,
    contenders: Vec<(String, Contender<Q>)>,
}

impl<'b, 'r, Q> Table<'b, 'r, Q> {
    pub(super) fn new(bench: &'b mut Bench<'r>, heading: Heading) -> Self {
        Self { bench, heading, only: None, contenders: Vec::new() }
    }

    /// Times only these queries.
    pub fn only(&mut self, queries: &'static [&'static str]) {
        self.only = Some(queries);
    }

    /// Builds a contender if it is selected. One that cannot be built here is skipped with a message.
    pub fn add(&mut self, name: &str, build: impl FnOnce() -> Result<Contender<Q>>) {
        if self.bench.filter.matches(Part::Contender, name) {
            match build() {
                Ok(contender) => self.contenders.push((name.to_owned(), contender)),
                Err(why) => eprintln!("Skipped {name} on {}: {why:#}", self.heading.corpus),
            }
        }
    }

    /// Times the contenders. `draw` makes a fresh set with about the given number of each query.
    pub fn run(mut self, draw: impl Fn(&mut Rng, usize) -> Q) -> Result<()> {
        for (_, contender) in &mut self.contenders {
            contender.operations.retain(|(operation, _)| {
                self.only.is_none_or(|only| only.contains(&operation.query))
                    && self.bench.filter.matches(Part::Operation, &operation.to_string())
            });
        }
        self.contenders.retain(|(_, contender)| !contender.operations.is_empty());
        if self.contenders.is_empty() {
            return Ok(());
        }
        self.bench.tables_run += 1;
        let (suite, heading, contenders) = (self.bench.suite, self.heading, self.contenders);
        (self.bench.runner)(&mut Ready { suite, heading, contenders, draw, queries: None })
    }
}

/// A table as a runner sees it, whatever the type of its queries.
pub trait Race {
    /// The name of the suite.
    fn suite(&self) -> &'static str;

    /// The input.
    fn heading(&self) -> &Heading;

    /// The contenders, in the order they were added.
    fn profiles(&self) -> Vec<Profile>;

    /// Replaces the queries with about `count` fresh ones of each kind.
    fn draw(&mut self, rng: &mut Rng, count: usize);

    /// Puts the queries last drawn to a contender. None if it lacks the operation, or none were drawn.
    fn run(&self, contender: usize, operation: Operation) -> Option<Tally>;
}

struct Ready<Q, D> {
    suite: &'static str,
    heading: Heading,
    contenders: Vec<(String, Contender<Q>)>,
    draw: D,
    queries: Option<Q>,
}

impl<Q, D: Fn(&mut Rng, usize) -> Q> Race for Ready<Q, D> {
    fn suite(&self) -> &'static str {
        self.suite
    }

    fn heading(&self) -> &Heading {
        &self.heading
    }

    fn profiles(&self) -> Vec<Profile> {
        let profile = |(name, contender): &(String, Contender<Q>)| Profile {
            name: name.clone(),
            bytes: contender.bytes,
            cost: contender.cost,
            operations: contender.operations.iter().map(|(operation, _)| *operation).collect(),
        };
        self.contenders.iter().map(profile).collect()
    }

    fn draw(&mut self, rng: &mut Rng, count: usize) {
        self.queries = Some((self.draw)(rng, count));
    }

    fn run(&self, contender: usize, operation: Operation) -> Option<Tally> {
        let (_, run) = self.contenders[contender].1.operations.iter().find(|o| o.0 == operation)?;
        Some(run(self.queries.as_ref()?))
    }
}
