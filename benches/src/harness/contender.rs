//! A built structure, reduced to its size, its build cost and its timed operations.

use std::fmt;
use std::rc::Rc;

use super::{Answer, BuildCost, Tally, chained, independent};

/// Queries per batch call: enough to fill any pipeline, while the answers stay in the cache.
const BATCH_LEN: usize = 4096;

/// How the queries are put.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    /// Each waits for the answer to the last: latency.
    Chain,
    /// Independent, in a plain loop.
    Loop,
    /// Many in one call.
    Batch,
}

/// One column of a table. All modes of a query must give the same [`Tally`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operation {
    /// Such as `rank`.
    pub query: &'static str,
    /// How the queries are put.
    pub mode: Mode,
}

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mode = match self.mode {
            Mode::Chain => "chain",
            Mode::Loop => "loop",
            Mode::Batch => "batch",
        };
        write!(f, "{} {mode}", self.query)
    }
}

/// What is known of a contender before it is timed.
#[derive(Clone, Debug)]
pub struct Profile {
    /// The name of its row.
    pub name: String,
    /// Its size.
    pub bytes: usize,
    /// What it took to build.
    pub cost: BuildCost,
    /// What it can be timed on.
    pub operations: Vec<Operation>,
}

type Timed<Q> = Box<dyn Fn(&Q) -> Tally>;

/// A structure that answers the sets of queries `Q`. Only whole loops are called through `dyn`.
pub struct Contender<Q> {
    pub(super) bytes: usize,
    pub(super) cost: BuildCost,
    pub(super) operations: Vec<(Operation, Timed<Q>)>,
}

impl<Q> Contender<Q> {
    /// Starts a contender with no operations.
    pub fn of<S>(structure: S, bytes: usize, cost: BuildCost) -> Builder<S, Q> {
        let contender = Self { bytes, cost, operations: Vec::new() };
        Builder { structure: Rc::new(structure), contender }
    }
}

impl<Q> fmt::Debug for Contender<Q> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Contender").field("bytes", &self.bytes).finish_non_exhaustive()
    }
}

/// Gives a contender its operations. `arguments` picks a query's arguments out of the set `Q`.
#[derive(Debug)]
pub struct Builder<S, Q> {
    structure: Rc<S>,
    contender: Contender<Q>,
}

impl<S: 'static, Q: 'static> Builder<S, Q> {
    /// Adds an operation that runs its own loop.
    pub fn timed(
        mut self,
        query: &'static str,
        mode: Mode,
        run: impl Fn(&S, &Q) -> Tally + 'static,
    ) -> Self {
        let structure = Rc::clone(&self.structure);
        let run = Box::new(move |queries: &Q| run(&structure, queries));
        self.contender.operations.push((Operation { query, mode }, run));
        self
    }

    /// Adds a query that is put one at a time, in a chain and in a loop. Mark `answer`
    /// `#[inline(always)]`, so that both loops get their own copy.
    pub fn single<A: Copy + 'static, R: Answer>(
        self,
        query: &'static str,
        arguments: fn(&Q) -> &[A],
        answer: impl Fn(&S, A) -> R + Copy + 'static,
    ) -> Self {
        self.timed(query, Mode::Chain, move |s, q| chained(arguments(q), |a| answer(s, a))).timed(
            query,
            Mode::Loop,
            move |s, q| independent(arguments(q), |a| answer(s, a)),
        )
    }

    /// Adds a query that is put in slices of a few thousand. `word` converts each answer.
    pub fn batch<A: 'static, R, W: Answer>(
        self,
        query: &'static str,
        arguments: fn(&Q) -> &[A],
        answers: impl Fn(&S, &[A]) -> Vec<R> + 'static,
        word: impl Fn(R) -> W + 'static,
    ) -> Self {
        self.timed(query, Mode::Batch, move |structure, queries| {
            let mut tally = Tally::default();
            for slice in arguments(queries).chunks(BATCH_LEN) {
                answers(structure, slice).into_iter().for_each(|answer| tally.push(word(answer)));
            }
            tally
        })
    }

    /// The contender with the operations added so far.
    pub fn finish(self) -> Contender<Q> {
        self.contender
    }
}
