//! What a bidirectional index adds to the queries of an ordinary one.

use sq_core::Symbol;
use sq_fmindex::FmIndex;
use sq_search::{Approximate, Matcher};
use sq_testkit::{Rng, attempt};

/// Grows a match at either end for as long as it can, and searches for that.
pub(super) fn query<T: Symbol>(index: &FmIndex<T>, rng: &mut Rng) {
    let Some(mut cursor) = index.bidirectional_cursor() else { return };
    let mut pattern = Vec::new();
    for goes_left in [true, false].repeat(8) {
        let all =
            attempt(
                || if goes_left { cursor.left_extensions() } else { cursor.right_extensions() },
            );
        let Some((symbol, longer)) = all.and_then(|all| rng.choice(all)) else { break };
        pattern.insert(if goes_left { 0 } else { pattern.len() }, symbol);
        cursor = longer;
    }
    attempt(|| cursor.locate().next());
    attempt(|| Approximate::edits(2).and_then(|search| search.locate(index, &pattern)));
    attempt(|| Matcher::new().match_lengths(index, &pattern.repeat(2)));
}
