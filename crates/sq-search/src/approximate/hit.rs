//! What a search with errors finds, and which of the alignments that it met are hits.

use std::cmp::Reverse;

use crate::strand::Strand;

/// Where a pattern occurs with errors. Hits are ordered by their fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct ApproximateHit {
    /// The number of the document, from 0.
    pub document: usize,
    /// Where the matching text starts in the document, from 0.
    pub start: usize,
    /// Where it ends.
    pub end: usize,
    /// Whether it matches the pattern or its reverse complement.
    pub strand: Strand,
    /// The number of mismatches, or of edits.
    pub distance: usize,
}

/// Keeps the hits among alignments with edits, which must include them all.
///
/// Let `D[j]` be the least distance of any text that ends at `j`. It changes by at most 1 from one end to the
/// next. So where a neighbour is smaller, it falls by 1 a step all the way to some hit; and from a hit, no end
/// lies that steeply below. That tells the hits from the rest without knowing `D` anywhere else.
pub(super) fn keep_local_minima(alignments: &mut Vec<ApproximateHit>) {
    let place = |it: &ApproximateHit| (it.strand, it.document, it.end);
    alignments.sort_unstable_by_key(|it| (place(it), it.distance, Reverse(it.start)));
    alignments.dedup_by_key(|it| place(it));
    let is_above = |high: &ApproximateHit, low: &ApproximateHit| {
        (high.strand, high.document) == (low.strand, low.document)
            && low.distance + low.end.abs_diff(high.end) <= high.distance
    };
    // Whatever lies above one that is dropped lies above the one that dropped it.
    let mut kept = 0;
    for next in 0..alignments.len() {
        let next = alignments[next];
        while kept > 0 && is_above(&alignments[kept - 1], &next) {
            kept -= 1;
        }
        if kept == 0 || !is_above(&next, &alignments[kept - 1]) {
            alignments[kept] = next;
            kept += 1;
        }
    }
    alignments.truncate(kept);
}
