//! The places in an index whose lines may match, and the cheapest way to find them.
//!
//! Costs are counted in steps through the index. To decode a byte takes one.

use std::ops::Range;

use regex_syntax::hir::{Hir, HirKind};
use sq_fmindex::raw::{Cursors, Side, locate_neighbours};
use sq_fmindex::{FmIndex, Hit};

use super::automaton::{self, Found, Limits};
use super::part;
use crate::oriented::Oriented;

/// About the bytes of a line.
const LINE_BYTES: usize = 40;
/// A search for candidates may take one step for so many bytes of the text. It runs on one core, and its
/// steps are slow ones, so if it fails it adds about a tenth to the scan that follows.
const BYTES_PER_SEARCH_STEP: usize = 64;
/// So many rows share enough steps to be located as neighbours.
const MANY_ROWS: usize = 256;
/// Steps that take too little time to weigh one plan against another.
const FEW_STEPS: usize = 1 << 13;

/// Places in one index, among which is one in each line that matches.
#[derive(Clone, Debug)]
pub struct LineCandidates {
    found: Found,
    is_exact: bool,
}

impl LineCandidates {
    /// `loose` is exact if it matches no more than the true expression. `None` if a scan is quicker.
    pub(super) fn find(loose: &Hir, is_exact: bool, index: &FmIndex<u8>) -> Option<Self> {
        let line_steps = Self::steps_per_line(index);
        // Exact candidates may be wanted without their text.
        let least_steps = if is_exact { Self::steps_to_locate(index) } else { line_steps };
        let rows = (index.len() + FEW_STEPS) / least_steps;
        let limits = Limits { steps: index.len() / BYTES_PER_SEARCH_STEP + FEW_STEPS, rows };
        let search = |part: &Hir, limits| {
            let found = search(part, index, limits)?;
            Some(Self { is_exact: is_exact && part == loose && !found.has_doubts, found })
        };
        let rarest = part::choose(loose, index, 1);
        let first = search(&rarest, limits);
        // A longer part starts from more places, but may drop them for less than it takes to check a line.
        let rows = first.as_ref().map_or(rows, Self::count);
        let steps = (rows.saturating_mul(line_steps) / 8).min(limits.steps);
        if steps < FEW_STEPS {
            return first;
        }
        let longest = part::choose(loose, index, line_steps);
        (longest != rarest).then(|| search(&longest, Limits { steps, rows })).flatten().or(first)
    }

    /// About the steps that it takes to locate a place: to the next sample, and some to read that.
    pub fn steps_to_locate(index: &FmIndex<u8>) -> usize {
        index.sample_rate().min(index.len()) / 2 + 4
    }

    /// About the steps that it takes to locate a place and to decode its line, from a sample.
    pub fn steps_per_line(index: &FmIndex<u8>) -> usize {
        2 * Self::steps_to_locate(index) + LINE_BYTES
    }

    /// The number of places.
    pub fn count(&self) -> usize {
        self.found.count
    }

    /// Whether a match lies at each, so that their lines need no check.
    pub fn is_exact(&self) -> bool {
        self.is_exact
    }

    /// Their rows in the index.
    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.found.rows.iter().flat_map(Range::clone)
    }

    /// Where each of `rows` is, unless its document is empty. A document's end counts as its last byte.
    pub fn locate(shard: Oriented<'_, u8>, rows: &[usize]) -> Vec<Option<Hit>> {
        let index = shard.index;
        let within = |(hit, &row): (Hit, &usize)| {
            let is_end = row < index.document_count();
            Some(shard.forward(Hit { offset: hit.offset.checked_sub(is_end.into())?, ..hit }, 1))
        };
        let hits = match rows.len() {
            ..MANY_ROWS => index.locate_rows(&mut rows.to_vec()),
            _ => rows
                .chunks(u32::MAX as usize)
                .flat_map(|rows| locate_neighbours(index, rows))
                .collect(),
        };
        hits.into_iter().zip(rows).map(within).collect()
    }
}

/// Where the matches of a part start. Plain strings need no automaton, and may be very many.
fn search(part: &Hir, index: &FmIndex<u8>, limits: Limits) -> Option<Found> {
    let branches = match part.kind() {
        HirKind::Alternation(branches) => &branches[..],
        _ => std::slice::from_ref(part),
    };
    let (mut codes, mut strings, mut others) = (Vec::new(), Vec::new(), Vec::new());
    for branch in branches {
        match branch.kind() {
            HirKind::Literal(bytes) if !bytes.0.ends_with(b"\n") => {
                strings.push(codes.len()..codes.len() + bytes.0.len());
                let code = |&byte: &u8| index.code_of(byte.into()).unwrap_or(u32::MAX);
                codes.extend(bytes.0.iter().map(code));
            }
            _ => others.push(branch.clone()),
        }
    }
    let mut found = match others.is_empty() {
        true => Found::default(),
        false => automaton::search(&Hir::alternation(others), index, limits)?,
    };
    for (longest, string) in index.longest(Side::Left, &codes, &strings).iter().zip(&strings) {
        if longest.len == string.len() {
            found.add(longest.start..longest.start + longest.count);
        }
    }
    found.rows.sort_unstable_by_key(|rows| rows.start);
    (found.count <= limits.rows).then_some(found)
}
