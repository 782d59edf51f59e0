//! From parts to bytes.

use alloc::vec::Vec;
use core::hash::Hasher;

use twox_hash::XxHash3_64;

use super::header::{HEADER_BYTES, Header, directory_checksum};
use super::part::{Part, Sink, Structure};
use super::{CHECKSUM_BYTES, SECTION_ALIGNMENT};

/// Pieces this long are still in cache when they are written, after they were hashed.
pub(super) const PIECE_BYTES: usize = 1 << 18;

/// The directory entries and the sections of a part.
#[derive(Default)]
pub(super) struct Listing<'a> {
    pub(super) directory: Vec<u64>,
    pub(super) sections: Vec<&'a [u8]>,
}

impl<'a> Listing<'a> {
    pub(super) fn of(part: &'a impl Part) -> Self {
        let mut listing = Self::default();
        part.describe(&mut listing);
        listing
    }
}

impl<'a> Sink<'a> for Listing<'a> {
    fn scalar(&mut self, value: u64) {
        self.directory.push(value);
    }

    fn section(&mut self, bytes: &'a [u8]) {
        self.directory.push(bytes.len() as u64);
        self.sections.push(bytes);
    }
}

/// The zeros that follow a section of this length.
pub(super) fn padding(len: usize) -> &'static [u8] {
    &[0; SECTION_ALIGNMENT][..len.wrapping_neg() % SECTION_ALIGNMENT]
}

/// The header and the directory of a file whose padded sections take `section_bytes`.
pub(super) fn front<S: Structure>(directory: &[u64], section_bytes: u64) -> Vec<u8> {
    let entries: &[u8] = bytemuck::cast_slice(directory);
    let padding = padding(entries.len());
    let header = Header {
        file_bytes: (HEADER_BYTES + entries.len() + padding.len() + CHECKSUM_BYTES) as u64
            + section_bytes,
        directory_words: directory.len() as u64,
        directory_checksum: directory_checksum(entries),
    };
    [&header.encode::<S>(), entries, padding].concat()
}

/// A file about to be written. It borrows the sections, so writing streams.
pub(crate) struct Image<'a> {
    front: Vec<u8>,
    sections: Vec<&'a [u8]>,
    section_bytes: usize,
}

impl<'a> Image<'a> {
    pub(crate) fn of<S: Structure>(structure: &'a S) -> Self {
        let Listing { directory, sections } = Listing::of(structure);
        let section_bytes =
            sections.iter().map(|section| section.len().next_multiple_of(SECTION_ALIGNMENT)).sum();
        Self { front: front::<S>(&directory, section_bytes as u64), sections, section_bytes }
    }

    pub(crate) fn file_bytes(&self) -> usize {
        self.front.len() + self.section_bytes + CHECKSUM_BYTES
    }

    pub(crate) fn write<E>(&self, mut output: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let mut hasher = XxHash3_64::new();
        for block in [&self.front[..]].iter().chain(&self.sections) {
            for piece in block.chunks(PIECE_BYTES).chain([padding(block.len())]) {
                hasher.write(piece);
                output(piece)?;
            }
        }
        output(&hasher.finish().to_le_bytes())
    }
}
