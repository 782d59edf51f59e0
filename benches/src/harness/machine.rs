//! What a reader must know of the machine to judge the figures.

use std::fs;
use std::hint::black_box;
use std::time::Instant;

use sq_broadword::CpuLevel;
use sq_core::raw::BufferMut;

/// Far beyond the last-level cache, and quick to fill.
const PROBE_MIB: usize = 512;
const PROBE_READS: usize = 500_000;
const WORDS_PER_LINE: usize = 8;

/// One line with the CPU, the level and build in use, and the time of a dependent random read.
pub fn describe_machine() -> String {
    let build = if cfg!(target_feature = "avx2") { "native" } else { "default" };
    format!(
        "{}, level {}, {build} build. One dependent random read over {PROBE_MIB} MiB: {:.0} ns.",
        cpu_name().as_deref().unwrap_or(std::env::consts::ARCH),
        CpuLevel::current(),
        random_read_ns(PROBE_MIB << 20),
    )
}

/// The time of one dependent random read in an `sq` buffer of `bytes`, rounded up to a power of two.
pub fn random_read_ns(bytes: usize) -> f64 {
    let lines = (bytes / 64).next_power_of_two();
    let mut buffer = BufferMut::<u64>::zeroed(lines * WORDS_PER_LINE);
    let words = &mut buffer[..];
    for line in 0..lines {
        // A full-period congruential generator: one cycle through all lines.
        let next = (line as u64).wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        words[line * WORDS_PER_LINE] = next % lines as u64 * WORDS_PER_LINE as u64;
    }
    let start = Instant::now();
    black_box((0..PROBE_READS).fold(0, |at, _| words[at] as usize));
    start.elapsed().as_nanos() as f64 / PROBE_READS as f64
}

fn cpu_name() -> Option<String> {
    let info = fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = info.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().to_owned())
}
