//! Theorems 11 and 12 over codes: a chunk index whose permutation is computed from the text.

use std::ops::Range;

use sq_alphabet::{CodeSequence, Walk};
use sq_bitmap::raw::codes::Codes;
use sq_core::raw::batch::pipeline;
use sq_core::raw::format::ensure;
use sq_core::raw::parallel;
use sq_core::{Error, Symbol, parts};
use sq_perm::raw::{Chunk, ChunkIndex, Inverted, List, Mapping};
use sq_pred::raw::{HashFamily, HashFamilyBuilder, Member};

use super::HkOptions;
use super::blocks::Blocks;

/// The hashes of at least `2^18` positions are solved together. Fewer would build in less memory, and
/// spread the fixed cost of a group less thinly.
const LEAST_GROUP_BITS: u32 = 18;

/// The blocks in which rank looks for the next occurrence, before it searches the samples. Reading them
/// all takes about as long as one select, of which the search needs several.
const LONGEST_LOOK: usize = 1024;

const SOLVABLE: &str = "the lists of a chunk are ascending, and start at distinct slots";

#[derive(Clone, Debug)]
pub(super) struct Indexed {
    text: Blocks,
    index: ChunkIndex,
    /// A set for each list, named by its first slot: from an offset in the chunk to its place in the list.
    hashes: HashFamily,
}

parts!(struct [] Indexed { text, index, hashes } check Indexed::check);

/// The paper's π⁻¹, from positions to slots.
#[derive(Clone, Copy)]
struct Slots<'a>(&'a Indexed);

impl Mapping for Slots<'_> {
    #[inline]
    fn get(&self, i: usize) -> usize {
        let Self(indexed) = self;
        let slots = indexed.index.counts().slots(indexed.text.access(i), i);
        slots.start + indexed.hashes.rank(indexed.member(&slots, i))
    }

    fn get_batch(&self, items: &mut [usize]) {
        let Self(indexed) = self;
        let mut walks: Vec<Walk> = items.iter().map(|&place| Walk { code: 0, place }).collect();
        indexed.text.access_batch(&mut walks);
        let lists = indexed.index.counts().slots_batch(&walks);
        let places = indexed.places(lists.iter().cloned(), &walks);
        for ((item, slots), place) in items.iter_mut().zip(lists).zip(places) {
            *item = slots.start + place;
        }
    }
}

/// What the text after a position tells of a rank there.
enum Look {
    Rank(usize),
    /// The next occurrence, which has the same rank.
    Next(Member),
    Unknown,
}

impl Indexed {
    /// `len` codes below `sigma`.
    pub(super) fn new<C: Symbol>(
        len: usize,
        sigma: usize,
        options: HkOptions,
        codes: Codes<'_, C>,
    ) -> Self {
        let text = || Blocks::new(len, sigma, options.text.block_len, &|_| 0.0, codes);
        let index = || index_of(len, sigma, options.for_index(sigma), codes);
        let (text, (index, hashes)) = parallel::join(len, text, index);
        Self { text, index, hashes }
    }

    pub(super) fn text(&self) -> &Blocks {
        &self.text
    }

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
        Member { group: group(i, chunk_bits), set: slots.start as u64, size: slots.len(), key }
    }

    /// The place of each walk's position in its list.
    fn places(&self, lists: impl Iterator<Item = Range<usize>>, walks: &[Walk]) -> Vec<usize> {
        let members = lists.zip(walks).map(|(slots, walk)| self.member(&slots, walk.place));
        self.hashes.rank_batch(&members.collect::<Vec<Member>>())
    }

    /// The positions from `i` on that are worth reading, and whether they end the chunk.
    #[inline]
    fn window(&self, list: List, i: usize) -> Option<(Range<usize>, bool)> {
        let (counts, reach) = (self.index.counts(), LONGEST_LOOK * self.text.shape().len());
        let end = ((counts.chunk_of(i) + 1) << counts.chunk_bits()).min(self.len());
        if end - i <= reach {
            return Some((i..end, true));
        }
        // A look pays if it has about one chance in four.
        (list.len.saturating_mul(4 * reach) >> counts.chunk_bits() > 0)
            .then_some((i..i + reach, false))
    }

    #[inline]
    fn look(&self, code: usize, list: List, i: usize) -> Look {
        if list.len == 0 {
            return Look::Rank(list.rank);
        }
        let Some((window, ends_chunk)) = self.window(list, i) else { return Look::Unknown };
        match self.text.find(code, window) {
            Some(next) => Look::Next(self.member(&slots_of(&list), next)),
            None if ends_chunk => Look::Rank(list.rank + list.len),
            None => Look::Unknown,
        }
    }

    fn check(&self) -> Result<(), Error> {
        ensure(self.text.len() == self.index.counts().len(), "an index does not match its text")
    }
}

