//! Stands in for the driver where sdsl is not installed.

use std::path::Path;

use anyhow::{Result, bail};

use super::{Input, Query};
use crate::harness::Tally;

pub(super) enum Structure {}

impl Structure {
    pub(super) fn empty(_kind: &str) -> Result<Self> {
        bail!("sdsl is not installed (on Debian: apt-get install g++ libsdsl-dev)")
    }

    pub(super) fn build(&mut self, _input: &Input) -> Result<()> {
        match *self {}
    }

    pub(super) fn load(&mut self, _path: &Path) -> Result<()> {
        match *self {}
    }

    pub(super) fn store(&self, _path: &Path) -> Result<()> {
        match *self {}
    }

    pub(super) fn bytes(&self) -> usize {
        match *self {}
    }

    pub(super) fn run(&self, _query: Query, _chained: bool, _decoding: &[u64]) -> Tally {
        match *self {}
    }
}
