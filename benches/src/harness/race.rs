//! The built contenders of a table, here and in workers, behind one interface.

use std::time::Duration;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::timing::laps;
use super::worker::Worker;
use super::{Contender, Heading, Lap, Operation, Profile, Rng};

/// A table as a runner sees it, whatever the type of its queries.
pub trait Race {
    /// The name of the suite.
    fn suite(&self) -> &'static str;

    /// The input.
    fn heading(&self) -> &Heading;

    /// The rows, in the order they were added.
    fn profiles(&self) -> Vec<Profile>;

    /// What a row can be timed on.
    fn operations(&self, row: usize) -> Vec<Operation>;

    /// Replaces the queries with fresh sets, each with about `len` of each kind.
    fn draw(&mut self, rng: &mut Rng, sets: usize, len: usize) -> Result<()>;

    /// Puts sets to a row until they or the time run out. No laps if it lacks the operation.
    fn run(&mut self, row: usize, operation: &Operation, allowed: Duration) -> Result<Vec<Lap>>;

    /// Every operation once, with the modes of a query side by side.
    fn columns(&self) -> Vec<Operation> {
        let all: Vec<_> = (0..self.profiles().len()).flat_map(|row| self.operations(row)).collect();
        let mut columns = all.clone();
        columns
            .sort_by_key(|column| (all.iter().position(|o| o.query == column.query), column.mode));
        columns.dedup();
        columns
    }
}

/// A contender as any process knows it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Lane {
    /// Among the rows that the suite declares.
    pub(super) place: usize,
    pub(super) profile: Profile,
    pub(super) operations: Vec<Operation>,
}

/// The contenders that this process built, and their queries.
#[derive(Debug)]
pub(super) struct Local<Q> {
    pub(super) contenders: Vec<(Lane, Contender<Q>)>,
    pub(super) sets: Vec<Q>,
}

impl<Q> Default for Local<Q> {
    fn default() -> Self {
        Self { contenders: Vec::new(), sets: Vec::new() }
    }
}

impl<Q> Local<Q> {
    pub(super) fn lanes(&self) -> Vec<Lane> {
        self.contenders.iter().map(|(lane, _)| lane.clone()).collect()
    }

    pub(super) fn run(&self, place: usize, operation: &Operation, allowed: Duration) -> Vec<Lap> {
        let contenders = self.contenders.iter().filter(|(lane, _)| lane.place == place);
        let found =
            contenders.flat_map(|(_, contender)| &contender.operations).find(|o| o.0 == *operation);
        found.map_or_else(Vec::new, |(_, run)| laps(&self.sets, allowed, run))
    }
}

pub(super) struct Ready<'d, Q> {
    suite: &'static str,
    heading: Heading,
    /// Each with the index of its worker, if it has one.
    lanes: Vec<(Lane, Option<usize>)>,
    local: Local<Q>,
    workers: Vec<Worker>,
    draw: &'d dyn Fn(&mut Rng, usize) -> Q,
}

impl<'d, Q> Ready<'d, Q> {
    pub(super) fn new(
        suite: &'static str,
        heading: Heading,
        local: Local<Q>,
        workers: Vec<Worker>,
        draw: &'d dyn Fn(&mut Rng, usize) -> Q,
    ) -> Self {
        let mut lanes: Vec<_> = local.lanes().into_iter().map(|lane| (lane, None)).collect();
        for (index, worker) in workers.iter().enumerate() {
            lanes.extend(worker.lanes().iter().map(|lane| (lane.clone(), Some(index))));
        }
        lanes.sort_by_key(|(lane, _)| lane.place);
        Self { suite, heading, lanes, local, workers, draw }
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(&mut Lane) -> bool) {
        self.lanes.retain_mut(|(lane, _)| keep(lane));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.lanes.is_empty()
    }
}

impl<Q: Serialize> Race for Ready<'_, Q> {
    fn suite(&self) -> &'static str {
        self.suite
    }

    fn heading(&self) -> &Heading {
        &self.heading
    }

    fn profiles(&self) -> Vec<Profile> {
        self.lanes.iter().map(|(lane, _)| lane.profile.clone()).collect()
    }

    fn operations(&self, row: usize) -> Vec<Operation> {
        self.lanes[row].0.operations.clone()
    }

    fn draw(&mut self, rng: &mut Rng, sets: usize, len: usize) -> Result<()> {
        self.local.sets = (0..sets).map(|_| (self.draw)(rng, len)).collect();
        self.workers.iter_mut().try_for_each(|worker| worker.take_queries(&self.local.sets))
    }

    fn run(&mut self, row: usize, operation: &Operation, allowed: Duration) -> Result<Vec<Lap>> {
        match &self.lanes[row] {
            (lane, _) if !lane.operations.contains(operation) => Ok(Vec::new()),
            (lane, None) => Ok(self.local.run(lane.place, operation, allowed)),
            (lane, Some(worker)) => self.workers[*worker].run(lane.place, operation, allowed),
        }
    }
}
