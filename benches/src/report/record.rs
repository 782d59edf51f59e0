//! The saved figures, from which all tables and plots of the documentation are made.

use std::cmp::Reverse;
use std::path::Path;
use std::{fmt, fs};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use crate::harness::{Machine, Results, Rounds};

/// In a copy of the repository. A line is a table, or the setup of the tables after it.
const FILE: &str = "benches/results.jsonl";

const PEER_CRATES: [&str; 6] = ["qwt", "quadrank", "sux", "vers-vecs", "genedex", "libsais"];

/// What a table was measured with.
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

    /// As the items of a Markdown list.
    fn lines(&self) -> [String; 4] {
        let Machine { hardware, system, compilers, level } = &self.machine;
        let Rounds { rounds, queries, millis } = self.rounds;
        [
            format!("- **Machine:** {hardware}; {system}. `sq` runs at its level `{level}`."),
            format!("- **Compilers:** {compilers}."),
            format!("- **Peers:** {}.", self.peers.join(", ")),
            format!(
                "- **Rounds:** the median of {rounds}. A turn ends after {queries} queries or {millis} ms."
            ),
        ]
    }
}

impl fmt::Display for Setup {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines().iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// Tables, each with its setup.
#[derive(Clone, Debug, Default)]
pub struct Record {
    /// In the order that they were first measured.
    tables: Vec<(Setup, Results)>,
}

impl Record {
    /// The record in a copy of the repository.
    pub fn load(root: &Path) -> Result<Self> {
        Self::parse(&read(&root.join(FILE))?).with_context(|| format!("{FILE} is damaged"))
    }

    fn parse(text: &str) -> Result<Self> {
        let (mut record, mut setup) = (Self::default(), None::<Setup>);
        for line in text.lines() {
            if let Ok(next) = serde_json::from_str(line) {
                setup = Some(next);
            } else {
                let setup = setup.as_ref().context("the first line is no setup")?;
                record.insert(setup, serde_json::from_str(line)?);
            }
        }
        Ok(record)
    }

    /// Replaces that record, whole or not at all.
    pub fn save(&self, root: &Path) -> Result<()> {
        let mut text = String::new();
        for run in self.tables.chunk_by(|a, b| a.0 == b.0) {
            text += &(serde_json::to_string(&run[0].0)? + "\n");
            for (_, table) in run {
                text += &(serde_json::to_string(table)? + "\n");
            }
        }
        write(&root.join(FILE), &text)
    }

    /// Adds a table, in the place of an earlier one on the same input.
    pub fn insert(&mut self, setup: &Setup, table: Results) {
        let is_same =
            |old: &Results| old.suite == table.suite && old.heading.corpus == table.heading.corpus;
        match self.tables.iter_mut().find(|(_, old)| is_same(old)) {
            Some(old) => *old = (setup.clone(), table),
            None => self.tables.push((setup.clone(), table)),
        }
    }

    /// The setup of most tables. Then, for each other setup, its tables and where it differs.
    pub(super) fn describe_setups(&self) -> String {
        let mut groups: Vec<(&Setup, Vec<String>)> = Vec::new();
        for (setup, table) in &self.tables {
            let name = format!("`{}/{}`", table.suite, table.heading.corpus);
            match groups.iter_mut().find(|group| group.0 == setup) {
                Some((_, names)) => names.push(name),
                None => groups.push((setup, vec![name])),
            }
        }
        groups.sort_by_key(|(_, names)| Reverse(names.len()));
        let Some(((usual, _), others)) = groups.split_first() else { return String::new() };
        let mut text = usual.to_string();
        for (setup, names) in others {
            text += &format!("\nAnother setup measured {}:\n\n", names.join(", "));
            let differing = setup.lines().into_iter().filter(|line| !usual.lines().contains(line));
            text.extend(differing.map(|line| line + "\n"));
        }
        text
    }

    pub(super) fn table(&self, suite: &str, corpus: &str) -> Option<&Results> {
        self.suites(|name| name == suite).into_iter().find(|table| table.heading.corpus == corpus)
    }

    /// The tables of the suites whose names pass the test.
    pub(super) fn suites(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<&Results> {
        self.tables.iter().map(|(_, table)| table).filter(|table| is_wanted(&table.suite)).collect()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_from_another_machine_keeps_its_own_setup() {
        let saved = Record::parse(include_str!("../../results.jsonl")).unwrap();
        let usual = saved.tables[0].0.clone();
        let mut other = usual.clone();
        other.machine.hardware = "an abacus".into();
        let mut record = Record::default();
        saved.tables[..3].iter().for_each(|(_, table)| record.insert(&usual, table.clone()));
        assert_eq!(record.describe_setups(), usual.to_string());

        record.insert(&other, saved.tables[1].1.clone());
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("benches")).unwrap();
        record.save(root.path()).unwrap();
        let note = format!("Another setup measured `sequences/proteins`:\n\n{}", other.lines()[0]);
        let described = Record::load(root.path()).unwrap().describe_setups();
        assert_eq!(described, format!("{usual}\n{note}\n"));
    }
}
