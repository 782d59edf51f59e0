//! How often each code occurs in each part of the text: the paper's `A` and `X`.
//!
//! Each code cuts the positions into *buckets* of its own width, a power of two. A frequent code has
//! narrow ones, so that most buckets hold few occurrences. One unary bitmap has the size of every bucket,
//! code by code. Its ones, the *items*, are thus all occurrences, ordered by code and then by position.
//!
//! ```text
//! position          0 1 2 3 4 5 6 7
//! text              b a c a b a a c
//! a, width 2       | 1 | 1 | 1 | 1 |
//! b, width 4       |   1   |   1   |
//! c, width 8       |       2       |
//!
//! sizes, in unary   01 01 01 01   01 01   011
//! items              0  1  2  3    4  5    67
//! ```
//!
//! Position 6 is in the second bucket of `b`, which is bucket 5 of all. Five items come before that, and
//! four before the first bucket of `b`. So one `b` precedes the bucket, and rank only has to look inside it.
//!
//! Within a chunk, the items of a code and its slots differ by a constant, which a table holds. No bucket
//! crosses the end of a chunk.

use std::ops::Range;

use sq_bitmap::raw::bits::code_bits;
use sq_bitmap::raw::digits::DigitBitmap;
use sq_bitmap::{Bitmap, PackedVec};
use sq_broadword::{Cpu, bit_width};
use sq_core::raw::format::ensure;
use sq_core::raw::memory::Buffer;
use sq_core::{Error, parts};
use sq_perm::raw::Unary;

/// A chunk has `2^6` positions per code, so that the table of slots costs a 64th of `lg σ` bits each.
const CHUNK_BITS_PER_CODE: u32 = 6;

/// A shorter chunk would save a tenth of a bit on the shortcuts, and keep a rare code's buckets narrow.
const LEAST_CHUNK_BITS: u32 = 16;

/// Up to `2^4` buckets for each occurrence of a rare code, so that most of its ranks meet an empty one.
const RARE_BUCKET_BITS: u32 = 4;

/// A width of its own costs a code 64 bits. It gets one if it has this many occurrences, or if there are
/// [`POSITIONS_PER_CHEAP_WIDTH`] positions per code.
const OCCURRENCES_PER_WIDTH: usize = 64;
const POSITIONS_PER_CHEAP_WIDTH: usize = 1024;

/// The low bits of an entry of [`OwnWidths`], which hold the logarithm of the width.
const WIDTH_BITS: u32 = 6;

/// Where the buckets of each code are.
#[derive(Clone, Debug)]
pub(super) struct BucketGrid {
    pub(super) len: usize,
    pub(super) sigma: usize,
    /// The logarithm of the chunk length.
    pub(super) chunk_bits: u32,
    /// The logarithm of the width of a code that has none of its own: about σ, as in the paper.
    usual_bits: u32,
    own: Option<Box<OwnWidths>>,
}

#[derive(Clone, Debug)]
struct OwnWidths {
    has_own: DigitBitmap,
    /// For each such code, and for the end: the buckets of all such codes before it, above its width.
    entries: Buffer<u64>,
}

#[derive(Clone, Debug)]
pub(super) struct BucketCounts {
    pub(super) grid: BucketGrid,
    pub(super) sizes: Unary,
    /// Entry `chunk × σ + code` takes an item to its slot, modulo the chunk length.
    pub(super) slot_shifts: PackedVec,
}

parts!(struct [] BucketGrid { len, sigma, chunk_bits, usual_bits, own });
parts!(struct [] OwnWidths { has_own, entries });
parts!(struct [] BucketCounts { grid, sizes, slot_shifts } check BucketCounts::check);

/// The buckets of one code.
#[derive(Clone, Copy, Default)]
pub(super) struct CodeBuckets {
    /// The number of its first bucket, among those of all codes.
    pub(super) first: usize,
    /// The logarithm of their width.
    pub(super) width_bits: u32,
}

impl CodeBuckets {
    /// The number of the bucket of position `i`.
    #[inline(always)]
    pub(super) fn at(self, i: usize) -> usize {
        self.first + (i >> self.width_bits)
    }
}

