//! What Linux tells of the memory of the machine and of the process's cgroups.

use std::fs;
use std::path::Path;

use super::allowance::Allowance;
use super::cgroup;

/// That of the machine, and those of the cgroups. `root` is `/`, except in tests.
pub(super) fn allowances(root: &Path) -> Vec<Allowance> {
    let table = fs::read_to_string(root.join("proc/meminfo")).unwrap_or_default();
    let machine = kibibytes(&table, "MemTotal:").filter(|&total| total > 0).map(|total| {
        Allowance { total, free: kibibytes(&table, "MemAvailable:").unwrap_or(total) }
    });
    [vec![machine.unwrap_or(Allowance::UNKNOWN_MACHINE)], cgroup::allowances(root)].concat()
}

/// The bytes on a line such as `MemTotal:  16384 kB`.
pub(super) fn kibibytes(table: &str, key: &str) -> Option<u64> {
    let value = table.lines().find_map(|line| line.strip_prefix(key))?;
    value.split_whitespace().next()?.parse::<u64>().ok()?.checked_mul(1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MACHINE: (&str, &str) =
        ("proc/meminfo", "MemTotal:  16777216 kB\nMemFree: 1 kB\nMemAvailable:  15000000 kB\n");

    /// The default of a build, in MiB, on a system that has these files.
    fn mebibytes(files: &[(&str, &str)]) -> u64 {
        let root = tempfile::tempdir().unwrap();
        for (path, text) in files {
            let path = root.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        allowances(root.path()).into_iter().map(Allowance::for_a_build).min().unwrap() >> 20
    }

    #[test]
    fn a_machine_gives_half_or_what_is_free() {
        assert_eq!(mebibytes(&[MACHINE]), 8192);
        let busy = "MemTotal: 16777216 kB\nMemAvailable: 1024000 kB\n";
        assert_eq!(mebibytes(&[("proc/meminfo", busy)]), 900);
    }

    #[test]
    fn a_machine_need_not_tell() {
        assert_eq!(mebibytes(&[]), 1024);
        assert_eq!(mebibytes(&[("proc/meminfo", "")]), 1024);
        assert_eq!(mebibytes(&[("sys/fs/cgroup/memory.max", "536870912\n")]), 256);
    }

    #[test]
    fn the_least_limit_on_the_way_to_the_group_binds() {
        let system = |more| {
            mebibytes(&[
                MACHINE,
                ("proc/self/cgroup", "0::/slurm/job:7/step\n"),
                ("sys/fs/cgroup/slurm/memory.max", "8589934592\n"),
                ("sys/fs/cgroup/slurm/job:7/memory.max", "2097152000\n"),
                ("sys/fs/cgroup/slurm/job:7/step/memory.max", "max\n"),
                ("sys/fs/cgroup/slurm/other/memory.max", "1048576\n"),
                more,
            ])
        };
        assert_eq!(system(("unused", "")), 1000);
        assert_eq!(system(("sys/fs/cgroup/slurm/job:7/step/memory.high", "1073741824\n")), 512);
        let used = "anon_thp 5\nanon 1887436800\nfile 99\n";
        assert_eq!(system(("sys/fs/cgroup/slurm/job:7/memory.stat", used)), 180);
    }

    #[test]
    fn version_one_is_found_where_it_is_mounted() {
        let groups = "5:cpu:/elsewhere\n4:hugetlb,memory:/docker/a/job\n0::/\n";
        let mounts = "30 24 0:29 / /cg/cpu rw - cgroup none rw,cpu\n\
            35 24 0:30 /docker/a /cg/my\\040memory rw shared:9 - cgroup none rw,hugetlb,memory\n";
        let files = [
            MACHINE,
            ("proc/self/cgroup", groups),
            ("proc/self/mountinfo", mounts),
            ("cg/cpu/memory.limit_in_bytes", "1048576\n"),
            ("cg/my memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("cg/my memory/job/memory.limit_in_bytes", "1073741824\n"),
            ("sys/fs/cgroup/memory/docker/memory.limit_in_bytes", "268435456\n"),
        ];
        assert_eq!([5, 6, 7].map(|some| mebibytes(&files[..some])), [8192, 512, 128]);
    }
}
