//! Tries each block length, and codes the text with the best.

use std::cmp::Reverse;

use sq_bitmap::raw::read_bits;
use sq_core::Symbol;
use sq_core::raw::{Buffer, BufferMut};

use super::classes::{CLASS_BITS, Fit, LITERAL};
use super::map::BlockMap;
use super::shape::{Shape, WIDEST_BLOCK};
use super::{
    BLOCKS_PER_ANCHOR, BLOCKS_PER_HEADER, Blocks, PADDED_TO, POINTER_SHIFT, padded_blocks,
};

/// Codes or blocks that are handled together, within the first-level cache.
const PIECE: usize = 2048;

impl Blocks {
    /// `len` codes below `sigma`. `codes(start, out)` writes those from `start` on.
    ///
    /// Without a `block_len` it takes the one with the smallest total, of which `index_bits(block_len)`
    /// per block are the caller's.
    pub(in crate::hk) fn new<C: Symbol>(
        len: usize,
        sigma: usize,
        block_len: Option<usize>,
        index_bits: &dyn Fn(usize) -> f64,
        codes: &dyn Fn(usize, &mut [C]),
    ) -> Self {
        let shapes = Shape::all(sigma);
        let text = PackedText::new(len, shapes[0].code_bits(), codes);
        text.encode(match block_len {
            Some(wanted) => shapes[wanted.clamp(1, shapes.len()) - 1],
            None => text.smallest(&shapes, index_bits),
        })
    }
}

/// The codes back to back, and then zeros, so that a block of any length is one load.
struct PackedText {
    len: usize,
    words: Buffer<u64>,
}

impl PackedText {
    fn new<C: Symbol>(len: usize, code_bits: u32, codes: &dyn Fn(usize, &mut [C])) -> Self {
        let padding = PADDED_TO as u64 * u64::from(WIDEST_BLOCK);
        let words = write_fields(len as u64 * u64::from(code_bits) + padding, |writer| {
            let mut piece = vec![C::default(); PIECE.min(len)];
            for start in (0..len).step_by(PIECE) {
                let piece = &mut piece[..PIECE.min(len - start)];
                codes(start, piece);
                piece.iter().for_each(|code| writer.push(code.to_u64(), code_bits));
            }
        });
        Self { len, words }
    }

    fn for_each_piece(&self, shape: Shape, mut visit: impl FnMut(&mut [u64])) {
        let (blocks, words, bits) = (padded_blocks(self.len, shape), &*self.words, shape.bits());
        let mut piece = Vec::new();
        for start in (0..blocks).step_by(PIECE) {
            let numbers = start..blocks.min(start + PIECE);
            piece.clear();
            piece.extend(numbers.map(|number| read_bits(words, number * bits as usize, bits)));
            visit(&mut piece);
        }
    }

    fn count(&self, shape: Shape) -> BlockMap {
        let mut counts = BlockMap::new();
        self.for_each_piece(shape, |blocks| counts.add(blocks, |_| 1));
        counts
    }

    /// The shape that takes the fewest bits in all.
    fn smallest(&self, shapes: &[Shape], index_bits: &dyn Fn(usize) -> f64) -> Shape {
        let directory_bits = 64.0 / BLOCKS_PER_HEADER as f64 + 64.0 / BLOCKS_PER_ANCHOR as f64;
        let mut best = (f64::INFINITY, shapes[0]);
        // Short blocks take longest to count, and come last since their headers alone may rule them out.
        for &shape in shapes.iter().rev() {
            let blocks = padded_blocks(self.len, shape);
            let fixed = blocks as f64 * (directory_bits + index_bits(shape.len()));
            if fixed < best.0 {
                let mut counts: Vec<u64> = self.count(shape).repeated().map(|[_, n]| n).collect();
                counts.sort_unstable_by_key(|&count| Reverse(count));
                let bits = fixed + Fit::new(&counts, blocks, shape.bits()).bits as f64;
                if bits < best.0 {
                    best = (bits, shape);
                }
            }
        }
        best.1
    }

    fn encode(&self, shape: Shape) -> Blocks {
        let blocks = padded_blocks(self.len, shape);
        let mut ranked: Vec<[u64; 2]> = self.count(shape).repeated().collect();
        ranked.sort_unstable_by_key(|&[block, count]| (Reverse(count), block));
        let (mut entries, counts): (Vec<u64>, Vec<u64>) =
            ranked.into_iter().map(|[block, count]| (block, count)).unzip();
        let fit = Fit::new(&counts, blocks, shape.bits());
        let classes = fit.classes();
        entries.truncate(classes.firsts[LITERAL]);
        let dictionary = write_fields(fit.bits - fit.offset_bits, |writer| {
            entries.iter().for_each(|&block| writer.push(block, shape.bits()))
        });
        let mut places = BlockMap::new();
        places.add(&mut entries, |entry| entry as u64 + 1);

        let mut headers = BufferMut::<u64>::zeroed(blocks / BLOCKS_PER_HEADER);
        let mut anchors = Vec::new();
        let offsets = write_fields(fit.offset_bits, |writer| {
            let (headers, mut number, mut anchor) = (&mut *headers, 0, 0);
            let mut push = |block: u64, place: u64| {
                if number % BLOCKS_PER_ANCHOR == 0 {
                    anchor = writer.len;
                    anchors.push(anchor);
                }
                let (header, field) = (number / BLOCKS_PER_HEADER, number % BLOCKS_PER_HEADER);
                if field == 0 {
                    headers[header] = (writer.len - anchor) << POINTER_SHIFT;
                }
                let (class, offset) =
                    if place == 0 { (LITERAL, block) } else { classes.encode(place as usize - 1) };
                headers[header] |= (class as u64) << (field * CLASS_BITS);
                writer.push(offset, classes.widths[class].into());
                number += 1;
            };
            self.for_each_piece(shape, |blocks| places.look_up(blocks, &mut push));
        });
        anchors.push(fit.offset_bits);
        let (anchors, headers) = (Buffer::from_slice(&anchors), headers.freeze());
        Blocks { len: self.len, shape, classes, anchors, headers, offsets, dictionary }
    }
}

struct FieldWriter<'a> {
    words: &'a mut [u64],
    /// In bits.
    len: u64,
    /// The word that is being filled.
    last: u64,
}

impl FieldWriter<'_> {
    #[inline(always)]
    fn push(&mut self, value: u64, width: u32) {
        let used = (self.len % 64) as u32;
        self.last |= value << used;
        self.words[(self.len / 64) as usize] = self.last;
        if used + width >= 64 {
            self.last = value >> (64 - used);
        }
        self.len += u64::from(width);
    }
}

/// The fields, each narrower than a word, that `fill` pushes: at most `bits` bits, and a spare word.
fn write_fields(bits: u64, fill: impl FnOnce(&mut FieldWriter<'_>)) -> Buffer<u64> {
    let mut words = BufferMut::zeroed((bits / 64) as usize + 2);
    let mut writer = FieldWriter { words: &mut words, len: 0, last: 0 };
    fill(&mut writer);
    writer.words[(writer.len / 64) as usize] = writer.last;
    words.freeze()
}