impl BucketGrid {
    /// `totals` has the occurrences of each code among `len` positions.
    pub(super) fn new(len: usize, totals: &[usize]) -> Self {
        let sigma = totals.len();
        let wanted = (code_bits(sigma) + CHUNK_BITS_PER_CODE).max(LEAST_CHUNK_BITS);
        // Offsets are built as `u32`, and a rank sample packs a slot and an offset in a `u64`.
        let chunk_bits = wanted.min(code_bits(len)).min(31).min((len as u64).leading_zeros());
        let usual_bits = code_bits(sigma).min(chunk_bits);
        let own_bits = |&total: &usize| {
            // This width holds one or two occurrences on average.
            let filled_bits = bit_width(len.checked_div(total)? as u64);
            let bits = filled_bits.saturating_sub(RARE_BUCKET_BITS).max(usual_bits);
            let pays = total >= OCCURRENCES_PER_WIDTH || len / sigma >= POSITIONS_PER_CHEAP_WIDTH;
            Some(bits.min(filled_bits).min(chunk_bits)).filter(|&bits| pays && bits != usual_bits)
        };
        let (mut entries, mut buckets) = (Vec::new(), 0);
        for bits in totals.iter().filter_map(own_bits) {
            entries.push(buckets << WIDTH_BITS | u64::from(bits));
            buckets += (len >> bits) as u64 + 1;
        }
        let own = (!entries.is_empty()).then(|| {
            entries.push(buckets << WIDTH_BITS);
            let has_own = totals.iter().map(|total| own_bits(total).is_some()).collect();
            Box::new(OwnWidths { has_own, entries: Buffer::from_slice(&entries) })
        });
        Self { len, sigma, chunk_bits, usual_bits, own }
    }

    /// The buckets of `code`. Position `len` is in one too. For σ, `first` is the number of all buckets.
    #[inline(always)]
    pub(super) fn of(&self, cpu: impl Cpu, code: usize) -> CodeBuckets {
        let usual_buckets = (self.len >> self.usual_bits) + 1;
        let Some(own) = &self.own else {
            return CodeBuckets { first: code * usual_buckets, width_bits: self.usual_bits };
        };
        let (has_own, earlier) =
            (own.has_own.digits().get(code), own.has_own.digits().rank(cpu, 1, code));
        let entry = own.entries[earlier];
        let own_bits = entry as u32 % (1 << WIDTH_BITS);
        CodeBuckets {
            first: (code - earlier) * usual_buckets + (entry >> WIDTH_BITS) as usize,
            width_bits: std::hint::select_unpredictable(has_own == 1, own_bits, self.usual_bits),
        }
    }

    /// The positions of the bucket of this width that holds position `i`.
    #[inline(always)]
    pub(super) fn range(&self, width_bits: u32, i: usize) -> Range<usize> {
        let start = i >> width_bits << width_bits;
        start..self.len.min(start + (1 << width_bits))
    }

    /// The offset of a position or slot in its chunk.
    #[inline(always)]
    pub(super) fn in_chunk(&self, i: usize) -> usize {
        i & ((1 << self.chunk_bits) - 1)
    }

    pub(super) fn chunks(&self) -> usize {
        self.len.div_ceil(1 << self.chunk_bits)
    }
}

impl BucketCounts {
    /// The items of `bucket`.
    #[inline(always)]
    pub(super) fn items(&self, cpu: impl Cpu, bucket: usize) -> Range<usize> {
        let first = self.sizes.before(cpu, bucket);
        first..first + self.sizes.size(cpu, bucket, first)
    }

    /// Starts loading what [`slot`](Self::slot) reads.
    #[inline(always)]
    pub(super) fn prefetch_slot(&self, code: usize, i: usize) {
        self.slot_shifts.prefetch((i >> self.grid.chunk_bits) * self.grid.sigma + code);
    }

    /// The slot of `item`, an occurrence of `code` in the chunk of position `i`.
    #[inline(always)]
    pub(super) fn slot(&self, code: usize, i: usize, item: usize) -> usize {
        let grid = &self.grid;
        let shift = self.slot_shifts.at((i >> grid.chunk_bits) * grid.sigma + code) as usize;
        i - grid.in_chunk(i) + grid.in_chunk(item + shift)
    }

    fn check(&self) -> Result<(), Error> {
        let BucketGrid { len, sigma, chunk_bits, usual_bits, ref own } = self.grid;
        let fits = chunk_bits < 32
            && usual_bits <= chunk_bits
            && self.sizes.items() == len
            && sigma.checked_mul(self.grid.chunks()) == Some(self.slot_shifts.len())
            && own.as_deref().is_none_or(|OwnWidths { has_own, entries }| {
                has_own.len() == sigma && entries.len().checked_sub(1) == Some(has_own.count_ones())
            });
        ensure(fits, "the buckets of an index do not match its length and alphabet")
    }
}
