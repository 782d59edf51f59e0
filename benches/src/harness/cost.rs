//! The time and memory that a build takes.

use std::fs;
use std::time::Instant;

use serde::{Deserialize, Serialize};

/// What one build took.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct BuildCost {
    /// Wall-clock time.
    pub seconds: f64,
    /// How far resident memory rose above its level at the start, where the system tells.
    pub peak_bytes: Option<usize>,
}

/// Runs a build and measures it. The peak comes from the kernel, because large `sq` buffers bypass
/// the allocator.
pub fn measure<S>(build: impl FnOnce() -> S) -> (S, BuildCost) {
    release_free_memory();
    let resident_peak = || kernel_bytes("/proc/self/status", "VmHWM:");
    let before = fs::write("/proc/self/clear_refs", "5").ok().and_then(|()| resident_peak());
    let start = Instant::now();
    let structure = build();
    let seconds = start.elapsed().as_secs_f64();
    let peak_bytes = before.and_then(|before| Some(resident_peak()?.saturating_sub(before)));
    (structure, BuildCost { seconds, peak_bytes })
}

/// How much of this process lies on huge pages.
pub(super) fn huge_page_bytes() -> usize {
    release_free_memory();
    let kinds = ["AnonHugePages:", "FilePmdMapped:"];
    kinds.iter().filter_map(|kind| kernel_bytes("/proc/self/smaps_rollup", kind)).sum()
}

/// A figure in kB from a file of `/proc`.
pub(super) fn kernel_bytes(file: &str, label: &str) -> Option<usize> {
    let text = fs::read_to_string(file).ok()?;
    let line = text.lines().find_map(|line| line.strip_prefix(label))?;
    Some(line.split_whitespace().next()?.parse::<usize>().ok()? << 10)
}

/// Pages that the allocator kept from an earlier build would hide as much of the next one.
#[allow(unsafe_code, reason = "declares a function of glibc")]
fn release_free_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        unsafe extern "C" {
            safe fn malloc_trim(keep: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
}
