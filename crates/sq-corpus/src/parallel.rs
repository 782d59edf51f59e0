//! Queries on all cores, with their results in order.

use std::convert::Infallible;

use rayon::prelude::*;
use sq_fmindex::{Hit, Hits};

/// The hits that a thread locates in one go: some milliseconds of work.
pub(crate) const TASK_HITS: usize = 1 << 13;
/// The symbols that a thread extracts in one go, likewise.
pub(crate) const TASK_SYMBOLS: usize = 1 << 17;
/// More even out the threads' loads, and hold more results back.
const TASKS_PER_THREAD: usize = 8;

/// Runs `work` on each task, and hands `take` the results in order. A single task starts no threads.
pub(crate) fn in_order<A: Send, R: Send, E>(
    tasks: impl Iterator<Item = A>,
    work: impl Fn(A) -> R + Sync,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let mut tasks = tasks.peekable();
    while let Some(first) = tasks.next() {
        if tasks.peek().is_none() {
            return take(work(first));
        }
        let round = TASKS_PER_THREAD * rayon::current_num_threads();
        let round: Vec<_> = [first].into_iter().chain(tasks.by_ref()).take(round).collect();
        let results: Vec<_> = round.into_par_iter().map(&work).collect();
        results.into_iter().try_for_each(&mut take)?;
    }
    Ok(())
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
