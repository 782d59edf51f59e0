//! How many threads build a shard.

/// What `--threads` asks for.
#[derive(Clone, Copy)]
pub(super) struct Threads(pub(super) Option<usize>);

impl Threads {
    /// OpenMP's threads spin while they wait, so on busy cores several are much slower than one.
    pub(super) fn now(self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        match self.0 {
            Some(threads @ 1..) => threads.min(cores),
            None if cfg!(feature = "openmp") => {
                cores.saturating_sub(others_running().unwrap_or(0)).max(1)
            }
            _ => cores,
        }
    }
}

/// The threads that want a core now besides this one, where the system tells.
fn others_running() -> Option<usize> {
    let load = std::fs::read_to_string("/proc/loadavg").ok()?;
    load.split(' ').nth(3)?.split_once('/')?.0.parse::<usize>().ok()?.checked_sub(1)
}
