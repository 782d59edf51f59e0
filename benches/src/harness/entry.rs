//! What a row of a table is, and what is known of it before it is timed.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::BuildCost;

/// A second row for a structure, which differs from the first in one respect.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Variant {
    /// Ours, compiled for this CPU.
    Native,
    /// Ours, saved and mapped, with every page touched.
    Mapped,
    /// Ours, without huge pages.
    SmallPages,
    /// Ours, built on two threads.
    TwoThreads,
    /// A peer, whose allocator asks for huge pages.
    HugePages,
}

/// Names a row.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    /// The structure and its options.
    pub name: String,
    /// None for the structure as its users get it.
    pub variant: Option<Variant>,
    /// Whether it comes from another library.
    pub peer: bool,
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suffix = match self.variant {
            None => "",
            Some(Variant::Native) => ", native",
            Some(Variant::Mapped) => ", mapped",
            Some(Variant::SmallPages) => ", small pages",
            Some(Variant::TwoThreads) => ", two threads",
            Some(Variant::HugePages) => ", huge pages",
        };
        write!(f, "{}{suffix}", self.name)
    }
}

/// A contender that has been built.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Profile {
    /// Its row.
    pub entry: Entry,
    /// Its size.
    pub bytes: usize,
    /// How much of that the kernel put on huge pages.
    pub huge_page_percent: usize,
    /// What it took to build; none if it was copied or loaded.
    pub cost: Option<BuildCost>,
}
