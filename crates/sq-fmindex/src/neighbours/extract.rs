//! The text on both sides of many sorted rows.
//!
//! To the left of a row, a walk reads it with no sample. To the right, the rows are sorted by it, so a row
//! starts with whatever two rows around it both start with. Only the rest is extracted, from a sample:
//!
//! ```text
//! return -EBUSY;      1st: extracted
//! return -EINVAL;     2nd: "return -E" is known from the first two, and "INVAL;" is extracted
//! return -EIO;        3rd: "return -EI" is known
//! return -EIO;        4th: all is known
//! return -EIO;        1st: extracted
//! ```
//!
//! Each round takes the row in the middle of each gap. Equal texts are equally long, so the rows at which the
//! length changes go first: after them, most gaps are filled by copying.

use std::ops::Range;

use super::walks::SortedWalks;
use crate::extract::extract;
use crate::{FmIndex, Hit};

/// A row, and how much of its document is wanted around it.
#[derive(Clone, Copy, Debug)]
pub struct Surroundings {
    /// The row.
    pub row: usize,
    /// Where it is.
    pub hit: Hit,
    /// The bytes before there.
    pub before: usize,
    /// The bytes from there on.
    pub after: usize,
}

/// The wanted bytes of each row, end to end. The rows must ascend, and be fewer than 2^32.
///
/// # Panics
/// If the bytes do not lie in the document.
pub fn extract_neighbours(index: &FmIndex<u8>, wanted: &[Surroundings]) -> Vec<u8> {
    let mut len = 0;
    let middle = |it: &Surroundings| {
        len += it.before + it.after;
        len - it.after
    };
    let middles = wanted.iter().map(middle).collect();
    let mut texts = Texts { index, wanted, middles, bytes: vec![0; len] };
    texts.read_before();
    texts.read_after();
    texts.bytes
}

struct Texts<'a> {
    index: &'a FmIndex<u8>,
    wanted: &'a [Surroundings],
    /// Where in `bytes` the text from each row on starts.
    middles: Vec<usize>,
    bytes: Vec<u8>,
}

impl Texts<'_> {
    fn read_before(&mut self) {
        let counts = &self.index.counts;
        let symbols: Vec<u8> =
            (0..counts.bwt.sigma()).map(|code| counts.alphabet.symbol(code) as u8).collect();
        let mut walks = SortedWalks::new(&counts.bwt, self.wanted.iter().map(|it| it.row));
        let start = |(it, middle): (&Surroundings, &usize)| middle - it.before..*middle;
        let mut unread: Vec<Range<usize>> =
            self.wanted.iter().zip(&self.middles).map(start).collect();
        walks.walkers.retain(|walker| !unread[walker.number as usize].is_empty());
        while !walks.walkers.is_empty() {
            walks.step();
            walks.walkers.retain(|walker| {
                let unread = &mut unread[walker.number as usize];
                unread.end -= 1;
                self.bytes[unread.end] = symbols.get(walker.code as usize).copied().unwrap_or(0);
                unread.end > unread.start
            });
        }
    }

    fn read_after(&mut self) {
        let Some(last) = self.wanted.len().checked_sub(1) else { return };
        let len = |at: usize| self.wanted[at].after;
        let is_edge =
            |&at: &usize| at == 0 || at == last || len(at - 1) != len(at) || len(at) != len(at + 1);
        let edges: Vec<usize> = (0..=last).filter(is_edge).collect();
        self.extract(&[(0, 0), (last, 0)]);
        self.fill_gaps(vec![(0, edges.len() - 1)], |edge| edges[edge]);
        self.fill_gaps(edges.windows(2).map(|pair| (pair[0], pair[1])).collect(), |at| at);
    }

    /// Reads the texts between each pair, whose own texts are read. `place` says which text a number is.
    fn fill_gaps(&mut self, mut gaps: Vec<(usize, usize)>, place: impl Fn(usize) -> usize) {
        while !gaps.is_empty() {
            let (mut halves, mut begun) = (Vec::new(), Vec::new());
            for (first, last) in gaps.into_iter().filter(|(first, last)| first + 1 < *last) {
                let (from, to) = (self.after(place(first)), self.after(place(last)));
                let pairs = self.bytes[from.clone()].iter().zip(&self.bytes[to]);
                let shared = from.start..from.start + pairs.take_while(|(a, b)| a == b).count();
                if (first + 1..last).all(|at| self.wanted[place(at)].after <= shared.len()) {
                    (first + 1..last).for_each(|at| _ = self.copy(&shared, place(at)));
                } else {
                    let middle = first.midpoint(last);
                    begun.push((place(middle), self.copy(&shared, place(middle))));
                    halves.extend([(first, middle), (middle, last)]);
                }
            }
            self.extract(&begun);
            gaps = halves;
        }
    }

    fn after(&self, at: usize) -> Range<usize> {
        self.middles[at]..self.middles[at] + self.wanted[at].after
    }

    /// Starts a text with as much of `shared` as it wants, and says how much that is.
    fn copy(&mut self, shared: &Range<usize>, at: usize) -> usize {
        let len = shared.len().min(self.wanted[at].after);
        self.bytes.copy_within(shared.start..shared.start + len, self.middles[at]);
        len
    }

    /// Finishes texts, each of which has so many bytes already.
    fn extract(&mut self, begun: &[(usize, usize)]) {
        let range = |&(at, known): &(usize, usize)| {
            let Surroundings { hit: Hit { document, offset }, after, .. } = self.wanted[at];
            let range =
                self.index.counts.documents.part(document, &(offset + known..offset + after));
            range.expect("the wanted bytes lie in their document")
        };
        let (counts, ranges) = (&self.index.counts, begun.iter().map(range).collect::<Vec<_>>());
        let mut symbols = extract(&counts.bwt, &self.index.samples, &ranges);
        counts.alphabet.decode(&mut symbols);
        let mut rest = &symbols[..];
        for &(at, known) in begun {
            let (text, after) = (self.after(at), rest.split_at(self.wanted[at].after - known));
            self.bytes[text.start + known..text.end].copy_from_slice(after.0);
            rest = after.1;
        }
    }
}
