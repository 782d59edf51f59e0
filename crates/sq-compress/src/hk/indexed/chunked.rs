//! The queries of layout version 1, which is read but no longer built.
//!
//! Its chunks have about σ positions, and its counts are those of a `PermSequence`. Each *list*, the
//! occurrences of one code in one chunk, has one monotone hash. Before rank searches the samples it *looks
//! ahead*: it scans the text for the next occurrence, whose hash is the answer.

use std::ops::Range;

use sq_alphabet::BatchQuery;
use sq_broadword::dispatch;
use sq_core::raw::batch::pipeline;
use sq_core::raw::format::ensure;
use sq_core::{Error, parts};
use sq_perm::raw::{ChunkIndex, Inverted, List, Mapping};
use sq_pred::raw::{HashFamily, Member};

use crate::hk::blocks::BlockText;
use crate::hk::layouts::TextIndex;

/// The hashes of a chunk, or of `2^18` positions if that is more, were solved together.
const LEAST_GROUP_BITS: u32 = 18;

/// Rank looks ahead through this many blocks per `step`. That takes about as long as one select, of which
/// the search needs several.
const REACH_PER_STEP: usize = 100;

#[derive(Clone, Debug)]
pub(in crate::hk) struct ChunkHashed {
    text: BlockText,
    index: ChunkIndex,
    /// A set for each list, named by its first slot: from an offset in the chunk to its place in the list.
    hashes: HashFamily,
}

parts!(struct [] ChunkHashed { text, index, hashes } check ChunkHashed::check);

/// The paper's π⁻¹, from positions to slots.
#[derive(Clone, Copy)]
struct Slots<'a>(&'a ChunkHashed);

impl Mapping for Slots<'_> {
    #[inline]
    fn get(&self, i: usize) -> usize {
        let Self(sequence) = self;
        let slots = sequence.index.counts().slots(sequence.text.access(i), i);
        slots.start + sequence.hashes.rank(sequence.member(&slots, i))
    }

    fn get_batch(&self, items: &mut [usize]) {
        let Self(sequence) = self;
        let mut queries: Vec<BatchQuery> =
            items.iter().map(|&place| BatchQuery { code: 0, place }).collect();
        sequence.text.access_batch(&mut queries);
        let lists = sequence.index.counts().slots_batch(&queries);
        let places = sequence.places(lists.iter().cloned(), &queries);
        for ((item, slots), place) in items.iter_mut().zip(lists).zip(places) {
            *item = slots.start + place;
        }
    }
}

/// What the text after a position tells of a rank there.
enum Lookahead {
    Rank(usize),
    /// The next occurrence, which has the same rank.
    Next(Member),
    Unknown,
}

impl ChunkHashed {
    /// The paper's π.
    #[inline(always)]
    fn positions(&self) -> Inverted<'_, Slots<'_>> {
        self.index.shortcuts().invert(Slots(self))
    }

    /// Position `i` as a key of the hash of the list that has these slots.
    #[inline(always)]
    fn member(&self, slots: &Range<usize>, i: usize) -> Member {
        let chunk_bits = self.index.counts().chunk_bits();
        let key = (i & ((1 << chunk_bits) - 1)) as u64;
        Member {
            group: i >> chunk_bits.max(LEAST_GROUP_BITS),
            set: slots.start as u64,
            size: slots.len(),
            key,
        }
    }

    /// The place of each query's position in its list.
    fn places(
        &self,
        lists: impl Iterator<Item = Range<usize>>,
        queries: &[BatchQuery],
    ) -> Vec<usize> {
        let members = lists.zip(queries).map(|(slots, query)| self.member(&slots, query.place));
        self.hashes.rank_batch(&members.collect::<Vec<Member>>())
    }

