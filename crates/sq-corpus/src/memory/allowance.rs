//! What one authority, such as the machine or a cgroup, allows the process.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Allowance {
    /// In bytes.
    pub(super) total: u64,
    /// What is not in use now.
    pub(super) free: u64,
}

impl Allowance {
    /// Taken for a machine that does not tell what it has.
    pub(super) const UNKNOWN_MACHINE: Self = Self { total: 2 << 30, free: 2 << 30 };

    /// What a build takes by default. Half of the total cuts the same shards from run to run, so what is
    /// free counts only when it is less.
    pub(super) fn for_a_build(self) -> u64 {
        (self.total / 2).min(self.free / 10 * 9)
    }
}
