//! A second process, compiled for the native CPU, that builds and times some rows of one table.
//!
//! Generic and inline code takes the flags of the crate that uses it, so one program cannot hold `sq`
//! as its users compile it beside peers at their best. The leader sends the queries and waits for
//! each reply: only one process runs at a time, and each reads the clock around its own loops.

use std::io::{Read, Write, stdin, stdout};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::local::{BuiltRow, Local};
use super::machine::on_one_core;
use super::{Lap, Operation};

/// The first message: which rows of which table to build. The reply describes them.
#[derive(Serialize, Deserialize)]
pub(super) struct Job {
    pub(super) suite: String,
    pub(super) corpus: String,
    pub(super) places: Vec<usize>,
    pub(super) files: Vec<PathBuf>,
    pub(super) limit: usize,
}

/// Every later message. The reply is a list of laps.
#[derive(Serialize, Deserialize)]
enum Request<Sets> {
    Queries(Sets),
    Run { place: usize, operation: Operation, allowed: Duration },
}

/// The leader's end.
pub(super) struct Worker {
    process: Child,
    rows: Vec<BuiltRow>,
}

impl Worker {
    /// Returns once the rows are built.
    pub(super) fn start(program: &Path, job: &Job, huge_pages: bool) -> Result<Self> {
        let mut command = Command::new(program);
        command.arg("--worker").env("RAYON_NUM_THREADS", "1");
        if huge_pages {
            // From glibc 2.35 on, malloc then advises huge pages, for Rust and C++ alike.
            command.env("GLIBC_TUNABLES", "glibc.malloc.hugetlb=1");
        }
        let process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let process = process.with_context(|| format!("cannot run {}", program.display()))?;
        let mut worker = Self { process, rows: Vec::new() };
        worker.rows = worker.ask(job)?;
        Ok(worker)
    }

    pub(super) fn rows(&self) -> &[BuiltRow] {
        &self.rows
    }

    pub(super) fn take_queries<Q: Serialize>(&mut self, sets: &[Q]) -> Result<()> {
        self.ask::<Vec<Lap>>(&Request::Queries(sets)).map(drop)
    }

    pub(super) fn run(
        &mut self,
        place: usize,
        operation: &Operation,
        allowed: Duration,
    ) -> Result<Vec<Lap>> {
        self.ask(&Request::<()>::Run { place, operation: operation.clone(), allowed })
    }

    fn ask<R: DeserializeOwned>(&mut self, message: &impl Serialize) -> Result<R> {
        let (input, output) =
            self.process.stdin.as_mut().zip(self.process.stdout.as_mut()).expect("piped");
        send(input, message).and_then(|()| receive(output)).context("the native worker failed")
    }
}

impl Drop for Worker {
    /// Waiting closes its input, which ends it, and keeps its teardown out of the next measurement.
    fn drop(&mut self) {
        let _ = self.process.wait();
    }
}

pub(super) fn answer_leader<Q: DeserializeOwned>(mut local: Local<Q>) -> Result<()> {
    send(&mut stdout(), &local.rows())?;
    on_one_core(|| {
        while let Ok(request) = receive(&mut stdin()) {
            let laps = match request {
                Request::Queries(sets) => {
                    local.sets = sets;
                    Vec::new()
                }
                Request::Run { place, operation, allowed } => local.run(place, &operation, allowed),
            };
            send(&mut stdout(), &laps)?;
        }
        Ok(())
    })
}

fn send(output: &mut dyn Write, message: &impl Serialize) -> Result<()> {
    let bytes = postcard::to_stdvec(message)?;
    output.write_all(&bytes.len().to_ne_bytes())?;
    output.write_all(&bytes)?;
    Ok(output.flush()?)
}

pub(super) fn receive<M: DeserializeOwned>(input: &mut dyn Read) -> Result<M> {
    let mut len = [0; size_of::<usize>()];
    input.read_exact(&mut len)?;
    let mut bytes = vec![0; usize::from_ne_bytes(len)];
    input.read_exact(&mut bytes)?;
    Ok(postcard::from_bytes(&bytes)?)
}
