//! The contenders that one process has built.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::timing::laps;
use super::{Contender, Lap, Operation, Profile};

/// A contender as any process knows it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct BuiltRow {
    /// Among the rows that the suite declares.
    pub(super) place: usize,
    pub(super) profile: Profile,
    pub(super) operations: Vec<Operation>,
}

/// The contenders that this process built, and their queries.
#[derive(Debug)]
pub(super) struct Local<Q> {
    pub(super) contenders: Vec<(BuiltRow, Contender<Q>)>,
    pub(super) sets: Vec<Q>,
}

impl<Q> Default for Local<Q> {
    fn default() -> Self {
        Self { contenders: Vec::new(), sets: Vec::new() }
    }
}

impl<Q> Local<Q> {
    pub(super) fn rows(&self) -> Vec<BuiltRow> {
        self.contenders.iter().map(|(built, _)| built.clone()).collect()
    }

    pub(super) fn run(&self, place: usize, operation: &Operation, allowed: Duration) -> Vec<Lap> {
        let contenders = self.contenders.iter().filter(|(built, _)| built.place == place);
        let found =
            contenders.flat_map(|(_, contender)| &contender.operations).find(|o| o.0 == *operation);
        found.map_or_else(Vec::new, |(_, run)| laps(&self.sets, allowed, run))
    }
}
