//! The set: blocks of keys, and a router over their first keys.

mod batch;
mod block;
mod directory;

use alloc::vec::Vec;

use block::{BLOCK, Block};
use directory::Directory;
use sq_broadword::{Cpu, dispatch};
use sq_core::raw::{Buffer, ensure};
use sq_core::{Error, Iter, parts, structure};

use crate::router::{PARTS, Route, Router, WINDOW};

// So a guess of the router counts keys.
const _: () = assert!(PARTS == BLOCK);

/// A set of `u64` keys with predecessor search in `O(lg(lg(u/n) / lg w))` time, however the keys lie.
///
/// **Space:** for `n` keys that span a range of `u`, at most `lg(u/n) + 3` bits per key in blocks, and
/// far less if the keys cluster. The search structure adds about 1.5 bits per key, or a few more on deeply
/// nested clusters; on any keys the total is at most `2 lg(u/n) + 16` bits per key and 1 KiB.
/// **Cache misses:** one round on evenly spread keys, after a read in a table that stays in cache; two
/// rounds where they are uneven. A crowded bucket adds two reads in smaller tables for each of its levels:
/// one level for a cluster that is evenly filled, and never more than six.
/// **Source:** Theorem 14 of Belazzougui and Navarro: buckets by top bits, the van Emde Boas recursion
/// over static dictionaries in crowded buckets, and packed comparisons on short keys.
///
/// The paper gives every key a place in the recursion, which costs over a hundred bits per key at real
/// sizes. Here only every 64th key has one, and the keys in between form an Elias-Fano block, whose keys
/// with equal high parts get the packed comparison. The recursion stops at eight keys, a cache line. Its
/// dictionaries are cuckoo tables, or plain arrays where those are no larger. A bucket whose keys are
/// found to lie evenly needs no recursion either: interpolating gives the eight keys to compare.
///
/// ```
/// use sq_pred::PredSet;
///
/// let set = PredSet::from_sorted(&[3, 10, 11, 1 << 60])?;
/// assert_eq!(set.predecessor(9), Some((0, 3)));
/// assert_eq!(set.predecessor(2), None);
/// assert_eq!(set.successor(12), Some((3, 1 << 60)));
/// assert_eq!((set.rank(11), set.get(2)), (2, Some(11)));
/// # Ok::<(), sq_pred::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PredSet {
    len: usize,
    /// Over the first key of each block.
    router: Router,
    directory: Directory,
    blocks: Buffer<u64>,
}

parts!(struct [] PredSet { len, router, directory, blocks } check PredSet::check);
structure!([] PredSet, tag "PredSet", layout 1, symbol_bits 0);

impl PredSet {
    /// The set of `keys`.
    ///
    /// # Errors
    /// If a key is not greater than the one before it. The error names its index.
    pub fn from_sorted(keys: &[u64]) -> Result<Self, Error> {
        Self::from_sorted_iter(keys.iter().copied())
    }

    /// Like [`from_sorted`](Self::from_sorted), in one pass that holds only compressed keys.
    ///
    /// # Errors
    /// As `from_sorted`.
    pub fn from_sorted_iter(keys: impl IntoIterator<Item = u64>) -> Result<Self, Error> {
        let (mut firsts, mut starts, mut blocks) = (Vec::new(), alloc::vec![0], Vec::new());
        let mut add_block = |keys: &[u64]| {
            firsts.push(keys[0]);
            block::encode(keys, &mut blocks);
            starts.push(blocks.len() as u64);
        };
        let (mut pending, mut len, mut previous) = ([0; BLOCK], 0, 0);
        keys.into_iter().try_for_each(|key| {
            if key <= previous && len > 0 {
                return Err(Error::not_increasing(len, previous, key));
            }
            (pending[len % BLOCK], previous) = (key, key);
            len += 1;
            if len.is_multiple_of(BLOCK) {
                add_block(&pending);
            }
            Ok(())
        })?;
        if !len.is_multiple_of(BLOCK) {
            add_block(&pending[..len % BLOCK]);
        }
        // Room for reading a word from any bit of the last block, or from its end.
        blocks.extend([0; 2]);
        Ok(Self {
            len,
            router: Router::new(firsts),
            directory: Directory::new(&starts),
            blocks: Buffer::from_slice(&blocks),
        })
    }

    /// The number of keys.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no keys.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Key number `i`, from 0, in constant time.
    pub fn get(&self, i: usize) -> Option<u64> {
        dispatch!(|cpu| self.get_with(cpu, i))
    }

    /// The number of keys below `x`.
    pub fn rank(&self, x: u64) -> usize {
        dispatch!(|cpu| self.rank_with(cpu, x))
    }

    /// The index and the value of the last key that is at most `x`.
    pub fn predecessor(&self, x: u64) -> Option<(usize, u64)> {
        dispatch!(|cpu| self.predecessor_in(cpu, self.find(cpu, x.saturating_add(1)), x))
    }

