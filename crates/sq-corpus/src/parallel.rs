//! Queries on all cores, with their results in order.

use std::convert::Infallible;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;
use sq_fmindex::{Hit, Hits};

/// The hits that a thread locates in one go: some milliseconds of work.
pub(crate) const TASK_HITS: usize = 1 << 13;
/// The symbols that a thread extracts in one go, likewise.
pub(crate) const TASK_SYMBOLS: usize = 1 << 17;
/// In a round. More even out the threads' loads, and hold more results back.
const TASKS_PER_THREAD: usize = 8;

/// Runs `work` on each task, and hands `take` the results in order, on the calling thread.
///
/// The tasks run in rounds, and `take` gets the results of one round while the next runs. So the results of
/// two rounds are held at most. The first rounds are small, so that output starts early. A single task starts
/// no threads.
pub(crate) fn in_order<A: Send, R: Send, E>(
    tasks: impl Iterator<Item = A>,
    work: impl Fn(A) -> R + Sync,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let mut tasks = tasks.peekable();
    let Some(first) = tasks.next() else { return Ok(()) };
    let threads = if tasks.peek().is_none() { 1 } else { rayon::current_num_threads() };
    let mut tasks = [first].into_iter().chain(tasks).fuse();
    if threads == 1 {
        return tasks.try_for_each(|task| take(work(task)));
    }
    let has_failed = AtomicBool::new(false);
    let work = |task| (!has_failed.load(Relaxed)).then(|| work(task));
    let (mut results, mut tasks_per_thread) = (Vec::new(), 1);
    loop {
        let round: Vec<A> = tasks.by_ref().take(tasks_per_thread * threads).collect();
        let mut ready = std::mem::take(&mut results).into_iter().flatten();
        if round.is_empty() {
            return ready.try_for_each(take);
        }
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| results = round.into_par_iter().map(work).collect());
            ready.try_for_each(&mut take).inspect_err(|_| has_failed.store(true, Relaxed))
        })?;
        tasks_per_thread = TASKS_PER_THREAD.min(2 * tasks_per_thread);
    }
}

/// Cuts `items` into lists, each of which ends once it weighs `enough`.
pub(crate) fn in_pieces<A>(
    mut items: impl Iterator<Item = A>,
    enough: usize,
    weight: impl Fn(&A) -> usize,
) -> impl Iterator<Item = Vec<A>> {
    std::iter::from_fn(move || {
        let (mut piece, mut total) = (Vec::new(), 0usize);
        while total < enough
            && let Some(item) = items.next()
        {
            total = total.saturating_add(weight(&item));
            piece.push(item);
        }
        (!piece.is_empty()).then_some(piece)
    })
}

/// Adds to `results` what `convert` makes of each of the first `most` hits.
pub(crate) fn collect_hits<R: Send>(
    hits: &Hits<'_>,
    most: usize,
    convert: impl Fn(Hit) -> R + Sync,
    results: &mut Vec<R>,
) {
    let len = hits.len().min(most);
    let work = |start| {
        let part = hits.clone().skip(start).take(TASK_HITS.min(len - start));
        part.map(&convert).collect::<Vec<_>>()
    };
    let Ok(()) = in_order((0..len).step_by(TASK_HITS), work, |part| {
        results.extend(part);
        Ok::<(), Infallible>(())
    });
}
