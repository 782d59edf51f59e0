//! Counts the codes, plans the classes, and deals the symbols out to them split by split.

use std::cmp::Reverse;

use sq_bitmap::raw::code_bits;
use sq_core::Symbol;
use sq_core::raw::{Buffer, BufferMut};
use sq_perm::raw::Chunked;
use sq_perm::{Form, Options};
use sq_wavelet::raw::Matrix;

use super::H0Options;
use super::class_map::ClassMap;
use super::partition::{Class, Partition, Split};
use super::plan::{LARGEST_WAVELET_CLASS, Router, plan};
use super::skewed::Skewed;
use super::store::{Constant, Store};

/// Codes are read this many at a time, which stay in the first-level cache.
const CHUNK: usize = 4096;

/// Writes the codes from a position on.
type Codes<'a, C> = &'a dyn Fn(usize, &mut [C]);

/// What is known of each class before its symbols are gathered.
#[derive(Clone, Copy, Default)]
struct Census {
    codes: usize,
    symbols: usize,
}

impl Partition {
    /// `len` codes below `sigma`. `codes(start, out)` writes those from `start` on.
    ///
    /// Classes of many codes are kept as in Theorem 6, in the form `large`, or as wavelet levels if
    /// that is `None`.
    pub fn new<C: Symbol>(
        len: usize,
        sigma: usize,
        options: H0Options,
        large: Option<Form>,
        codes: Codes<'_, C>,
    ) -> Self {
        let mut counts = vec![0; sigma];
        for_each_chunk(len, codes, |chunk| {
            chunk.iter().for_each(|code| counts[code.to_u64() as usize] += 1)
        });
        let mut by_frequency: Vec<usize> = (0..sigma).filter(|&code| counts[code] > 0).collect();
        by_frequency.sort_by_key(|&code| Reverse(counts[code]));
        let falling: Vec<usize> = by_frequency.iter().map(|&code| counts[code]).collect();
        let planned = plan(&falling, options.bits_per_miss, large.is_some());

        let ends: Vec<usize> = planned.iter().flat_map(|split| &split.ends).copied().collect();
        let mut class_of = vec![ends.len() as u8; sigma];
        for (class, (start, &end)) in
            [0].into_iter().chain(ends.iter().copied()).zip(&ends).enumerate()
        {
            by_frequency[start..end].iter().for_each(|&code| class_of[code] = class as u8);
        }
        let mut census = vec![Census::default(); ends.len() + 1];
        let number = |(&class, &count): (&u8, &usize)| {
            let class = &mut census[usize::from(class)];
            *class = Census { codes: class.codes + 1, symbols: class.symbols + count };
            C::truncate(class.codes as u64 - 1)
        };
        let numbers: Vec<C> = class_of.iter().zip(&counts).map(number).collect();
        drop((counts, by_frequency, falling));

        let map = ClassMap::new(&class_of, ends.len(), len);
        let mut dealer =
            Dealer { class_of, numbers, census, large, splits: Vec::new(), classes: Vec::new() };
        let mut passed_on: Option<Buffer<C>> = None;
        for split in &planned {
            passed_on = Some(match &passed_on {
                None => dealer.add_split(split.router, split.ends.len(), codes),
                Some(rest) => dealer.add_split(split.router, split.ends.len(), &copier(rest)),
            });
        }
        Self { len, map, splits: dealer.splits, classes: dealer.classes }
    }
}

struct Dealer<C> {
    class_of: Vec<u8>,
    /// The number of each code in its class.
    numbers: Vec<C>,
    census: Vec<Census>,
    large: Option<Form>,
    splits: Vec<Split>,
    classes: Vec<Class>,
}

impl<C: Symbol> Dealer<C> {
    /// Adds a split and its classes, given the codes that reach it. Returns those that it passes on.
    fn add_split(&mut self, router: Router, classes: usize, codes: Codes<'_, C>) -> Buffer<C> {
        let first_class = self.classes.len();
        let mut starts = [0; 17];
        (0..classes).for_each(|digit| {
            starts[digit + 1] = starts[digit] + self.census[first_class + digit].symbols
        });
        let len = self.census[first_class..].iter().map(|class| class.symbols).sum();
        let digit = |&class: &u8| class.wrapping_sub(first_class as u8).min(classes as u8);
        let digit_of: Vec<u8> = self.class_of.iter().map(digit).collect();

        let mut dealt = BufferMut::<C>::zeroed(len);
        let (slots, mut next) = (&mut *dealt, starts);
        for_each_chunk(len, codes, |chunk| {
            for &code in chunk {
                let digit = usize::from(digit_of[code.to_u64() as usize]);
                let (next, number) = (&mut next[digit % 16], self.numbers[code.to_u64() as usize]);
                slots[std::mem::replace(next, *next + 1)] =
                    std::hint::select_unpredictable(digit < classes, number, code);
            }
        });
        for digit in 0..classes {
            let numbers = self.class_store(
                self.census[first_class + digit].codes,
                &dealt[starts[digit]..starts[digit + 1]],
            );
            self.classes.push(Class { depth: self.splits.len(), numbers });
        }
        let passed_on = Buffer::from_slice(&dealt[starts[classes]..]);
        drop(dealt);

        let digits = |start: usize, out: &mut [u8]| {
            let mut chunk = [C::default(); 64 * 4];
            for (out, start) in out.chunks_mut(chunk.len()).zip((start..).step_by(chunk.len())) {
                codes(start, &mut chunk[..out.len()]);
                out.iter_mut()
                    .zip(&chunk)
                    .for_each(|(digit, code)| *digit = digit_of[code.to_u64() as usize]);
            }
        };
        let digits = match router {
            Router::Level(0) => Store::Constant(Constant { len }),
            Router::Level(bits) => {
                let mut level = Matrix::new(len, bits, true, digits);
                // Rank guesses ahead only into a class with levels of its own.
                let own = &self.classes[first_class..];
                level.add_guides(
                    own.iter()
                        .position(|class| matches!(class.numbers, Store::Levels(_)))
                        .unwrap_or(16),
                );
                Store::Levels(level)
            }
            Router::Skewed => Store::Skewed(Skewed::new(len, digits).into()),
        };
        self.splits.push(Split { first_class, classes, digits });
        passed_on
    }

    fn class_store(&self, codes: usize, numbers: &[C]) -> Store {
        match self.large.filter(|_| codes > LARGEST_WAVELET_CLASS) {
            Some(form) => Store::Chunks(
                Chunked::new(numbers.len(), codes, Options::default().form(form), &copier(numbers))
                    .into(),
            ),
            None if codes == 1 => Store::Constant(Constant { len: numbers.len() }),
            None => {
                Store::Levels(Matrix::new(numbers.len(), code_bits(codes), true, copier(numbers)))
            }
        }
    }
}

fn copier<C: Symbol>(codes: &[C]) -> impl Fn(usize, &mut [C]) {
    |start, out| out.copy_from_slice(&codes[start..][..out.len()])
}

fn for_each_chunk<C: Symbol>(len: usize, codes: Codes<'_, C>, mut visit: impl FnMut(&[C])) {
    let mut chunk = vec![C::default(); CHUNK.min(len)];
    for start in (0..len).step_by(CHUNK) {
        let chunk = &mut chunk[..CHUNK.min(len - start)];
        codes(start, chunk);
        visit(chunk);
    }
}
