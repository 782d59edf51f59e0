//! The saved figures, from which all tables and plots of the documentation are made.

use std::path::Path;
use std::{fmt, fs};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::harness::{Filter, Machine, Results, Rounds};

/// In a copy of the repository. Its first line is the setup, and each other line a table.
const FILE: &str = "benches/results.jsonl";

const PEER_CRATES: [&str; 8] =
    ["qwt", "quadrank", "sux", "vers-vecs", "bitm", "sucds", "genedex", "libsais"];

/// What all the tables of a record were measured with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setup {
    machine: Machine,
    peers: Vec<String>,
    rounds: Rounds,
}

impl Setup {
    /// This machine, and the peers that the lock file in `root` names.
    pub fn current(root: &Path, rounds: Rounds) -> Result<Self> {
        let lock = read(&root.join("Cargo.lock"))?;
        let locked = |name| {
            let (_, rest) = lock.split_once(&format!("name = \"{name}\"\nversion = \""))?;
            Some(format!("{name} {}", rest.split('"').next()?))
        };
        let sdsl =
            Machine::package_version("libsdsl-dev").map(|version| format!("sdsl-lite {version}"));
        let peers = PEER_CRATES.into_iter().filter_map(locked).chain(sdsl).collect();
        Ok(Self { machine: Machine::current(), peers, rounds })
    }

    /// Whether tables of this setup may stand beside those of an `earlier` one. It may have more peers, but no other
    /// difference.
    pub fn extends(&self, earlier: &Self) -> bool {
        self.machine == earlier.machine
            && self.rounds == earlier.rounds
            && earlier.peers.iter().all(|peer| self.peers.contains(peer))
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Machine { hardware, system, compilers, level } = &self.machine;
        let Rounds { rounds, queries, millis } = self.rounds;
        writeln!(
            f,
            "- **Machine:** {hardware}; {system}. `sq` runs at its level `{level}`.\n\
             - **Compilers:** {compilers}.\n\
             - **Peers:** {}.\n\
             - **Rounds:** the median of {rounds}. A turn ends after {queries} queries or {millis} ms.",
            self.peers.join(", ")
        )
    }
}

/// Tables that were measured with one setup.
#[derive(Clone, Debug)]
pub struct Record {
    /// The machine, peers and rounds.
    pub setup: Setup,
    /// In the order that they were first measured.
    pub tables: Vec<Results>,
}

impl Record {
    /// The record in a copy of the repository.
    pub fn load(root: &Path) -> Result<Self> {
        let text = read(&root.join(FILE))?;
        let mut lines = text.lines();
        let mut parse = || -> serde_json::Result<Self> {
            let setup = serde_json::from_str(lines.next().unwrap_or_default())?;
            Ok(Self {
                setup,
                tables: lines.by_ref().map(serde_json::from_str).collect::<Result<_, _>>()?,
            })
        };
        parse().with_context(|| format!("{FILE} is damaged"))
    }

    /// Replaces that record, whole or not at all.
    pub fn save(&self, root: &Path) -> Result<()> {
        let mut text = serde_json::to_string(&self.setup)? + "\n";
        for table in &self.tables {
            text += &(serde_json::to_string(table)? + "\n");
        }
        write(&root.join(FILE), &text)
    }

    /// Adds a table, in the place of an earlier one on the same input.
    pub fn insert(&mut self, table: Results) {
        let is_same = |old: &&mut Results| {
            old.suite == table.suite && old.heading.corpus == table.heading.corpus
        };
        match self.tables.iter_mut().find(is_same) {
            Some(old) => *old = table,
            None => self.tables.push(table),
        }
    }

    /// Only the tables whose suite and input the filter matches.
    #[must_use]
    pub fn selected(&self, filter: &Filter) -> Self {
        let tables = self.tables.iter().filter(|table| filter.matches_table(table));
        Self { setup: self.setup.clone(), tables: tables.cloned().collect() }
    }

    pub(super) fn table(&self, suite: &str, corpus: &str) -> Option<&Results> {
        self.tables.iter().find(|table| table.suite == suite && table.heading.corpus == corpus)
    }

    /// The tables of the suites whose names pass the test.
    pub(super) fn suites(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<&Results> {
        self.tables.iter().filter(|table| is_wanted(&table.suite)).collect()
    }
}

pub(super) fn read(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

pub(super) fn write(path: &Path, text: &str) -> Result<()> {
    let written =
        sq_core::raw::format::replace_atomically(path, |output| output.write_all(text.as_bytes()));
    written.with_context(|| format!("cannot write {}", path.display()))
}
