//! The built contenders of a table, here and in workers, behind one interface.

use std::time::Duration;

use anyhow::Result;
use serde::Serialize;

use super::local::{BuiltRow, Local};
use super::worker::Worker;
use super::{Heading, Lap, Operation, Profile, Rng};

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

pub(super) struct Ready<'d, Q> {
    suite: &'static str,
    heading: Heading,
    /// Each with the index of its worker, if it has one.
    rows: Vec<(BuiltRow, Option<usize>)>,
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
        let mut rows: Vec<_> = local.rows().into_iter().map(|built| (built, None)).collect();
        for (index, worker) in workers.iter().enumerate() {
            rows.extend(worker.rows().iter().map(|built| (built.clone(), Some(index))));
        }
        rows.sort_by_key(|(built, _)| built.place);
        Self { suite, heading, rows, local, workers, draw }
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(&mut BuiltRow) -> bool) {
        self.rows.retain_mut(|(built, _)| keep(built));
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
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
        self.rows.iter().map(|(built, _)| built.profile.clone()).collect()
    }

    fn operations(&self, row: usize) -> Vec<Operation> {
        self.rows[row].0.operations.clone()
    }

    fn draw(&mut self, rng: &mut Rng, sets: usize, len: usize) -> Result<()> {
        self.local.sets = (0..sets).map(|_| (self.draw)(rng, len)).collect();
        self.workers.iter_mut().try_for_each(|worker| worker.take_queries(&self.local.sets))
    }

    fn run(&mut self, row: usize, operation: &Operation, allowed: Duration) -> Result<Vec<Lap>> {
        match &self.rows[row] {
            (built, _) if !built.operations.contains(operation) => Ok(Vec::new()),
            (built, None) => Ok(self.local.run(built.place, operation, allowed)),
            (built, Some(worker)) => self.workers[*worker].run(built.place, operation, allowed),
        }
    }
}
