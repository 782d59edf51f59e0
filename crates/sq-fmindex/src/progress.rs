//! What a build tells of itself.

use std::fmt;

/// The parts of a build, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Finding the alphabet and recoding the text.
    Encoding,
    /// Sorting the suffixes. It is the longest stage, and reports only its start.
    Sorting,
    /// Reading the Burrows-Wheeler transform and the samples off the sorted suffixes.
    Transforming,
    /// Building the structures that answer queries.
    Indexing,
}

/// How far a build has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing now.
    pub stage: Stage,
    /// A rough share of the whole build that is done. It never falls, and is 1 in the last report.
    pub fraction: f64,
}

impl Stage {
    /// The report for when the share `done` of this stage is done.
    pub(crate) fn at(self, done: f64) -> Progress {
        let (start, end) = match self {
            Self::Encoding => (0.0, 0.03),
            Self::Sorting => (0.03, 0.72),
            Self::Transforming => (0.72, 0.875),
            Self::Indexing => (0.875, 1.0),
        };
        Progress { stage: self, fraction: f64::min(start + (end - start) * done, end) }
    }
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Encoding => "encoding",
            Self::Sorting => "sorting",
            Self::Transforming => "transforming",
            Self::Indexing => "indexing",
        })
    }
}
