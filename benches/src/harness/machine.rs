//! What a reader must know of the machine to judge the figures, and keeping to one of its cores.

use std::fs;
use std::process::Command;
use std::thread::available_parallelism;

use serde::{Deserialize, Serialize};
use sq_broadword::CpuLevel;

use super::cost::kernel_bytes;

/// The hardware and system that a run had. What the system does not tell is left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Machine {
    /// The processor, its caches and the memory.
    pub hardware: String,
    /// The kernel and its policy on huge pages.
    pub system: String,
    /// The versions of rustc and of the C++ compiler.
    pub compilers: String,
    /// The instructions that `sq` chose.
    pub level: String,
}

impl Machine {
    /// The machine that this runs on.
    pub fn current() -> Self {
        let join = |parts: &[Option<String>]| {
            parts.iter().flatten().cloned().collect::<Vec<_>>().join(", ")
        };
        let cache = |level: u32| {
            let size = read(&format!("/sys/devices/system/cpu/cpu0/cache/index{level}/size"))?;
            Some(format!(
                "{} MiB of L{level}",
                size.strip_suffix('K')?.parse::<f64>().ok()? / 1024.0
            ))
        };
        let model =
            || Some(format!("family {}, model {}", cpu_field("cpu family")?, cpu_field("model")?));
        let is_virtual = cpu_field("flags").is_some_and(|flags| flags.contains("hypervisor"));
        let kind = if is_virtual { "virtual " } else { "" };
        let policy = read("/sys/kernel/mm/transparent_hugepage/enabled");
        let policy = policy.as_deref().and_then(|policies| policies.split(['[', ']']).nth(1));
        let release = read("/proc/sys/kernel/osrelease");
        let release = release.as_deref().and_then(|release| release.split('-').next());
        Self {
            hardware: join(&[
                cpu_field("model name").or_else(|| Some(std::env::consts::ARCH.to_owned())),
                model(),
                available_parallelism().ok().map(|cores| format!("{cores} {kind}cores")),
                cache(2),
                cache(3),
                kernel_bytes("/proc/meminfo", "MemTotal:")
                    .map(|bytes| format!("{} GiB", bytes >> 30)),
            ]),
            system: join(&[
                Some(
                    release.map_or(std::env::consts::OS.to_owned(), |release| {
                        format!("Linux {release}")
                    }),
                ),
                policy.map(|policy| format!("transparent huge pages set to `{policy}`")),
            ]),
            compilers: join(&[
                first_line("rustc", &["--version"]),
                first_line("c++", &["--version"]),
            ]),
            level: CpuLevel::current().to_string(),
        }
    }

    /// The version of an installed Debian package, without Debian's own suffixes.
    pub fn package_version(package: &str) -> Option<String> {
        let version = first_line("dpkg-query", &["--show", "--showformat=${Version}", package])?;
        version.split(['+', '-']).next().map(str::to_owned)
    }
}

fn read(file: &str) -> Option<String> {
    Some(fs::read_to_string(file).ok()?.trim().to_owned())
}

fn cpu_field(name: &str) -> Option<String> {
    let info = read("/proc/cpuinfo")?;
    let field =
        info.lines().filter_map(|line| line.split_once(':')).find(|field| field.0.trim() == name);
    Some(field?.1.trim().to_owned())
}

fn first_line(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    Some(String::from_utf8(output.stdout).ok()?.lines().next()?.to_owned())
}

/// Runs `work` on the last core allowed. Processes that take turns so share one core's caches and
/// neighbours. Where the system refuses, the work runs anywhere.
pub(super) fn on_one_core<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_os = "linux")]
    if let Ok(allowed) = rustix::thread::sched_getaffinity(None) {
        use rustix::thread::{CpuSet, sched_setaffinity};
        let mut last = CpuSet::new();
        last.set((0..CpuSet::MAX_CPU).rfind(|&core| allowed.is_set(core)).unwrap_or(0));
        let _ = sched_setaffinity(None, &last);
        let result = work();
        let _ = sched_setaffinity(None, &allowed);
        return result;
    }
    work()
}
