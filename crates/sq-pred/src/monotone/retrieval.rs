//! Static functions: tables that give back the value of a key without storing the key.
//!
//! Each is a ribbon (Dillinger and Walzer), cut into shards that are solved alone. A key picks 64
//! consecutive slots and a subset of them, and its value is their XOR. A block of 64 slots is stored as
//! one word per bit of the values, so a query reads two adjacent blocks.

use alloc::vec::Vec;

use sq_bitmap::raw::{mix, salt, scale};
use sq_broadword::{Cpu, bit_width, dispatch, prefetch};
use sq_core::raw::Buffer;
use sq_core::{Error, parts};

/// Keys per shard. Longer shards need more spare slots; shorter ones lose more to whole blocks.
const SHARD: usize = 2048;

/// A shard starts with a spare slot for this many keys. Fewer spare slots make more seeds fail.
const KEYS_PER_SPARE_SLOT: usize = 32;

/// A shard grows by a block whenever this many seeds have failed.
const SEEDS_PER_BLOCK: u64 = 2;

/// The seeds that fit in a shard's byte. Each fails less than half the time, and ever more rarely.
const SEEDS: u64 = 256;

/// A key within a set, hashed without loss.
#[derive(Clone, Copy, Debug)]
pub(super) struct Name {
    hash: u64,
    set: u64,
}

impl Name {
    #[inline(always)]
    pub(super) fn new(set: u64, key: u64) -> Self {
        Self { hash: mix(key.wrapping_add(mix(!set))), set }
    }

    /// The first slot, and the subset of the 64 from there on.
    #[inline(always)]
    fn equation(self, seed: u64, blocks: usize) -> (usize, u64) {
        let hash = mix(self.hash.wrapping_add(self.set.wrapping_mul(salt(seed))) ^ seed);
        (scale(hash, 64 * blocks - 63), hash.wrapping_mul(salt(0)) | 1)
    }
}

/// Any number of tables, in shared buffers.
#[derive(Clone, Debug)]
pub(super) struct Retrieval {
    /// For each table: its first shard, its number of shards, its first word, and its bits per value.
    tables: Buffer<[u64; 4]>,
    /// For each shard, and the end of each table: 256 times its first block in the table, plus its seed.
    shards: Buffer<u64>,
    words: Buffer<u64>,
}

parts!(struct [] Retrieval { tables, shards, words });

/// Where a value is. The default reads as 0.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Probe {
    word: usize,
    width: usize,
    /// The slots of the subset, in the first block and in the next.
    subset: [u64; 2],
}

impl Retrieval {
    /// Finds the value of `name` in a table, and prefetches it.
    #[inline(always)]
    pub(super) fn probe(&self, table: usize, name: Name) -> Probe {
        let Some(&[first_shard, shards @ (1..), first_word, width]) = self.tables.get(table) else {
            return Probe::default();
        };
        let shard = first_shard as usize + scale(name.hash, shards as usize);
        let (entry, next) = (self.shards[shard], self.shards[shard + 1]);
        let (block, width) = ((entry >> 8) as usize, width.min(64) as usize);
        let (slot, subset) = name.equation(entry % SEEDS, (next >> 8) as usize - block);
        let word = first_word as usize + (block + slot / 64) * width;
        prefetch(&self.words, word);
        prefetch(&self.words, word + 2 * width - 1);
        Probe { word, width, subset: [subset << (slot % 64), subset >> 1 >> (63 - slot % 64)] }
    }

    /// The value. For a name that is not in the table, it is arbitrary.
    #[inline(always)]
    pub(super) fn read(&self, cpu: impl Cpu, probe: Probe) -> u64 {
        let (first, next) = self.words[probe.word..][..2 * probe.width].split_at(probe.width);
        let mut value = 0;
        for (first, next) in first.iter().zip(next).rev() {
            let ones = cpu.popcount(first & probe.subset[0] ^ next & probe.subset[1]);
            value = value << 1 | ones as u64 & 1;
        }
        value
    }
}

