//! Making each structure by its name: from values, or from a file.

use std::path::PathBuf;
use std::sync::Arc;

use sq_bitmap::{PlainBitmap, RrrBitmap, SparseBitmap};
use sq_compress::{H0Sequence, H0Wavelet, HkSequence, HkSmallSequence, HkText};
use sq_core::{Error, Persist, Symbol};
use sq_perm::{PermSequence, Permutation};
use sq_pred::{PredSequence, PredSet};
use sq_wavelet::WaveletMatrix;

use super::structures::{AnyStructure, bitmap, permutation, place, sequence, set, text};

/// `None` if no type has the name.
pub(super) type Made = Result<Option<Arc<dyn AnyStructure>>, Error>;

/// `is_variant` chooses the compact layout, or the one for fast access, where a type has that.
pub(super) fn build_sequence<T: Symbol>(name: &str, symbols: &[T], is_variant: bool) -> Made {
    Ok(Some(match name {
        "WaveletMatrix" => sequence(WaveletMatrix::with_options(
            symbols,
            sq_wavelet::Options::default().compact(is_variant),
        )),
        "PredSequence" => sequence(PredSequence::with_options(
            symbols,
            sq_pred::Options::default().compact(is_variant),
        )),
        "PermSequence" if is_variant => sequence(PermSequence::fast_access(symbols)),
        "PermSequence" => sequence(PermSequence::new(symbols)),
        "H0Sequence" if is_variant => sequence(H0Sequence::fast_access(symbols)),
        "H0Sequence" => sequence(H0Sequence::new(symbols)),
        "H0Wavelet" => sequence(H0Wavelet::new(symbols)),
        "HkSequence" => sequence(HkSequence::new(symbols)),
        "HkSmallSequence" => sequence(HkSmallSequence::new(symbols)?),
        "HkText" => text(HkText::new(symbols)),
        _ => return Ok(None),
    }))
}

/// The `numbers` are keys, images, the ones of a `SparseBitmap`, or the words of another bitmap of `len` bits.
pub(super) fn build_other(name: &str, numbers: &[u64], len: usize) -> Made {
    let places = || Vec::from_iter(numbers.iter().map(|&number| place(number)));
    Ok(Some(match name {
        "PlainBitmap" => bitmap(PlainBitmap::from_words(numbers, len)?),
        "RrrBitmap" => bitmap(RrrBitmap::from_words(numbers, len)?),
        "SparseBitmap" => bitmap(SparseBitmap::from_ones(&places(), len)?),
        "PredSet" => set(PredSet::from_sorted(numbers)?),
        "Permutation" => permutation(Permutation::new(&places())?),
        _ => return Ok(None),
    }))
}

/// Where a saved structure is.
pub(super) enum Saved {
    File { path: PathBuf, is_mapped: bool },
    Bytes(Vec<u8>),
}

impl Saved {
    #[allow(unsafe_code)]
    fn open<S: Persist>(&self) -> Result<S, Error> {
        match self {
            // SAFETY: `sq_index.load` asks the same of its caller as `map` does.
            Self::File { path, is_mapped: true } => unsafe { S::map(path) },
            Self::File { path, .. } => S::load(path),
            Self::Bytes(bytes) => S::from_bytes(bytes),
        }
    }

    /// The name of its type, which the refusal of a type that is not offered here tells.
    pub(super) fn name(&self) -> Result<String, Error> {
        match self.open::<sq_bitmap::PackedVec>() {
            Err(Error::WrongStructure { found, .. }) => Ok(found),
            opened => opened.map(|_| "PackedVec".into()),
        }
    }

    /// The structure, and the width of its symbols if it has any.
    pub(super) fn structure(&self, name: &str) -> (Made, u32) {
        match self.with_symbols::<u8>(name) {
            Err(Error::WrongSymbolWidth { found: 16, .. }) => (self.with_symbols::<u16>(name), 16),
            Err(Error::WrongSymbolWidth { found: 32, .. }) => (self.with_symbols::<u32>(name), 32),
            Err(Error::WrongSymbolWidth { found: 64, .. }) => (self.with_symbols::<u64>(name), 64),
            Ok(None) => (self.without_symbols(name), 64),
            made => (made, 8),
        }
    }

    fn with_symbols<T: Symbol>(&self, name: &str) -> Made {
        Ok(Some(match name {
            "WaveletMatrix" => sequence::<WaveletMatrix<T>>(self.open()?),
            "PredSequence" => sequence::<PredSequence<T>>(self.open()?),
            "PermSequence" => sequence::<PermSequence<T>>(self.open()?),
            "H0Sequence" => sequence::<H0Sequence<T>>(self.open()?),
            "H0Wavelet" => sequence::<H0Wavelet<T>>(self.open()?),
            "HkSequence" => sequence::<HkSequence<T>>(self.open()?),
            "HkSmallSequence" => sequence::<HkSmallSequence<T>>(self.open()?),
            "HkText" => text::<T>(self.open()?),
            _ => return Ok(None),
        }))
    }

    fn without_symbols(&self, name: &str) -> Made {
        Ok(Some(match name {
            "PlainBitmap" => bitmap::<PlainBitmap>(self.open()?),
            "RrrBitmap" => bitmap::<RrrBitmap>(self.open()?),
            "SparseBitmap" => bitmap::<SparseBitmap>(self.open()?),
            "PredSet" => set(self.open()?),
            "Permutation" => permutation(self.open()?),
            _ => return Ok(None),
        }))
    }
}
