//! What a shard knows of its documents besides their symbols: kind, names and lines.

use std::ops::Range;

use sq_bitmap::{PackedVec, SparseBitmap};
use sq_core::raw::format::{Part, Sink, Source, ensure};
use sq_core::raw::memory::Buffer;
use sq_core::raw::memory::bytemuck::cast_slice;
use sq_core::{Bitmap, Error, Symbol, parts};
use sq_fmindex::{Collection, Hit};

/// What a document is.
#[non_exhaustive]
#[derive(Clone, Copy, Debug, Hash, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A file, as bytes.
    Text = 0,
    /// A FASTA or FASTQ record, in capitals.
    Sequence = 1,
    /// A file, as integers.
    Tokens = 2,
}

impl Kind {
    pub(crate) const ALL: [Self; 3] = [Self::Text, Self::Sequence, Self::Tokens];

    /// `text`, `sequence` or `tokens`.
    pub fn name(self) -> &'static str {
        ["text", "sequence", "tokens"][self as usize]
    }
}

impl Part for Kind {
    fn describe<'a>(&'a self, sink: &mut dyn Sink<'a>) {
        sink.scalar(*self as u64);
    }

    fn read(source: &mut Source<'_>) -> Result<Self, Error> {
        let kind = Self::ALL.get(usize::read(source)?);
        kind.copied().ok_or(Error::damaged("its documents are of an unknown kind"))
    }
}

/// The names of documents that wait for their shard.
#[derive(Default)]
pub(crate) struct Names {
    bytes: Vec<u8>,
    ends: Vec<u64>,
}

impl Names {
    /// The most that a name takes, from here until its catalog is written.
    pub(crate) fn memory_for(name: &[u8]) -> usize {
        3 * name.len() + 48
    }

    pub(crate) fn push(&mut self, name: &[u8]) {
        self.bytes.extend_from_slice(name);
        self.ends.push(self.bytes.len() as u64);
    }

    pub(crate) fn get(&self, document: usize) -> &[u8] {
        let start = document.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start as usize..self.ends[document] as usize]
    }

    pub(crate) fn take_first(&mut self, count: usize) -> Self {
        let mut rest = Self::default();
        (count..self.ends.len()).for_each(|document| rest.push(self.get(document)));
        self.ends.truncate(count);
        self.bytes.truncate(self.ends.last().map_or(0, |&end| end as usize));
        std::mem::replace(self, rest)
    }
}

/// Positions count symbols from the start of the shard, with the documents end to end. Lines are numbered
/// through the whole shard.
#[derive(Clone)]
pub(crate) struct Catalog {
    pub(crate) kind: Kind,
    names: Buffer<u8>,
    name_ends: PackedVec,
    /// The documents in the order of their names.
    by_name: PackedVec,
    /// The position of each document.
    starts: PackedVec,
    /// A one at the position of each line.
    lines: SparseBitmap,
}

parts!(struct [] Catalog { kind, names, name_ends, by_name, starts, lines } check Catalog::check);

/// A line of a document.
pub(crate) struct Line {
    pub(crate) document: usize,
    /// In the document, from 1.
    pub(crate) number: usize,
    /// Its offsets in the document, with its line end.
    pub(crate) range: Range<usize>,
}

impl Catalog {
    pub(crate) fn new<T: Symbol>(
        kind: Kind,
        names: &Names,
        documents: &Collection<T>,
    ) -> Result<Self, Error> {
        let mut by_name: Vec<u64> = (0..documents.document_count() as u64).collect();
        by_name.sort_unstable_by_key(|&document| (names.get(document as usize), document));
        let next =
            |end: &mut u64, text: &[T]| Some(std::mem::replace(end, *end + text.len() as u64));
        let starts: Vec<u64> = documents.iter().scan(0, next).collect();
        let lines = || {
            let with_lines = documents.iter().zip(&starts).filter(|_| kind != Kind::Tokens);
            with_lines.flat_map(|(text, &start)| line_starts(cast_slice(text), start as usize))
        };
        Ok(Self {
            kind,
            names: Buffer::from_slice(&names.bytes),
            name_ends: PackedVec::new(&names.ends),
            by_name: PackedVec::new(&by_name),
            starts: PackedVec::new(&starts),
            lines: SparseBitmap::from_positions(lines(), lines().count(), documents.len())?,
        })
    }

