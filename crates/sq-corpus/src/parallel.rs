//! Queries on all cores, with their results in order.
//!
//! Rayon's code is large, and is compiled again for each closure that it is given. So it only ever gets a `dyn`
//! closure over the numbers of tasks, and the generic functions here just keep the tasks and their results.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use sq_search::raw::watch::{self, Watch};

/// The hits that a thread locates in one go: some milliseconds of work.
pub(crate) const TASK_HITS: usize = 1 << 13;
/// The symbols that a thread extracts in one go, likewise.
pub(crate) const TASK_SYMBOLS: usize = 1 << 17;
/// In a round. More even out the threads' loads, and hold more results back.
const TASKS_PER_THREAD: usize = 8;

/// A caller's callback has failed, so the search must end.
pub(crate) struct Stopped;

/// What a callback gives inside a search, whatever the caller's type of error.
pub(crate) type Flow = Result<(), Stopped>;

/// Runs `search`, which passes each outcome of the caller's callback through the function that it is given. That keeps
/// the error here, so that the search itself is compiled once.
pub(crate) fn keeping_error<E>(
    search: impl FnOnce(&mut dyn FnMut(Result<(), E>) -> Flow) -> Flow,
) -> Result<(), E> {
    let mut error = None;
    let _ = search(&mut |outcome| {
        outcome.map_err(|failure| {
            error = Some(failure);
            Stopped
        })
    });
    error.map_or(Ok(()), Err)
}

/// Does the task of a number.
pub(crate) type Job<'a> = &'a (dyn Fn(usize) + Sync);

/// Does the tasks `0..count` on the current pool.
pub(crate) fn on_all_cores(count: usize, job: Job<'_>) {
    (0..count).into_par_iter().with_max_len(1).for_each(job);
}

/// The same, while the calling thread does something else.
fn in_background(count: usize, job: Job<'_>, meanwhile: &mut dyn FnMut()) {
    rayon::in_place_scope(|scope| {
        scope.spawn(|_| on_all_cores(count, job));
        meanwhile();
    });
}

/// The result of `work` on each task, in order. `schedule` chooses the threads, as [`on_all_cores`] does. They work
/// under the caller's watch.
pub(crate) fn map_tasks<A: Send, R: Send>(
    tasks: Vec<A>,
    work: &(dyn Fn(A) -> R + Sync),
    schedule: &mut dyn FnMut(usize, Job<'_>),
) -> Vec<R> {
    // Each slot is taken by one thread, so no lock is ever waited for.
    let slots = Vec::from_iter(tasks.into_iter().map(|task| Mutex::new((Some(task), None))));
    Watch::with_current(|watch| {
        schedule(slots.len(), &|number| {
            let mut slot = slots[number].lock().unwrap_or_else(PoisonError::into_inner);
            slot.1 = watch.enter(|| slot.0.take().map(work));
        });
    });
    let result = |slot: Mutex<(_, Option<R>)>| slot.into_inner().ok()?.1;
    slots.into_iter().filter_map(result).collect()
}

/// Runs `work` on each task, and hands `take` the results in order, on the calling thread.
///
/// The tasks run in rounds, and `take` gets the results of one round while the next runs. So the results of
/// two rounds are held at most. The first rounds are small, so that output starts early. A single task starts
/// no threads.
pub(crate) fn in_order<A: Send, R: Send, E>(
    mut tasks: impl Iterator<Item = A>,
    work: impl Fn(A) -> R + Sync,
    mut take: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    keeping_error(|keep| in_rounds(&mut tasks, &work, &mut |result| keep(take(result))))
}

/// The answer for each item of the tasks, in order.
pub(crate) fn answer_each<A: Send, R: Send, E: Send>(
    tasks: impl Iterator<Item = Vec<A>>,
    answer: impl Fn(A) -> Result<R, E> + Sync,
) -> Result<Vec<R>, E> {
    let mut answers = Vec::new();
    let work = |task: Vec<A>| task.into_iter().map(&answer).collect::<Result<Vec<_>, E>>();
    in_order(tasks, work, |some| some.map(|some| watch::extend(&mut answers, some)))?;
    Ok(answers)
}

fn in_rounds<A: Send, R: Send>(
    tasks: &mut dyn Iterator<Item = A>,
    work: &(dyn Fn(A) -> R + Sync),
    take: &mut dyn FnMut(R) -> Flow,
) -> Flow {
    let mut tasks = tasks.fuse();
    let mut round = Vec::from_iter(tasks.by_ref().take(2));
    let threads = if round.len() < 2 { 1 } else { rayon::current_num_threads() };
    if threads == 1 {
        return round.into_iter().chain(tasks).try_for_each(|task| {
            watch::check_stop();
            take(work(task))
        });
    }
    let has_stopped = AtomicBool::new(false);
    let work = |task| (!has_stopped.load(Relaxed)).then(|| work(task));
    let mut ready = Vec::new();
    let mut tasks_per_thread = 1;
    loop {
        round.extend(tasks.by_ref().take(tasks_per_thread * threads - round.len()));
        let mut take_ready = || {
            if ready.drain(..).flatten().try_for_each(&mut *take).is_err() {
                has_stopped.store(true, Relaxed);
            }
        };
        if round.is_empty() {
            take_ready();
        } else {
            let schedule = &mut |count, job: Job<'_>| in_background(count, job, &mut take_ready);
            ready = map_tasks(std::mem::take(&mut round), &work, schedule);
        }
        if has_stopped.load(Relaxed) {
            return Err(Stopped);
        }
        if ready.is_empty() {
            return Ok(());
        }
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
        let mut piece = Vec::new();
        let mut total = 0usize;
        while total < enough
            && let Some(item) = items.next()
        {
            total = total.saturating_add(weight(&item));
            piece.push(item);
        }
        (!piece.is_empty()).then_some(piece)
    })
}
