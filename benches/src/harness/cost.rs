//! The time and memory that a build takes.

use std::fs;
use std::time::{Duration, Instant};

/// What one build took.
#[derive(Clone, Copy, Debug, Default)]
pub struct BuildCost {
    /// Wall-clock time.
    pub time: Duration,
    /// How far resident memory rose above its level at the start, where the system tells.
    pub peak_bytes: Option<usize>,
}

/// Runs a build and measures it.
///
/// The peak comes from the kernel, because large `sq` buffers bypass the allocator. Pages that the
/// allocator already holds are not counted, so it is too low for builds of a few megabytes.
pub fn measure<S>(build: impl FnOnce() -> S) -> (S, BuildCost) {
    let before = fs::write("/proc/self/clear_refs", "5").ok().and_then(|()| resident_peak());
    let start = Instant::now();
    let structure = build();
    let time = start.elapsed();
    let peak_bytes = before.and_then(|before| Some(resident_peak()?.saturating_sub(before)));
    (structure, BuildCost { time, peak_bytes })
}

fn resident_peak() -> Option<usize> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<usize>().ok()? << 10)
}