    /// The index and the value of the first key that is at least `x`.
    pub fn successor(&self, x: u64) -> Option<(usize, u64)> {
        dispatch!(|cpu| self.successor_in(cpu, self.find(cpu, x), x))
    }

    /// All keys in order, decoded in bulk.
    pub fn iter(&self) -> Iter<'_, u64> {
        Iter::new(self.len, move |start, out| dispatch!(|cpu| self.decode(cpu, start, out)))
    }

    /// [`rank`](Self::rank) that is known to be at least `least`. If it is not much more, this takes one round
    /// of cache misses however the keys lie.
    pub(crate) fn rank_from(&self, least: usize, x: u64) -> usize {
        dispatch!(|cpu| {
            self.directory.prefetch_near(&self.blocks, least);
            let below = self.router.count_below(cpu, Route::at_window(least / BLOCK), x);
            if below == least / BLOCK + WINDOW {
                return self.rank(x);
            }
            self.rank_in(cpu, below.checked_sub(1).map(|number| (number, self.block(number))), x)
        })
    }

    #[inline(always)]
    fn block(&self, number: usize) -> Block {
        self.directory.block(number, self.router.key(number))
    }

    /// The last block that starts below `x`, prefetched, and its number.
    #[inline(always)]
    fn find(&self, cpu: impl Cpu, x: u64) -> Option<(usize, Block)> {
        let route = self.router.descend(self.router.start(), x);
        self.directory.prefetch_near(&self.blocks, route.guess().saturating_sub(BLOCK));
        let number = self.router.count_below(cpu, route, x).checked_sub(1)?;
        let block = self.block(number);
        block.prefetch_lows(&self.blocks);
        Some((number, block))
    }

    /// `found` is `find(x)`.
    #[inline(always)]
    fn rank_in(&self, cpu: impl Cpu, found: Option<(usize, Block)>, x: u64) -> usize {
        let Some((number, block)) = found else { return 0 };
        number * BLOCK + block.count_below(cpu, &self.blocks, x)
    }

    /// `found` is `find(x + 1)`, or anything if that overflows.
    #[inline(always)]
    fn predecessor_in(
        &self,
        cpu: impl Cpu,
        found: Option<(usize, Block)>,
        x: u64,
    ) -> Option<(usize, u64)> {
        if x == u64::MAX {
            let last = self.len.checked_sub(1)?;
            return Some((last, self.get(last)?));
        }
        let (number, block) = found?;
        let i = block.count_below(cpu, &self.blocks, x + 1) - 1;
        Some((number * BLOCK + i, block.key(cpu, &self.blocks, i)))
    }

    /// `found` is `find(x)`.
    #[inline(always)]
    fn successor_in(
        &self,
        cpu: impl Cpu,
        found: Option<(usize, Block)>,
        x: u64,
    ) -> Option<(usize, u64)> {
        let i = self.rank_in(cpu, found, x);
        match found {
            _ if i >= self.len => None,
            Some((_, block)) if !i.is_multiple_of(BLOCK) => {
                Some((i, block.key(cpu, &self.blocks, i % BLOCK)))
            }
            _ => Some((i, self.router.key(i / BLOCK))),
        }
    }

    #[inline(always)]
    fn decode(&self, cpu: impl Cpu, start: usize, out: &mut [u64]) -> usize {
        let wanted = out.len().min(self.len.saturating_sub(start));
        let mut written = 0;
        while written < wanted {
            let i = start + written;
            let piece = &mut out[written..wanted.min(written + BLOCK - i % BLOCK)];
            self.block(i / BLOCK).decode(cpu, &self.blocks, i % BLOCK, piece);
            written += piece.len();
        }
        wanted
    }

    fn check(&self) -> Result<(), Error> {
        let blocks = self.len.div_ceil(BLOCK);
        let fits = self.directory.blocks() == blocks && self.router.holds(blocks);
        ensure(fits, "a predecessor set does not match its length")
    }
}

/// For the other `sq` crates: queries beneath their own `dispatch!`. Outside the compatibility promise.
#[doc(hidden)]
impl PredSet {
    #[inline(always)]
    pub fn rank_with(&self, cpu: impl Cpu, x: u64) -> usize {
        self.rank_in(cpu, self.find(cpu, x), x)
    }

    #[inline(always)]
    pub fn get_with(&self, cpu: impl Cpu, i: usize) -> Option<u64> {
        if i >= self.len {
            return None;
        }
        self.directory.prefetch_near(&self.blocks, i);
        Some(self.block(i / BLOCK).key(cpu, &self.blocks, i % BLOCK))
    }
}

impl Default for PredSet {
    fn default() -> Self {
        Self::from_sorted(&[]).expect("no keys are out of order")
    }
}