    /// The positions from `i` on that are worth reading, and whether they end the chunk.
    #[inline]
    fn window(&self, list: List, i: usize) -> Option<(Range<usize>, bool)> {
        let counts = self.index.counts();
        let reach = REACH_PER_STEP * self.index.shortcuts().step() * self.text.shape().len();
        let end = ((counts.chunk_of(i) + 1) << counts.chunk_bits()).min(self.text.len());
        if end - i <= reach {
            return Some((i..end, true));
        }
        // A scan that succeeds saves several selects, so it pays if the window holds an occurrence about one
        // time in four.
        (list.len.saturating_mul(4 * reach) >> counts.chunk_bits() > 0)
            .then_some((i..i + reach, false))
    }

    #[inline]
    fn look_ahead(&self, code: usize, list: List, i: usize) -> Lookahead {
        if list.len == 0 {
            return Lookahead::Rank(list.rank);
        }
        let Some((window, ends_chunk)) = self.window(list, i) else { return Lookahead::Unknown };
        match dispatch!(|cpu| self.text.select(cpu, code, window, 0)) {
            Some(next) => Lookahead::Next(self.member(&slots_of(&list), next)),
            None if ends_chunk => Lookahead::Rank(list.rank + list.len),
            None => Lookahead::Unknown,
        }
    }

    fn check(&self) -> Result<(), Error> {
        ensure(self.text.len() == self.index.counts().len(), "an index does not match its text")
    }
}

#[inline(always)]
fn slots_of(list: &List) -> Range<usize> {
    list.slot..list.slot + list.len
}

impl TextIndex for ChunkHashed {
    #[inline(always)]
    fn text(&self) -> &BlockText {
        &self.text
    }

    fn access_rank(&self, i: usize) -> (usize, usize) {
        let code = self.text.access(i);
        let list = self.index.counts().list(code, i);
        (code, list.rank + self.hashes.rank(self.member(&slots_of(&list), i)))
    }

    fn rank(&self, code: usize, i: usize) -> usize {
        self.text.prefetch(self.text.shape().split(i).0);
        let list = self.index.counts().list(code, i);
        match self.look_ahead(code, list, i) {
            Lookahead::Rank(rank) => rank,
            Lookahead::Next(member) => list.rank + self.hashes.rank(member),
            Lookahead::Unknown => self.index.rank(&self.positions(), code, i),
        }
    }

    fn select(&self, code: usize, k: usize) -> Option<usize> {
        self.index.select(&self.positions(), code, k)
    }

    fn access_rank_batch(&self, queries: &mut [BatchQuery]) {
        self.text.access_batch(queries);
        let lists = self.index.counts().list_batch(queries);
        let places = self.places(lists.iter().map(slots_of), queries);
        for ((query, list), place) in queries.iter_mut().zip(lists).zip(places) {
            query.place = list.rank + place;
        }
    }

    fn rank_batch(&self, queries: &mut [BatchQuery]) {
        let lists = self.index.counts().list_batch(queries);
        let (mut hashed, mut members) = (Vec::new(), Vec::new());
        let (mut searched, mut searches) = (Vec::new(), Vec::new());
        pipeline(
            queries,
            |_, query| self.text.prefetch(self.text.shape().split(query.place).0),
            |nth, query| match self.look_ahead(query.code, lists[nth], query.place) {
                Lookahead::Rank(rank) => query.place = rank,
                Lookahead::Next(member) => {
                    hashed.push(nth);
                    members.push(member);
                }
                Lookahead::Unknown => {
                    searched.push(nth);
                    searches.push(*query);
                }
            },
        );
        for (nth, place) in hashed.into_iter().zip(self.hashes.rank_batch(&members)) {
            queries[nth].place = lists[nth].rank + place;
        }
        self.index.rank_batch(&self.positions(), &mut searches);
        searched.into_iter().zip(searches).for_each(|(nth, query)| queries[nth] = query);
    }

    fn select_batch(&self, queries: &mut [BatchQuery]) {
        self.index.select_batch(&self.positions(), queries);
    }
}
