//! The only code that knows rayon. None of it is generic, so that rayon compiles once and not per build step.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// Work that is run once.
pub(super) type Job<'a> = &'a mut (dyn FnMut() + Send);

/// How many threads work is shared among.
pub fn threads() -> usize {
    #[cfg(feature = "parallel")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "parallel"))]
    1
}

/// A lone job stays on the caller's thread, and starts no pool.
pub(super) fn run_all(jobs: &mut [Job<'_>]) {
    #[cfg(feature = "parallel")]
    if jobs.len() > 1 {
        return jobs.par_iter_mut().with_max_len(1).for_each(|job| job());
    }
    jobs.iter_mut().for_each(|job| job());
}

pub(super) fn run_in_new_pool(threads: usize, job: Job<'_>) {
    #[cfg(feature = "parallel")]
    if let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads).build() {
        return pool.install(job);
    }
    let _ = threads;
    job();
}