#[derive(Debug, Default)]
pub(super) struct RetrievalBuilder {
    tables: Vec<[u64; 4]>,
    shards: Vec<u64>,
    words: Vec<u64>,
    /// For each slot of a shard, the equation that starts there: its subset, or 0, and its value.
    rows: Vec<(u64, u64)>,
}

impl RetrievalBuilder {
    /// Adds the next table, whose names must be distinct.
    pub(super) fn push(&mut self, entries: &mut [(Name, u64)]) -> Result<(), Error> {
        let width = bit_width(entries.iter().fold(0, |bits, entry| bits | entry.1)) as usize;
        let shards = if width == 0 { 0 } else { entries.len().div_ceil(SHARD) };
        let table = [self.shards.len(), shards, self.words.len(), width];
        self.tables.push(table.map(|field| field as u64));
        entries.sort_unstable_by_key(|(name, _)| name.hash);

        let (mut rest, mut block) = (&*entries, 0);
        for shard in 0..shards {
            let len = rest.partition_point(|(name, _)| scale(name.hash, shards) == shard);
            let seed = (0..SEEDS).find(|&seed| self.eliminate(&rest[..len], seed));
            let advice = "the keys collide under every seed, so map them through a bijection first";
            let seed = seed.ok_or(Error::limit_exceeded("seeds", SEEDS + 1, SEEDS, advice))?;
            self.shards.push(block << 8 | seed);
            block += self.rows.len() as u64 / 64;
            let (rows, words) = (&self.rows[..], &mut self.words);
            dispatch!(|cpu| substitute(cpu, rows, width, words));
            rest = &rest[len..];
        }
        self.shards.push(block << 8);
        Ok(())
    }

    /// Gaussian elimination into `rows`. Returns whether the equations have a solution.
    fn eliminate(&mut self, entries: &[(Name, u64)], seed: u64) -> bool {
        let slots = entries.len() + entries.len() / KEYS_PER_SPARE_SLOT;
        let blocks = slots / 64 + 1 + (seed / SEEDS_PER_BLOCK) as usize;
        self.rows.clear();
        self.rows.resize(64 * blocks, (0, 0));
        let rows = &mut self.rows[..];
        entries.iter().all(|&(name, mut value)| {
            let (mut slot, mut subset) = name.equation(seed, blocks);
            while rows[slot].0 != 0 {
                (subset, value) = (subset ^ rows[slot].0, value ^ rows[slot].1);
                if subset == 0 {
                    return value == 0;
                }
                slot += subset.trailing_zeros() as usize;
                subset >>= subset.trailing_zeros();
            }
            rows[slot] = (subset, value);
            true
        })
    }

    pub(super) fn finish(mut self) -> Retrieval {
        // The last block needs a next one, of which no slot is used.
        let widest = self.tables.iter().map(|table| table[3] as usize).max().unwrap_or(0);
        self.words.resize(self.words.len() + widest, 0);
        Retrieval {
            tables: Buffer::from_slice(&self.tables),
            shards: Buffer::from_slice(&self.shards),
            words: Buffer::from_slice(&self.words),
        }
    }
}

/// Solves `rows` from the last slot back, and appends the blocks.
#[inline(always)]
fn substitute(cpu: impl Cpu, rows: &[(u64, u64)], width: usize, words: &mut Vec<u64>) {
    let start = words.len();
    words.resize(start + rows.len() / 64 * width, 0);
    // For each bit of the values, the 64 slots solved last.
    let recent = &mut [0u64; 64][..width];
    for (rows, block) in rows.chunks(64).zip(words[start..].chunks_mut(width)).rev() {
        for &(subset, value) in rows.iter().rev() {
            for (bit, slots) in recent.iter_mut().enumerate() {
                *slots <<= 1;
                *slots |= (cpu.popcount(*slots & subset) as u64 ^ value >> bit) & 1;
            }
        }
        block.copy_from_slice(recent);
    }
}