    pub(crate) fn document_count(&self) -> usize {
        self.starts.len()
    }

    pub(crate) fn symbol_count(&self) -> usize {
        self.lines.len()
    }

    pub(crate) fn line_count(&self) -> usize {
        self.lines.count_ones()
    }

    pub(crate) fn name(&self, document: usize) -> &[u8] {
        let start = document.checked_sub(1).map_or(0, |before| at(&self.name_ends, before));
        &self.names[start..at(&self.name_ends, document)]
    }

    fn in_name_order(&self, from: usize) -> impl Iterator<Item = usize> {
        (from..self.document_count()).map(|place| at(&self.by_name, place))
    }

    /// The documents of that name, in order.
    pub(crate) fn named(&self, name: &[u8]) -> impl Iterator<Item = usize> {
        let is_before = |place| self.name(at(&self.by_name, place)) < name;
        let first = partition_point(self.document_count(), is_before);
        self.in_name_order(first).take_while(move |&document| self.name(document) == name)
    }

    /// A name for each document that shares it with an earlier one.
    pub(crate) fn repeated_names(&self) -> impl Iterator<Item = &[u8]> {
        let names = |from| self.in_name_order(from).map(|document| self.name(document));
        names(0).zip(names(1)).filter(|(name, next)| name == next).map(|(name, _)| name)
    }

    /// The number in the shard of the line in which a hit starts.
    pub(crate) fn line_of(&self, hit: Hit) -> usize {
        self.lines.rank1(at(&self.starts, hit.document) + hit.offset + 1) - 1
    }

    /// Looks up lines by their numbers in the shard, which must ascend.
    pub(crate) fn lines(&self, numbers: impl Iterator<Item = usize>) -> impl Iterator<Item = Line> {
        let position = |line| self.lines.select1(line).unwrap_or(self.symbol_count());
        let (mut document, mut span, mut first_line, mut passed) = (0, 0..0, 0, 0);
        numbers.map(move |line| {
            let (start, end) = (position(line), position(line + 1));
            if start >= span.end {
                let is_before = |document| at(&self.starts, document) <= start;
                document = partition_point(self.document_count(), is_before) - 1;
                let next = self.starts.get(document + 1).map(|next| next as usize);
                span = at(&self.starts, document)..next.unwrap_or(self.symbol_count());
                first_line = self.lines.rank1(span.start);
            }
            // Otherwise a damaged index could have each line extract a whole document.
            assert!(passed <= start && start < end && end <= span.end, "lines follow each other");
            passed = end;
            let range = start - span.start..end - span.start;
            Line { document, number: line - first_line + 1, range }
        })
    }

    fn check(&self) -> Result<(), Error> {
        let fits =
            [&self.name_ends, &self.by_name].iter().all(|list| list.len() == self.starts.len());
        ensure(fits, "the lists of a catalog differ in length")
    }
}

fn line_starts(text: &[u8], start: usize) -> impl Iterator<Item = usize> {
    let offsets = [0].into_iter().chain(memchr::memchr_iter(b'\n', text).map(|end| end + 1));
    offsets.filter(|&offset| offset < text.len()).map(move |offset| start + offset)
}

fn at(list: &PackedVec, index: usize) -> usize {
    list.get(index).expect("the catalog has every document") as usize
}

/// The first index below `len` that is not before.
fn partition_point(len: usize, is_before: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, len);
    while low < high {
        let middle = low.midpoint(high);
        if is_before(middle) { low = middle + 1 } else { high = middle }
    }
    low
}