#[inline(always)]
fn group(i: usize, chunk_bits: u32) -> usize {
    i >> chunk_bits.max(LEAST_GROUP_BITS)
}

#[inline(always)]
fn slots_of(list: &List) -> Range<usize> {
    list.slot..list.slot + list.len
}

fn index_of<C: Symbol>(
    len: usize,
    sigma: usize,
    options: sq_perm::Options,
    codes: Codes<'_, C>,
) -> (ChunkIndex, HashFamily) {
    let chunk_bits = options.chunk_bits(len, sigma);
    let (mut hashes, mut keys) = (HashFamilyBuilder::new((1 << chunk_bits) - 1), Vec::new());
    let index = ChunkIndex::new(len, sigma, options, codes, &mut |chunk| {
        if chunk.start > 0 && group(chunk.start, chunk_bits) > group(chunk.start - 1, chunk_bits) {
            hashes.end_group().expect(SOLVABLE);
        }
        push_lists(&mut hashes, chunk, &mut keys);
    });
    (index, hashes.finish().expect(SOLVABLE))
}

fn push_lists(hashes: &mut HashFamilyBuilder, chunk: &Chunk<'_>, keys: &mut Vec<u64>) {
    let mut slot = 0;
    for &size in chunk.sizes {
        if size > 1 {
            keys.clear();
            keys.extend(chunk.positions[slot..][..size as usize].iter().map(|&at| u64::from(at)));
            hashes.push((chunk.start + slot) as u64, keys).expect(SOLVABLE);
        }
        slot += size as usize;
    }
}

impl CodeSequence for Indexed {
    #[inline]
    fn len(&self) -> usize {
        self.text.len()
    }

    #[inline]
    fn access(&self, i: usize) -> usize {
        self.text.access(i)
    }

    fn access_rank(&self, i: usize) -> (usize, usize) {
        let code = self.text.access(i);
        let list = self.index.counts().list(code, i);
        (code, list.rank + self.hashes.rank(self.member(&slots_of(&list), i)))
    }

    fn rank(&self, code: usize, i: usize) -> usize {
        self.text.prefetch(self.text.shape().split(i).0);
        let list = self.index.counts().list(code, i);
        match self.look(code, list, i) {
            Look::Rank(rank) => rank,
            Look::Next(member) => list.rank + self.hashes.rank(member),
            Look::Unknown => self.index.rank(&self.positions(), code, i),
        }
    }

    fn select(&self, code: usize, k: usize) -> Option<usize> {
        self.index.select(&self.positions(), code, k)
    }

    fn access_batch(&self, walks: &mut [Walk]) {
        self.text.access_batch(walks);
    }

    fn access_rank_batch(&self, walks: &mut [Walk]) {
        self.text.access_batch(walks);
        let lists = self.index.counts().list_batch(walks);
        let places = self.places(lists.iter().map(slots_of), walks);
        for ((walk, list), place) in walks.iter_mut().zip(lists).zip(places) {
            walk.place = list.rank + place;
        }
    }

    fn rank_batch(&self, walks: &mut [Walk]) {
        let lists = self.index.counts().list_batch(walks);
        let (mut hashed, mut members) = (Vec::new(), Vec::new());
        let (mut searched, mut searches) = (Vec::new(), Vec::new());
        pipeline(
            walks,
            |_, walk| self.text.prefetch(self.text.shape().split(walk.place).0),
            |query, walk| match self.look(walk.code, lists[query], walk.place) {
                Look::Rank(rank) => walk.place = rank,
                Look::Next(member) => {
                    hashed.push(query);
                    members.push(member);
                }
                Look::Unknown => {
                    searched.push(query);
                    searches.push(*walk);
                }
            },
        );
        for (query, place) in hashed.into_iter().zip(self.hashes.rank_batch(&members)) {
            walks[query].place = lists[query].rank + place;
        }
        self.index.rank_batch(&self.positions(), &mut searches);
        searched.into_iter().zip(searches).for_each(|(query, walk)| walks[query] = walk);
    }

    fn select_batch(&self, walks: &mut [Walk]) {
        self.index.select_batch(&self.positions(), walks);
    }

    fn decode<C: Symbol>(&self, start: usize, out: &mut [C]) {
        self.text.decode(start, out);
    }
}
