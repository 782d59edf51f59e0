//! A list of byte strings, stored end to end.
//!
//! ```text
//! "ab", "", "cde"      bytes  a b c d e
//!                      ends   2 2 5
//! ```
//!
//! A string runs from the end of the one before it to its own.

use sq_bitmap::PackedVec;
use sq_core::parts;
use sq_core::raw::memory::Buffer;

#[derive(Clone)]
pub(crate) struct Strings {
    bytes: Buffer<u8>,
    ends: PackedVec,
}

parts!(struct [] Strings { bytes, ends });

impl Strings {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether it has a byte for each string. Ends of no bits take no room, so without this check a small file
    /// could claim any number of strings.
    pub(crate) fn may_all_be_filled(&self) -> bool {
        self.len() <= self.bytes.len()
    }

    /// Empty past the end of the list, and where a damaged file gives no string.
    pub(crate) fn get(&self, number: usize) -> &[u8] {
        let end = |number| self.ends.get(number).unwrap_or(0) as usize;
        self.bytes.get(number.checked_sub(1).map_or(0, end)..end(number)).unwrap_or_default()
    }
}

/// [`Strings`] that still grow.
#[derive(Default)]
pub(crate) struct StringsBuilder {
    bytes: Vec<u8>,
    ends: Vec<u64>,
}

impl StringsBuilder {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn push(&mut self, string: &[u8]) {
        self.bytes.extend_from_slice(string);
        self.ends.push(self.bytes.len() as u64);
    }

    pub(crate) fn get(&self, number: usize) -> &[u8] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.bytes[start as usize..self.ends[number] as usize]
    }

    /// Removes the first `count` strings, or all if there are fewer, and returns them.
    pub(crate) fn take_first(&mut self, count: usize) -> Self {
        let mut rest = Self::default();
        (count..self.len()).for_each(|number| rest.push(self.get(number)));
        self.ends.truncate(count);
        self.bytes.truncate(self.ends.last().map_or(0, |&end| end as usize));
        std::mem::replace(self, rest)
    }

    pub(crate) fn finish(&self) -> Strings {
        Strings { bytes: Buffer::from_slice(&self.bytes), ends: PackedVec::new(&self.ends) }
    }
}

impl<S: AsRef<[u8]>> FromIterator<S> for Strings {
    fn from_iter<I: IntoIterator<Item = S>>(strings: I) -> Self {
        let mut builder = StringsBuilder::default();
        strings.into_iter().for_each(|string| builder.push(string.as_ref()));
        builder.finish()
    }
}
