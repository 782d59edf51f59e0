//! The maximal matches in a bidirectional shard, by Gagie's method.
//!
//! The simple way grows a match to the right until it fails, reports it, and grows the next one to the left
//! from the symbol that failed. With a least length it can skip: a match of that length from `floor` on must
//! cover the window of that length there. So the window is searched from its *right* end, and if that fails,
//! no long match starts before the point of failure.
//!
//! ```text
//! floor              reach
//!   |-------x<<<<<<<<<<|        fails at x
//!            |-------x<<<<<<<<<<|
//!                     |<<<<<<<<<<<<<<<<<<|            holds, so a maximal match starts here
//!                     |>>>>>>>>>>>>>>>>>>>>>>>>>>x    and ends here
//! ```
//!
//! Each search starts afresh, where the table saves most of its steps, and needs only one transform. All
//! variants take their turns together.

use sq_fmindex::raw::{Cursors, Side};

use super::maximal::Report;
use crate::batch::Batch;

/// Where the next match of a variant may lie. Nothing from before `floor` up to `reach` occurs.
struct Window {
    variant: usize,
    floor: usize,
    reach: usize,
}

pub(super) fn find(cursors: &dyn Cursors, batch: &Batch, least: usize, report: Report<'_>) {
    let window = |variant, floor: usize, past: usize| {
        let reach = floor.saturating_add(least).max(past);
        (reach <= batch.range(variant).end).then_some(Window { variant, floor, reach })
    };
    let first = |variant| window(variant, batch.range(variant).start, 0);
    let mut windows: Vec<Window> = (0..batch.variant_count()).filter_map(first).collect();
    let (mut ranges, mut starts) = (Vec::new(), Vec::new());
    while !windows.is_empty() {
        // Matches are long, and are best grown many at a time. So they wait until no window is left.
        while !windows.is_empty() {
            ranges.clear();
            ranges.extend(windows.iter().map(|it| it.floor..it.reach));
            let mut found = cursors.longest(Side::Left, &batch.codes, &ranges).into_iter();
            windows.retain_mut(|it| {
                let len = found.next().map_or(0, |found| found.len);
                if len >= least {
                    starts.push((it.variant, it.reach - len));
                    return false;
                }
                window(it.variant, it.reach - len, 0).map(|next| *it = next).is_some()
            });
        }
        ranges.clear();
        ranges.extend(starts.iter().map(|&(variant, start)| start..batch.range(variant).end));
        let found = cursors.longest(Side::Right, &batch.codes, &ranges);
        for ((variant, start), found) in starts.drain(..).zip(found) {
            report(variant, start, start + found.len, found.count);
            windows.extend(window(variant, start + 1, start + found.len + 1));
        }
    }
}
