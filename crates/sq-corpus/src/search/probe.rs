//! A probe is what a pattern becomes for one kind of document and one strand: `acg t` is `ACGT` in records.

use std::borrow::Cow;

use sq_core::Symbol;

use crate::read::residues::as_residues;
use crate::store::Kind;

/// The strand of DNA that a hit is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Strand {
    /// The document holds the pattern.
    Forward,
    /// The document holds its reverse complement.
    Reverse,
}

pub(crate) fn probe<T: Symbol>(symbols: &[T], kind: Kind, strand: Strand) -> Cow<'_, [T]> {
    if kind != Kind::Sequence && strand == Strand::Forward {
        return symbols.into();
    }
    let mut bytes: Vec<u8> = symbols.iter().map(|symbol| symbol.to_u64() as u8).collect();
    if kind == Kind::Sequence {
        bytes = as_residues(&bytes);
    }
    if strand == Strand::Reverse {
        bytes = needletail::Sequence::reverse_complement(&bytes[..]);
    }
    bytes.into_iter().map(|byte| T::truncate(byte.into())).collect()
}

/// The numbers and probes of the patterns, without empty ones: an empty read occurs nowhere.
pub(crate) fn probes<'a, T: Symbol>(
    kind: Kind,
    strand: Strand,
    patterns: impl Iterator<Item = (usize, &'a [T])>,
) -> (Vec<usize>, Vec<Cow<'a, [T]>>) {
    let all = patterns.map(|(number, pattern)| (number, probe(pattern, kind, strand)));
    all.filter(|(_, probe)| !probe.is_empty()).unzip()
}
