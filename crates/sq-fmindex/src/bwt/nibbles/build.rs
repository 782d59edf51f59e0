//! Fills the blocks in one pass.

use std::cmp::Reverse;

use sq_broadword::{Cpu, dispatch};
use sq_core::raw::{Buffer, BufferMut, bytemuck};

use super::{
    BLOCK, Block, COUNTER_BITS, ESCAPE, GROUP_BLOCKS, HEADER, LINE, MIDPOINT, NO_RECORD, Nibbles,
    SUPERBLOCK, lines_of,
};
use crate::bwt::{Code, MOST_SMALL_CODES, Source};

/// Records of more than one word per this many rows (4 bits) make wavelet levels the smaller layout.
const ROWS_PER_RECORD_WORD: usize = 8;

struct Builder {
    /// By code, its occurrences in the superblock so far.
    ranks: [u32; MOST_SMALL_CODES],
    /// By code, the blocks of the group so far that count it.
    counted: [u64; MOST_SMALL_CODES],
    /// What the last block listed.
    listed: [u8; ESCAPE],
    records: Vec<u32>,
    /// Where the records of the superblock start.
    first_record: usize,
}

impl Nibbles {
    /// `starts` are the rows that the codes map row 0 to.
    pub(in crate::bwt) fn new(source: Source<'_>, starts: Vec<u64>) -> Self {
        Self::within(source, starts, usize::MAX).expect("no records are that long")
    }

    /// `None` if the blocks hold so many codes that the layout does not pay, as on random bytes.
    pub(in crate::bwt) fn unless_varied(source: Source<'_>) -> Option<Self> {
        Self::within(source, source.starts(), source.len / ROWS_PER_RECORD_WORD + BLOCK)
    }

    fn within(source: Source<'_>, mut rows: Vec<u64>, most_record_words: usize) -> Option<Self> {
        let (len, code_count) = (source.len, rows.len());
        let mut blocks = BufferMut::<Block>::zeroed(len / BLOCK + 1);
        let mut groups = BufferMut::zeroed(blocks.len().div_ceil(GROUP_BLOCKS) * code_count);
        let mut superblocks = Vec::new();
        let mut builder = Builder {
            ranks: [0; MOST_SMALL_CODES],
            counted: [0; MOST_SMALL_CODES],
            listed: [0; ESCAPE],
            records: Vec::new(),
            first_record: 0,
        };
        let mut buffer = vec![0; GROUP_BLOCKS * BLOCK];
        let parts = blocks.chunks_mut(GROUP_BLOCKS).zip(groups.chunks_mut(code_count));
        for ((blocks, group), start) in parts.zip((0..).step_by(GROUP_BLOCKS * BLOCK)) {
            if start % SUPERBLOCK == 0 {
                for (row, rank) in rows.iter_mut().zip(&mut builder.ranks) {
                    *row += u64::from(std::mem::take(rank));
                }
                builder.first_record = builder.records.len();
                superblocks.extend(rows.iter().chain(&[builder.first_record as u64]));
            }
            let mut chunks = source.read(start, &mut buffer).chunks(BLOCK);
            for (index, block) in blocks.iter_mut().enumerate() {
                let (builder, codes) = (&mut builder, chunks.next().unwrap_or(&[]));
                dispatch!(|cpu| builder.write_block(cpu, codes, index, block));
            }
            for (code, entry) in group.iter_mut().enumerate() {
                let counted = std::mem::take(&mut builder.counted[code]);
                *entry = [counted as u32, (counted >> 32) as u32, builder.ranks[code]];
            }
            if builder.records.len() > most_record_words {
                return None;
            }
        }
        Some(Self {
            len,
            code_count,
            blocks: blocks.freeze(),
            superblocks: Buffer::from_slice(&superblocks),
            records: Buffer::from_slice(&builder.records),
            groups: groups.freeze(),
        })
    }
}

