//! What a build tells its caller while it runs.

use std::collections::HashSet;
use std::fmt;
use std::io::{self, Read};
use std::sync::{Mutex, MutexGuard, PoisonError};

use sq_fmindex::Stage;

use crate::printable::printable;
use crate::warning::{Concern, ReadWarning};

/// What the callback of a [`build`](crate::build) is told.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// Something that the user should know.
    Warning(ReadWarning),
    /// How far the build has come.
    Progress(Progress),
}

/// How far a build has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing now.
    pub step: Step,
    /// About how many bytes of the files are indexed.
    pub done: u64,
    /// How many bytes the files have. It grows while a pipe is read.
    pub total: u64,
}

/// The parts of a build. Reading and building take turns, once for each shard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Finding the files in folders.
    Listing,
    /// Reading the documents of a shard.
    Reading,
    /// Indexing them.
    #[non_exhaustive]
    Building {
        /// The number of the shard, from 1.
        shard: usize,
        /// How far it is.
        stage: Stage,
    },
    /// Finishing the file.
    Writing,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Listing => f.write_str("listing files"),
            Self::Reading => f.write_str("reading"),
            Self::Building { shard, stage } => write!(f, "shard {shard}: {stage}"),
            Self::Writing => f.write_str("writing"),
        }
    }
}

/// Turns what happens in a build into events.
pub(super) struct Reporter<'a>(Mutex<State<'a>>);

struct State<'a> {
    callback: Box<dyn FnMut(Event) + Send + 'a>,
    progress: Progress,
    bytes_read: u64,
    warnings: Vec<ReadWarning>,
    /// The place in `warnings` and the name of each file that one is about, since some are read twice.
    counted: HashSet<(usize, String)>,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(callback: impl FnMut(Event) + Send + 'a) -> Self {
        Self(Mutex::new(State {
            callback: Box::new(callback),
            progress: Progress { step: Step::Listing, done: 0, total: 0 },
            bytes_read: 0,
            warnings: Vec::new(),
            counted: HashSet::new(),
        }))
    }

    fn state(&self) -> MutexGuard<'_, State<'a>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps a warning for the end, where like ones are given as one.
    pub(super) fn warn(&self, warning: ReadWarning) {
        let State { warnings, counted, .. } = &mut *self.state();
        let ReadWarning::About { name, concern, .. } = &warning else {
            return warnings.push(warning);
        };
        let like = find_like(warnings, concern);
        let is_new = counted.insert((like.unwrap_or(warnings.len()), name.clone()));
        match like.map(|place| &mut warnings[place]) {
            Some(ReadWarning::About { others, .. }) => *others += usize::from(is_new),
            _ => warnings.push(warning),
        }
    }

    /// As [`warn`](Self::warn), for a document. Those are seen once, and may be too many to remember.
    pub(super) fn note(&self, name: &[u8], concern: Concern) {
        let warnings = &mut self.state().warnings;
        match find_like(warnings, &concern).map(|place| &mut warnings[place]) {
            Some(ReadWarning::About { others, .. }) => *others += 1,
            _ => warnings.push(ReadWarning::about(&printable(name), concern)),
        }
    }

    pub(super) fn give_warnings(&self) {
        let State { warnings, callback, .. } = &mut *self.state();
        warnings.drain(..).map(Event::Warning).for_each(callback);
    }

    pub(super) fn step(&self, step: Step) {
        let mut state = self.state();
        state.progress.step = step;
        let progress = state.progress;
        (state.callback)(Event::Progress(progress));
    }

    pub(super) fn expect(&self, bytes: u64) {
        self.state().progress.total = bytes;
        self.step(Step::Reading);
    }

    /// Counts the bytes that are read from `file`.
    pub(super) fn watch<R: Read + Send>(&self, file: R) -> Watched<'_, 'a, R> {
        Watched { file, reporter: self }
    }

    pub(super) fn bytes_read(&self) -> u64 {
        self.state().bytes_read
    }

    /// Forgets bytes that will be read again, or counts some that are read elsewhere.
    pub(super) fn set_bytes_read(&self, bytes_read: u64) {
        self.state().bytes_read = bytes_read;
    }

    /// Takes the reports of a shard that holds what was read since the last.
    pub(super) fn shard(&self, shard: usize) -> impl FnMut(sq_fmindex::Progress) {
        let (start, end) = {
            let State { progress, bytes_read, .. } = &mut *self.state();
            // A pipe has no size to expect.
            progress.total = progress.total.max(*bytes_read);
            (progress.done.min(*bytes_read), *bytes_read)
        };
        move |sq_fmindex::Progress { stage, fraction, .. }| {
            self.state().progress.done = start + ((end - start) as f64 * fraction) as u64;
            self.step(if fraction < 1.0 { Step::Building { shard, stage } } else { Step::Reading });
        }
    }
}

fn find_like(warnings: &[ReadWarning], concern: &Concern) -> Option<usize> {
    warnings.iter().position(|warning| matches!(warning, ReadWarning::About { concern: known, .. } if known.is_like(concern)))
}

pub(super) struct Watched<'r, 'a, R> {
    file: R,
    reporter: &'r Reporter<'a>,
}

impl<R: Read> Read for Watched<'_, '_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.read(buffer).inspect(|&len| self.reporter.state().bytes_read += len as u64)
    }
}
