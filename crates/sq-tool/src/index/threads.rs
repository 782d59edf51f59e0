//! How many threads sort a shard.

/// A smaller shard is sorted in less time than its threads may spend waiting for each other.
const LEAST_SHARED_SYMBOLS: usize = 16 << 20;

/// What `--threads` asks for.
#[derive(Clone, Copy)]
pub(super) struct Threads(pub(super) Option<usize>);

impl Threads {
    pub(super) fn most(self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.0.filter(|&threads| threads > 0).map_or(cores, |threads| threads.min(cores))
    }

    /// The sorter's threads spin while they wait, so on busy cores several are much slower than one.
    pub(super) fn for_shard(self, symbols: usize) -> usize {
        match self.0 {
            Some(_) => self.most(),
            None if symbols < LEAST_SHARED_SYMBOLS => 1,
            None => self.most().saturating_sub(others_running().unwrap_or(0)).max(1),
        }
    }
}

/// The threads that want a core now besides this one, where the system tells.
fn others_running() -> Option<usize> {
    let load = std::fs::read_to_string("/proc/loadavg").ok()?;
    load.split(' ').nth(3)?.split_once('/')?.0.parse::<usize>().ok()?.checked_sub(1)
}