impl Builder {
    /// Writes block number `index` of its group.
    #[inline(always)]
    fn write_block(&mut self, cpu: impl Cpu, codes: &[Code], index: usize, block: &mut Block) {
        let (early, late) = codes.split_at(codes.len().min(MIDPOINT));
        let mut counts = [[0u16; 2]; MOST_SMALL_CODES];
        // Two counters in turn, since a run makes each increment wait for the last.
        for (&early, &late) in early.iter().zip(late) {
            counts[early as usize][0] += 1;
            counts[late as usize][1] += 1;
        }
        early[late.len()..].iter().for_each(|&code| counts[code as usize][0] += 1);
        let mut present: Vec<usize> = Vec::with_capacity(64);
        present.extend((0..MOST_SMALL_CODES).filter(|&code| counts[code] != [0; 2]));
        let escaped = self.choose_listed(&present, &counts);

        // Of the entries of a record, or of the listed codes.
        let mut index_of = [0; MOST_SMALL_CODES];
        let mut digit_of = [ESCAPE as u8; MOST_SMALL_CODES];
        escaped.iter().zip(0..).for_each(|(&code, entry)| index_of[code] = entry);
        let at_midpoint = |code: usize| self.ranks[code] + u32::from(counts[code][0]);
        let header = block[HEADER].view_mut::<u8>();
        for (digit, &code) in self.listed.iter().enumerate().rev() {
            let padding = if digit == 0 { MIDPOINT - early.len() } else { 0 };
            let counter = at_midpoint(code.into()) + padding as u32;
            header[digit] = code;
            header[ESCAPE + 3 * digit..][..3].copy_from_slice(&counter.to_le_bytes()[..3]);
            digit_of[usize::from(code)] = digit as u8;
            self.counted[usize::from(code)] |= 1 << index;
        }

        let mut digits = [0; BLOCK];
        digits.iter_mut().zip(codes).for_each(|(digit, &code)| *digit = digit_of[code as usize]);
        let mut escapes: Vec<u8> = Vec::new();
        for (group, digits) in digits.as_chunks().0.iter().enumerate() {
            let (line, mut is_escape) = (&mut block[lines_of(64 * group).0].0, u64::MAX);
            for plane in 0..4 {
                let bits = cpu.gather_plane(digits, plane as u32);
                line[2 * plane + group % (LINE / 64)] = bits;
                is_escape &= bits;
            }
            while is_escape != 0 {
                escapes.push(
                    index_of[codes[64 * group + is_escape.trailing_zeros() as usize] as usize],
                );
                is_escape &= is_escape - 1;
            }
        }

        let mut record = NO_RECORD;
        if !escaped.is_empty() {
            record = (self.records.len() - self.first_record) as u32;
            let early: u32 = escaped.iter().map(|&code| u32::from(counts[code][0])).sum();
            self.records.push(escaped.len() as u32 | early << 8);
            self.records.extend(
                escaped.iter().map(|&code| (code as u32) << COUNTER_BITS | at_midpoint(code)),
            );
            let first = self.records.len();
            self.records.resize(first + escapes.len().div_ceil(4), 0);
            bytemuck::cast_slice_mut(&mut self.records[first..])[..escapes.len()]
                .copy_from_slice(&escapes);
        }
        block[HEADER].view_mut::<u32>()[15] = record;
        for code in present {
            self.ranks[code] += u32::from(counts[code][0] + counts[code][1]);
            self.counted[code] |= 1 << index;
        }
    }

    /// Lists the most frequent codes that fit a byte, and returns the others, ascending. Spare digits go
    /// to codes of the blocks before, which a search is likeliest to ask for.
    fn choose_listed(&mut self, present: &[usize], counts: &[[u16; 2]]) -> Vec<usize> {
        let mut order = present.to_vec();
        if order.len() > ESCAPE {
            order.sort_unstable_by_key(|&code| {
                (code > 255, Reverse(counts[code][0] + counts[code][1]), code)
            });
        }
        let listable = order.iter().take(ESCAPE).filter(|&&code| code <= 255).count();
        let mut escaped = order.split_off(listable);
        escaped.sort_unstable();
        let earlier = self.listed.into_iter().filter(|&code| counts[usize::from(code)] == [0; 2]);
        let mut codes = order.iter().map(|&code| code as u8).chain(earlier);
        let first = order.first().map_or(self.listed[0], |&code| code as u8);
        self.listed = std::array::from_fn(|_| codes.next().unwrap_or(first));
        escaped
    }
}
