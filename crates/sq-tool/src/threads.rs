//! The option `--threads`.

use anyhow::Result;

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Threads {
    /// The most threads to use; 0 is all cores [default: one per core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<usize>,
}

impl Threads {
    /// Bounds the threads of queries.
    pub(crate) fn apply(self) -> Result<()> {
        if self.threads.is_some() {
            rayon::ThreadPoolBuilder::new().num_threads(self.most()).build_global()?;
        }
        Ok(())
    }

    /// How many build the next shard. OpenMP's threads spin while they wait, so on busy cores several are
    /// much slower than one.
    pub(crate) fn now(self) -> usize {
        if cfg!(feature = "openmp") && self.threads.is_none() {
            return self.most().saturating_sub(others_running().unwrap_or(0)).max(1);
        }
        self.most()
    }

    fn most(self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.filter(|&threads| threads > 0).map_or(cores, |threads| threads.min(cores))
    }
}

/// The threads that want a core now besides this one, where the system tells.
fn others_running() -> Option<usize> {
    let load = std::fs::read_to_string("/proc/loadavg").ok()?;
    load.split(' ').nth(3)?.split_once('/')?.0.parse::<usize>().ok()?.checked_sub(1)
}
