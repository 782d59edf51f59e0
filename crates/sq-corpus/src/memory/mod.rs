//! How much memory the process may take.

#[cfg(target_os = "linux")]
mod address_space;
mod allowance;
#[cfg(target_os = "linux")]
mod cgroup;
mod default;
#[cfg(target_os = "linux")]
mod linux;
mod size;

pub(crate) use default::default_size;
pub use default::threads_within_ulimit;
pub use size::parse_size;
