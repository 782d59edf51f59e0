//! How much memory a build may take, and whether a document fits.

use anyhow::{Result, bail};
use indicatif::HumanBytes;
use sq_core::Symbol;
use sq_fmindex::{Options, Sharder};
use sysinfo::System;

use crate::output::{counted, shown};
use crate::source::Documents;
use crate::store::Names;

const MIB: usize = 1 << 20;
/// The program, its buffers, and what the allocator keeps between shards.
const PROCESS_BYTES: usize = 16 * MIB;
/// Where the system does not tell what it has.
const FALLBACK_BYTES: usize = 1024 * MIB;

/// Such as `512M`, `1.5G`, `2GiB` or `2GB`.
pub(super) fn parse_size(text: &str) -> Result<usize, &'static str> {
    let fault = "expected a size such as 512M or 2G";
    let text = text.to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match unit.as_bytes() {
        [] | [b'B'] => 1.0,
        [prefix, rest @ ..] => {
            let power = b"KMGT".iter().position(|known| known == prefix).ok_or(fault)? as i32 + 1;
            match rest {
                b"" | b"IB" => 1024f64.powi(power),
                b"B" => 1000f64.powi(power),
                _ => return Err(fault),
            }
        }
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| fault)? * scale;
    if bytes >= 1.0 { Ok(bytes as usize) } else { Err(fault) }
}

/// Half of what the machine or container has, which cuts the same shards from run to run, unless less
/// than that is free.
pub(super) fn default_size() -> usize {
    let mut system = System::new();
    system.refresh_memory();
    let total = system.cgroup_limits().map_or(system.total_memory(), |limits| limits.total_memory);
    match (total / 2).min(system.available_memory() / 10 * 9) {
        0 => FALLBACK_BYTES,
        bytes => bytes.try_into().unwrap_or(usize::MAX / 2),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Budget {
    options: Options,
    total: usize,
    /// What is not there for shards.
    held: usize,
}

impl Budget {
    /// `listed` is the memory of the list of files.
    pub(super) fn new(options: Options, total: usize, listed: usize) -> Self {
        Self { options, total, held: PROCESS_BYTES + listed }
    }

    pub(super) fn sharder<T: Symbol>(self) -> Sharder<T> {
        Sharder::new(self.options, self.total.saturating_sub(self.held))
    }

    pub(super) fn gauge<T: Symbol>(self) -> Gauge<T> {
        Gauge { budget: self, sharder: self.sharder(), current: Measure::default(), worst: None }
    }
}

/// Measures documents without keeping them, and remembers the largest of those that do not fit.
pub(super) struct Gauge<T> {
    budget: Budget,
    sharder: Sharder<T>,
    current: Measure<T>,
    worst: Option<Measure<T>>,
}

#[derive(Clone, Default)]
struct Measure<T> {
    /// `None` before the first document.
    name: Option<Vec<u8>>,
    len: usize,
    largest: T,
}

impl<T: Symbol> Gauge<T> {
    pub(super) fn begin(&mut self, name: &[u8]) {
        self.end_document();
        name.clone_into(self.current.name.get_or_insert_default());
        (self.current.len, self.current.largest) = (0, T::default());
    }

    /// Counts symbols that were not read.
    pub(super) fn add(&mut self, len: usize, largest: T) {
        self.current.len = self.current.len.saturating_add(len);
        self.current.largest = self.current.largest.max(largest);
    }

    fn needed(&self, Measure { name, len, largest }: &Measure<T>) -> usize {
        let held = self.budget.held + name.as_deref().map_or(0, Names::memory_for);
        self.sharder.memory_for(*len, *largest).saturating_add(held)
    }

    /// Whether the current document fits so far.
    pub(super) fn fits(&self) -> bool {
        self.needed(&self.current) <= self.budget.total
    }

    fn end_document(&mut self) {
        let limit = self.worst.as_ref().map_or(self.budget.total, |worst| self.needed(worst));
        if self.current.name.is_some() && self.needed(&self.current) > limit {
            self.worst = Some(self.current.clone());
        }
    }

    /// Refuses the largest document so far, if it does not fit. The current one must be complete.
    pub(super) fn check(&mut self) -> Result<()> {
        self.end_document();
        let Some(worst) = &self.worst else { return Ok(()) };
        bail!(
            "{} is one document of {}, and needs {needed} MiB of memory, more than the budget of \
             {}: give --memory {needed}M, or split it",
            shown(worst.name.as_deref().unwrap_or_default()),
            counted(worst.len, if T::BITS == 8 { "byte" } else { "token" }),
            HumanBytes(self.budget.total as u64),
            needed = self.needed(worst).div_ceil(MIB),
        )
    }
}

impl<T: Symbol, S: Symbol> Documents<S> for Gauge<T> {
    fn start(&mut self, name: &[u8]) -> Result<()> {
        self.begin(name);
        Ok(())
    }

    fn extend(&mut self, symbols: &[S]) -> Result<()> {
        let largest = symbols.iter().copied().max().unwrap_or_default();
        self.add(symbols.len(), T::truncate(largest.to_u64()));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_are_binary_unless_they_end_in_a_plain_b() {
        let sizes =
            [("7", 7), ("2k", 2048), ("1.5M", 3 << 19), ("1 GiB", 1 << 30), ("2MB", 2_000_000)];
        sizes.into_iter().for_each(|(text, bytes)| assert_eq!(parse_size(text), Ok(bytes)));
        for text in ["", "0", "-1G", "G", "2X", "1,5G", "2GG", "nan", "2é"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
