//! The option `--threads`.

use anyhow::Result;

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Threads {
    /// The most threads to use; 0 is all cores [default: one per core]
    #[arg(short = 'j', long, value_name = "N")]
    pub(crate) threads: Option<usize>,
}

impl Threads {
    /// Bounds the threads of queries.
    pub(crate) fn apply(self) -> Result<()> {
        if self.threads.is_some() {
            rayon::ThreadPoolBuilder::new().num_threads(self.most()).build_global()?;
        }
        Ok(())
    }

    fn most(self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.filter(|&threads| threads > 0).map_or(cores, |threads| threads.min(cores))
    }
}
