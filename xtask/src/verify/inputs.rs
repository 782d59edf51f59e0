//! What the structures are checked on: generated shapes, and the user's files.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use sq_core::Symbol;
use sq_core::raw::memory::bytemuck::cast_slice_mut;
use sq_testkit::{BitShape, Shape};

use crate::subjects::{Bits, Symbols};
use crate::verifier::Verifier;

/// Symbol width, length and most distinct symbols. Lengths above 2^16 overflow a narrow counter.
const QUICK_SEQUENCES: &[(u32, usize, u64)] = &[
    (8, 0, 1),
    (8, 1, 2),
    (8, 70_000, 4),
    (8, 70_000, 100),
    (16, 20_000, 3000),
    (32, 70_000, 50_000),
    (64, 1000, 1 << 40),
];
const MORE_SEQUENCES: &[(u32, usize, u64)] = &[
    (8, 255, 3),
    (8, 65_536, 16),
    (8, 300_000, 7),
    (8, 300_000, 17),
    (8, 2_000_000, 2),
    (8, 2_000_000, 256),
    (16, 4097, 257),
    (16, 300_000, 1 << 16),
    (32, 1_000_000, 1 << 20),
    (32, 200_000, 1 << 32),
    (64, 300_000, 1000),
];
const QUICK_BITMAPS: &[usize] = &[0, 1, 64, 4097, 300_000];
const MORE_BITMAPS: &[usize] = &[511, 65_536, 1 << 20, 20_000_003];

/// The oracle takes 72 bytes for each byte of a file that is read as bits.
const BITMAP_FILE_BYTES: usize = 8 << 20;

pub(crate) struct Inputs {
    pub(crate) quick: bool,
    pub(crate) files: Vec<File>,
}

pub(crate) struct File {
    name: String,
    bytes: Vec<u8>,
    symbol_bits: u32,
}

impl File {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let bytes = fs::read(path).with_context(|| format!("cannot read {name}"))?;
        let named = [16, 32, 64].into_iter().find(|bits| name.ends_with(&format!(".u{bits}")));
        let symbol_bits = named.unwrap_or(8);
        ensure!(
            bytes.len().is_multiple_of(symbol_bits as usize / 8),
            "the {} bytes of {name} are not a whole number of u{symbol_bits} symbols",
            bytes.len()
        );
        Ok(Self { name, bytes, symbol_bits })
    }
}

/// A function that is generic over the symbol type, which a closure cannot be.
pub(crate) trait SequenceChecks {
    fn check<T: Symbol>(verifier: &Verifier, input: &Symbols<T>);
}

enum Origin<'a> {
    Generated(Shape, usize, u64),
    File(&'a File),
}

impl Inputs {
    pub(crate) fn each_sequence<C: SequenceChecks>(&self, verifier: &Verifier) {
        let generated =
            self.sizes(QUICK_SEQUENCES, MORE_SEQUENCES).flat_map(|(bits, len, sigma)| {
                Shape::ALL.map(|shape| (bits, Origin::Generated(shape, len, sigma)))
            });
        let files = self.files.iter().map(|file| (file.symbol_bits, Origin::File(file)));
        for (bits, source) in generated.chain(files) {
            match bits {
                8 => source.check::<C, u8>(verifier),
                16 => source.check::<C, u16>(verifier),
                32 => source.check::<C, u32>(verifier),
                _ => source.check::<C, u64>(verifier),
            }
        }
    }

    pub(crate) fn each_bitmap(&self, check: impl Fn(&Bits)) {
        for len in self.sizes(QUICK_BITMAPS, MORE_BITMAPS) {
            for shape in BitShape::ALL {
                let name = &format!("{len} bits of {shape:?}");
                check(&Bits { name, bits: &shape.generate(len, len as u64) });
            }
        }
        for File { name, bytes, .. } in &self.files {
            let bytes = bytes.iter().take(BITMAP_FILE_BYTES);
            let bits = bytes.flat_map(|byte| (0..8).map(move |place| byte >> place & 1 == 1));
            check(&Bits { name, bits: &bits.collect::<Vec<_>>() });
        }
    }

    fn sizes<'a, S: Copy>(&self, quick: &'a [S], more: &'a [S]) -> impl Iterator<Item = S> {
        quick.iter().chain(if self.quick { &[] } else { more }).copied()
    }
}

impl Origin<'_> {
    fn check<C: SequenceChecks, T: Symbol>(self, verifier: &Verifier) {
        let (name, symbols) = match self {
            Self::Generated(shape, len, sigma) => (
                format!("{len} u{} symbols of {shape:?} over {sigma}", T::BITS),
                shape.generate(len, sigma, len as u64),
            ),
            Self::File(file) => {
                let mut symbols = vec![T::default(); file.bytes.len() / size_of::<T>()];
                cast_slice_mut(&mut symbols).copy_from_slice(&file.bytes);
                (file.name.clone(), symbols)
            }
        };
        C::check(verifier, &Symbols::new(&name, &symbols));
    }
}
