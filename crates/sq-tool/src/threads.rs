//! The option `--threads`.

use anyhow::Result;

#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Threads {
    /// The most threads to use; 0 is all cores [default: one per core]
    #[arg(short = 'j', long, value_name = "N")]
    pub(crate) threads: Option<usize>,
}

impl Threads {
    /// Bounds the threads of queries. Under `ulimit -v`, the default is as many as suit it.
    pub(crate) fn apply(self) -> Result<()> {
        let within_limit = sq_corpus::threads_within_ulimit();
        if self.threads.is_some() || within_limit.is_some() {
            let is_chosen = self.threads.is_some_and(|threads| threads > 0);
            let most = within_limit.filter(|_| !is_chosen).unwrap_or(usize::MAX).min(self.most());
            rayon::ThreadPoolBuilder::new().num_threads(most).build_global()?;
        }
        Ok(())
    }

    fn most(self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.filter(|&threads| threads > 0).map_or(cores, |threads| threads.min(cores))
    }
}
