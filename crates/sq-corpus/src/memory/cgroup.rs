//! The memory limits of a process's cgroups, as containers, systemd and Slurm set them.
//!
//! `/proc/self/cgroup` gives the path of the process's group, such as `/slurm/job_7/step_0`, and
//! `/proc/self/mountinfo` the folder where that tree of groups is shown. A limit on any group along the path
//! binds the process, and it is usually not on the last.

use std::fs;
use std::path::{Path, PathBuf};

use bstr::ByteVec;

use super::allowance::Allowance;

/// What differs between versions 1 and 2 of cgroups.
struct Version {
    file_system: &'static str,
    /// Its name in a list of controllers. Version 2 has one tree for all of them, and an empty list.
    controller: &'static str,
    usual_folder: &'static str,
    /// Past `memory.high` a process is not killed, but it all but stops.
    limit_files: &'static [&'static str],
    /// The key in `memory.stat` of the memory in use that cannot be dropped, as a file's cache can.
    usage_key: &'static str,
}

const VERSIONS: [Version; 2] = [
    Version {
        file_system: "cgroup",
        controller: "memory",
        usual_folder: "/sys/fs/cgroup/memory",
        limit_files: &["memory.limit_in_bytes"],
        usage_key: "total_rss ",
    },
    Version {
        file_system: "cgroup2",
        controller: "",
        usual_folder: "/sys/fs/cgroup",
        limit_files: &["memory.max", "memory.high"],
        usage_key: "anon ",
    },
];

/// One for each group with a limit. `root` is `/`, except in tests.
pub(super) fn allowances(root: &Path) -> Vec<Allowance> {
    let groups = read(&root.join("proc/self/cgroup"));
    let mounts = read(&root.join("proc/self/mountinfo"));
    let mut found = Vec::new();
    for version in &VERSIONS {
        let group = Path::new(version.group_in(&groups).unwrap_or("/"));
        for (top_group, folder) in version.mounts_in(&mounts) {
            let Ok(below) = group.strip_prefix(top_group) else { continue };
            let folder = root.join(folder.strip_prefix("/").unwrap_or(&folder));
            found
                .extend(below.ancestors().filter_map(|path| version.allowance(&folder.join(path))));
        }
    }
    found
}

fn read(path: &Path) -> String {
    fs::read(path).unwrap_or_default().into_string_lossy()
}

impl Version {
    /// A line is `4:cpu,memory:/path` or `0::/path`.
    fn group_in<'a>(&self, groups: &'a str) -> Option<&'a str> {
        groups.lines().find_map(|line| {
            let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
            self.is_listed(controllers).then_some(path)
        })
    }

    fn is_listed(&self, controllers: &str) -> bool {
        controllers.split(',').any(|name| name == self.controller)
    }

    /// The topmost group that each mount shows, and its folder. The usual place is tried in any case.
    ///
    /// A line is `35 24 0:30 /GROUP /FOLDER rw shared:9 - cgroup none rw,memory`.
    fn mounts_in(&self, mounts: &str) -> Vec<(PathBuf, PathBuf)> {
        let path = |field: &str| PathBuf::from(field.replace("\\040", " ").replace("\\134", "\\"));
        let mount = |line: &str| {
            let (place, kind) = line.split_once(" - ")?;
            let (mut place, mut kind) = (place.split(' ').skip(3), kind.split(' '));
            let is_ours = kind.next()? == self.file_system
                && (self.controller.is_empty() || self.is_listed(kind.nth(1)?));
            is_ours.then_some((path(place.next()?), path(place.next()?)))
        };
        mounts.lines().filter_map(mount).chain([("/".into(), self.usual_folder.into())]).collect()
    }

    /// `None` if the group has no limit, for which version 2 writes `max`.
    fn allowance(&self, group: &Path) -> Option<Allowance> {
        let limit = |file: &&str| read(&group.join(file)).trim().parse::<u64>().ok();
        let total = self.limit_files.iter().filter_map(limit).min()?;
        let stat = read(&group.join("memory.stat"));
        let used = stat.lines().find_map(|line| line.strip_prefix(self.usage_key)?.parse().ok());
        Some(Allowance { total, free: total.saturating_sub(used.unwrap_or(0)) })
    }
}
