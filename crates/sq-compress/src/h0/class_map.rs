//! From a code to its class and its number there, and back. A class numbers its codes in their order.
//!
//! ```text
//! code      a e q t x z
//! class     1 0 2 1 2 2
//! number    0 0 0 1 1 2      how often that class occurs earlier in the row above
//! ```
//!
//! A small alphabet has both rows in a table. A large one keeps only the classes, as wavelet levels: a number
//! is then a rank there, and the way back a select. The codes of the most frequent classes are also listed,
//! which saves most queries that select.

use sq_alphabet::{BatchQuery, CodeSequence};
use sq_bitmap::PackedVec;
use sq_bitmap::raw::bits::code_bits;
use sq_bitmap::raw::codes::copy_codes;
use sq_core::parts;
use sq_core::raw::memory::Buffer;
use sq_wavelet::raw::WaveletLevels;

/// A table may take a bit per this many symbols, or 1 KiB. Tables are faster than the sequence of
/// classes, but take `lg σ` bits per code where that takes about five.
const SYMBOLS_PER_TABLE_BIT: usize = 32;
const SMALL_TABLE_BITS: usize = 8192;

/// Room for a class in an entry of [`Places::Table`].
const CLASS_BITS: u32 = 8;

#[derive(Clone, Debug)]
pub(super) struct ClassMap {
    places: Places,
    /// Where each class begins in `codes`, if that were complete.
    firsts: Buffer<u64>,
    /// The codes of the most frequent classes, class by class.
    codes: PackedVec,
}

/// A code that does not occur is in the class after the last.
#[derive(Clone, Debug)]
enum Places {
    /// Per code, `number << CLASS_BITS | class`.
    Table(Buffer<u32>),
    /// The class of each code, as in the paper. Its rank there is the code's number.
    Classes(WaveletLevels),
}

parts!(struct [] ClassMap { places, firsts, codes });
parts!(enum [] Places { 0 => Table, 1 => Classes });

impl ClassMap {
    /// `class_of` has the class of each code, or `classes` if it does not occur; `len` is the sequence's.
    pub(super) fn new(class_of: &[u8], classes: usize, len: usize) -> Self {
        let room = SMALL_TABLE_BITS.max(len / SYMBOLS_PER_TABLE_BIT);
        let mut members = vec![Vec::new(); classes + 1];
        let mut table = Vec::new();
        let is_tabled = class_of.len() <= (room / 32).min(1 << (32 - CLASS_BITS));
        for (code, &class) in class_of.iter().enumerate() {
            let members = &mut members[usize::from(class)];
            table
                .extend(is_tabled.then(|| (members.len() as u32) << CLASS_BITS | u32::from(class)));
            members.push(code as u64);
        }
        let places = if is_tabled {
            Places::Table(Buffer::from_slice(&table))
        } else {
            // Where every code occurs, the class after the last needs no digit.
            let bits =
                code_bits(class_of.iter().copied().max().map_or(0, |last| usize::from(last) + 1));
            Places::Classes(WaveletLevels::new(class_of.len(), bits, true, copy_codes(class_of)))
        };

        let (mut firsts, mut codes, mut total) = (Vec::new(), Vec::new(), 0);
        for members in &members[..classes] {
            firsts.push(total as u64);
            total += members.len();
            if is_tabled || total * code_bits(class_of.len()) as usize <= room {
                codes.extend(members);
            }
        }
        Self { places, firsts: Buffer::from_slice(&firsts), codes: PackedVec::new(&codes) }
    }

    /// The class of `code` and its number there.
    #[inline(always)]
    pub(super) fn place(&self, code: usize) -> (usize, usize) {
        match &self.places {
            Places::Table(table) => {
                (table[code] as usize % (1 << CLASS_BITS), (table[code] >> CLASS_BITS) as usize)
            }
            Places::Classes(classes) => classes.access_rank(code),
        }
    }

    /// For the code of each query, its class as `code` and its number as `place`.
    pub(super) fn place_batch(&self, queries: &[BatchQuery]) -> Vec<BatchQuery> {
        let Places::Classes(classes) = &self.places else {
            return queries
                .iter()
                .map(|query| self.place(query.code))
                .map(|(code, place)| BatchQuery { code, place })
                .collect();
        };
        let mut places: Vec<BatchQuery> =
            queries.iter().map(|query| BatchQuery { code: 0, place: query.code }).collect();
        classes.access_rank_batch(&mut places);
        places
    }

    /// The code with this number in `class`.
    #[inline(always)]
    pub(super) fn code(&self, class: usize, number: usize) -> usize {
        match (self.codes.get(self.firsts[class] as usize + number), &self.places) {
            (Some(code), _) => code as usize,
            (None, Places::Classes(classes)) => classes.select(class, number).unwrap_or(0),
            (None, Places::Table(_)) => 0,
        }
    }
}
