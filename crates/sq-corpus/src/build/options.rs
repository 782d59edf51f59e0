//! The settings of a build.

use sq_fmindex::{Options, Profile};

use crate::read::{Encoding, Walk};

/// What the files of a build hold.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// FASTA or FASTQ where a file is that, and text otherwise.
    #[default]
    Auto,
    /// Each file is one document, unpacked and transcoded.
    Text,
    /// Each file is one document, byte for byte.
    Raw,
    /// Each FASTA or FASTQ record is one document.
    Fasta,
    /// Each file is one document of little-endian 16-bit tokens.
    U16,
    /// Each file is one document of little-endian 32-bit tokens.
    U32,
}

/// How to [`build`](crate::build) an index.
#[derive(Clone, Debug, Default)]
pub struct BuildOptions {
    pub(super) shard: Options,
    pub(super) profile: Profile,
    pub(super) format: Format,
    pub(super) encoding: Encoding,
    pub(super) walk: Walk,
    pub(super) memory: Option<usize>,
    threads: Option<usize>,
}

impl BuildOptions {
    /// Speed or size. The default is [`Profile::Fast`].
    #[must_use]
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, shard: self.shard.profile(profile), ..self }
    }

    /// Keeps one position in `rate`, which must not be 0. Lower finds hits faster, and higher is smaller.
    /// The default is 32.
    #[must_use]
    pub fn sample_rate(self, rate: usize) -> Self {
        Self { shard: self.shard.sample_rate(rate), ..self }
    }

    /// What the files hold.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// How their bytes become text.
    #[must_use]
    pub fn encoding(self, encoding: Encoding) -> Self {
        Self { encoding, ..self }
    }

    /// Which files of a folder are taken.
    #[must_use]
    pub fn walk(self, walk: Walk) -> Self {
        Self { walk, ..self }
    }

    /// The most bytes of memory to use. Larger input is cut into shards. `None`, the default, is half of
    /// what the process may have.
    #[must_use]
    pub fn memory(self, bytes: impl Into<Option<usize>>) -> Self {
        Self { memory: bytes.into(), ..self }
    }

    /// The most threads to use; 0 is all cores. `None`, the default, is all cores too, but with the feature
    /// `openmp` only the idle ones. The index does not depend on it.
    #[must_use]
    pub fn threads(self, threads: impl Into<Option<usize>>) -> Self {
        Self { threads: threads.into(), ..self }
    }

    /// How many threads build the next shard. OpenMP's threads spin while they wait, so on busy cores
    /// several are much slower than one.
    pub(super) fn threads_now(&self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        match self.threads {
            None if cfg!(feature = "openmp") => {
                cores.saturating_sub(others_running().unwrap_or(0)).max(1)
            }
            None | Some(0) => cores,
            Some(threads) => threads.min(cores),
        }
    }
}

/// The threads that want a core now besides this one, where the system tells.
fn others_running() -> Option<usize> {
    let load = std::fs::read_to_string("/proc/loadavg").ok()?;
    load.split(' ').nth(3)?.split_once('/')?.0.parse::<usize>().ok()?.checked_sub(1)
}
