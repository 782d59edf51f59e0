//! Patterns in the codes of one shard, end to end.
//!
//! A *variant* is a pattern on one strand. With both strands, `AAC` and `GN` lie like this, where `?` is a
//! code that matches nothing:
//!
//! ```text
//! padding | variant 0 | 1     | 2   | 3   | padding
//! ? ... ? | A A C     | G T T | G ? | ? C | ? ... ?
//! ```

use std::ops::Range;

use sq_core::Symbol;
use sq_fmindex::raw::Cursors;

use crate::classes::SymbolClasses;
use crate::strand::{Strand, complement};

/// Stands for a symbol that the shard lacks.
const NO_CODE: u32 = u32::MAX;

/// Codes at either end, so that a search may look a little past any pattern without a test.
const PADDING: usize = 64;

/// A batch ends at either. It must be long enough to overlap its misses, and short enough to stay cached.
const MOST_PATTERNS: usize = 512;
const MOST_SYMBOLS: usize = 1 << 16;

/// Cuts `0..count` into the ranges of patterns that make a batch each.
pub(crate) fn batches(
    count: usize,
    len_of: impl Fn(usize) -> usize,
) -> impl Iterator<Item = Range<usize>> {
    let mut end = 0;
    std::iter::from_fn(move || {
        let (start, mut symbols) = (end, 0);
        while end < count && end - start < MOST_PATTERNS && symbols < MOST_SYMBOLS {
            (symbols, end) = (symbols + len_of(end), end + 1);
        }
        (start < end).then_some(start..end)
    })
}

/// From the symbols of patterns to the codes of a shard.
pub(crate) struct Encoder<'a> {
    cursors: &'a dyn Cursors,
    /// The symbols that have a class, ascending, and their codes. Those of true classes follow the separator's.
    class_symbols: Vec<(u64, u32)>,
    /// The codes in each class, ascending.
    pub(crate) classes: Vec<Vec<u32>>,
    /// By strand and byte, for bytes.
    tables: [[u32; 256]; 2],
}

impl<'a> Encoder<'a> {
    pub(crate) fn new<T: Symbol>(cursors: &'a dyn Cursors, classes: &SymbolClasses) -> Self {
        let mut encoder = Self {
            cursors,
            class_symbols: Vec::new(),
            classes: Vec::new(),
            tables: [[NO_CODE; 256]; 2],
        };
        for (&symbol, members) in &classes.members {
            let mut codes: Vec<u32> =
                members.iter().filter_map(|&it| cursors.code_of(it)).collect();
            codes.sort_unstable();
            // A class of which the shard has only one member is just that one.
            let mut code = codes.first().copied().unwrap_or(NO_CODE);
            if codes.len() > 1 {
                code =
                    u32::try_from(encoder.first_class() + encoder.classes.len()).unwrap_or(NO_CODE);
                encoder.classes.push(codes);
            }
            encoder.class_symbols.push((symbol, code));
        }
        if T::BITS == 8 {
            let forward: [u32; 256] = std::array::from_fn(|byte| encoder.code(byte as u64));
            let reverse = std::array::from_fn(|byte| forward[complement(byte as u64) as usize]);
            encoder.tables = [forward, reverse];
        }
        encoder
    }

    /// The code of the first class.
    pub(crate) fn first_class(&self) -> usize {
        self.cursors.code_count() + 1
    }

    fn code(&self, symbol: u64) -> u32 {
        match self.class_symbols.binary_search_by_key(&symbol, |&(symbol, _)| symbol) {
            Ok(class) => self.class_symbols[class].1,
            Err(_) => self.cursors.code_of(symbol).unwrap_or(NO_CODE),
        }
    }

    /// The codes that `code` matches, if it is that of a class.
    #[inline]
    pub(crate) fn class_of(&self, code: u32, first_class: usize) -> Option<&[u32]> {
        self.classes.get((code as usize).wrapping_sub(first_class)).map(Vec::as_slice)
    }

    pub(crate) fn encode<'p, T: Symbol>(
        &self,
        patterns: impl Iterator<Item = &'p [T]> + Clone,
        strands: &[Strand],
    ) -> Batch {
        let len = strands.len() * patterns.clone().map(<[T]>::len).sum::<usize>();
        let (mut codes, mut bounds) = (Vec::with_capacity(len + 2 * PADDING), vec![PADDING]);
        codes.resize(PADDING, NO_CODE);
        for pattern in patterns {
            for &strand in strands {
                let (symbols, table) =
                    (pattern.iter().map(|it| it.to_u64()), &self.tables[strand as usize]);
                match (strand, T::BITS) {
                    (Strand::Forward, 8) => codes.extend(symbols.map(|byte| table[byte as usize])),
                    (Strand::Reverse, 8) => {
                        codes.extend(symbols.rev().map(|byte| table[byte as usize]))
                    }
                    (Strand::Forward, _) => codes.extend(symbols.map(|it| self.code(it))),
                    (Strand::Reverse, _) => {
                        codes.extend(symbols.rev().map(|it| self.code(complement(it))))
                    }
                }
                bounds.push(codes.len());
            }
        }
        codes.resize(codes.len() + PADDING, NO_CODE);
        Batch { codes, bounds }
    }
}

pub(crate) struct Batch {
    pub(crate) codes: Vec<u32>,
    /// Where each variant starts, and the last ends.
    bounds: Vec<usize>,
}

impl Batch {
    #[inline]
    pub(crate) fn variant_count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// Where a variant lies in the codes.
    #[inline]
    pub(crate) fn range(&self, variant: usize) -> Range<usize> {
        self.bounds[variant]..self.bounds[variant + 1]
    }
}
