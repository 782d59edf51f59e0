//! From parts to bytes.

use alloc::vec::Vec;
use core::hash::Hasher;

use twox_hash::XxHash3_64;

use super::header::{HEADER_BYTES, Header, directory_checksum};
use super::part::{Sink, Structure};
use super::{CHECKSUM_BYTES, SECTION_ALIGNMENT};

/// Pieces this long are still in cache when they are written, after they were hashed.
const PIECE_BYTES: usize = 1 << 18;

/// A file about to be written. It borrows the sections, so writing streams.
pub(crate) struct Image<'a> {
    header: [u8; HEADER_BYTES],
    directory: Vec<u64>,
    sections: Vec<&'a [u8]>,
}

impl<'a> Sink<'a> for Image<'a> {
    fn scalar(&mut self, value: u64) {
        self.directory.push(value);
    }

    fn section(&mut self, bytes: &'a [u8]) {
        self.directory.push(bytes.len() as u64);
        self.sections.push(bytes);
    }
}

impl<'a> Image<'a> {
    pub(crate) fn of<S: Structure>(structure: &'a S) -> Self {
        let mut image =
            Self { header: [0; HEADER_BYTES], directory: Vec::new(), sections: Vec::new() };
        structure.describe(&mut image);
        let header = Header {
            file_bytes: image.file_bytes() as u64,
            directory_words: image.directory.len() as u64,
            directory_checksum: directory_checksum(bytemuck::cast_slice(&image.directory)),
        };
        image.header = header.encode::<S>();
        image
    }

    pub(crate) fn file_bytes(&self) -> usize {
        let padded = self.blocks().map(|block| block.len().next_multiple_of(SECTION_ALIGNMENT));
        padded.sum::<usize>() + CHECKSUM_BYTES
    }

    pub(crate) fn write<E>(&self, mut output: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let mut hasher = XxHash3_64::new();
        for block in self.blocks() {
            let padding = &[0; SECTION_ALIGNMENT][..block.len().wrapping_neg() % SECTION_ALIGNMENT];
            for piece in block.chunks(PIECE_BYTES).chain([padding]) {
                hasher.write(piece);
                output(piece)?;
            }
        }
        output(&hasher.finish().to_le_bytes())
    }

    fn blocks(&self) -> impl Iterator<Item = &[u8]> {
        let front = [&self.header[..], bytemuck::cast_slice(&self.directory)];
        front.into_iter().chain(self.sections.iter().copied())
    }
}
