//! From bytes to parts, which borrow them.

use alloc::sync::Arc;

use bytemuck::Pod;
use twox_hash::XxHash3_64;

use super::header::{HEADER_BYTES, Header, directory_checksum};
use super::part::{Structure, ensure};
use super::{CHECKSUM_BYTES, LINE_BYTES, number, section_alignment};
use crate::Error;
use crate::memory::{Buffer, Region, check_addressable};

/// Far more than any structure nests, and far less than would overflow the stack.
const DEEPEST_NESTING: u32 = 32;

/// A cursor over the directory and the sections of a file.
pub struct Source<'a> {
    region: &'a Arc<Region>,
    directory: &'a [u8],
    /// Where the last section ended.
    offset: usize,
    sections_end: usize,
    depth: u32,
    layout_version: u32,
}

impl Source<'_> {
    /// The next number of the directory.
    pub fn scalar(&mut self) -> Result<u64, Error> {
        number::take(&mut self.directory)
    }

    /// The layout version in the file's header.
    pub fn layout_version(&self) -> u32 {
        self.layout_version
    }

    pub(super) fn most_scalars_left(&self) -> usize {
        self.directory.len()
    }

    pub(super) fn section<T: Pod>(&mut self) -> Result<Buffer<T>, Error> {
        const { assert!(align_of::<T>() <= section_alignment(size_of::<T>())) };
        let len = usize::try_from(self.scalar()?).unwrap_or(usize::MAX);
        let start = self.offset.next_multiple_of(section_alignment(len));
        self.offset = start.saturating_add(len);
        ensure(self.offset <= self.sections_end, "a section runs past the end of the file")?;
        check_addressable::<T>(len)?;
        Buffer::within(self.region, start..self.offset)
            .ok_or(Error::damaged("a section ends inside an item"))
    }

    pub(super) fn nested<P>(
        &mut self,
        read: fn(&mut Self) -> Result<P, Error>,
    ) -> Result<P, Error> {
        ensure(self.depth < DEEPEST_NESTING, "its parts nest too deeply")?;
        self.depth += 1;
        let part = read(self);
        self.depth -= 1;
        part
    }
}

impl core::fmt::Debug for Source<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Source").field("offset", &self.offset).finish_non_exhaustive()
    }
}

/// Checks the header and the length of a whole file, and splits off its checksum.
fn split<S: Structure>(file: &[u8]) -> Result<(Header, &[u8], u64), Error> {
    let header = Header::decode::<S>(file)?;
    header.check_length(file.len() as u64)?;
    match file.split_last_chunk::<CHECKSUM_BYTES>() {
        Some((body, checksum)) if body.len() >= HEADER_BYTES => {
            Ok((header, body, u64::from_le_bytes(*checksum)))
        }
        _ => Err(Error::damaged("it has no room for a checksum")),
    }
}

pub(crate) fn verify<S: Structure>(file: &[u8]) -> Result<(), Error> {
    let (_, body, expected) = split::<S>(file)?;
    let found = XxHash3_64::oneshot(body);
    if found == expected { Ok(()) } else { Err(Error::Checksum { expected, found }) }
}

/// Reads the header and the directory, and nothing else.
pub(crate) fn open<S: Structure>(file: &Buffer<u8>) -> Result<S, Error> {
    read_parts(file, true)
}

fn read_parts<S: Structure>(file: &Buffer<u8>, verify_directory: bool) -> Result<S, Error> {
    let (header, body, _) = split::<S>(file)?;
    let len = usize::try_from(header.directory_bytes).unwrap_or(usize::MAX);
    let padded =
        len.checked_next_multiple_of(LINE_BYTES).and_then(|end| body[HEADER_BYTES..].get(..end));
    let (Some(region), Some(padded)) = (file.owner(), padded) else {
        return Err(Error::damaged("the directory runs past the end of the file"));
    };
    let (directory, padding) = padded.split_at(len);
    if verify_directory && directory_checksum(directory) != header.directory_checksum {
        return Err(Error::damaged("the directory fails its checksum"));
    }
    ensure(padding.iter().all(|&byte| byte == 0), "the padding of the directory is not zero")?;
    let offset = HEADER_BYTES + padded.len();
    let mut source = Source {
        region,
        directory,
        offset,
        sections_end: body.len(),
        depth: 0,
        layout_version: header.layout_version,
    };
    let structure = S::read(&mut source)?;
    ensure(source.directory.is_empty(), "the directory has entries left over")?;
    ensure(source.offset == body.len(), "the sections do not fill the file")?;
    Ok(structure)
}

/// Opens `bytes` without either checksum, so that tests can query damaged structures.
pub fn from_bytes_unverified<S: Structure>(bytes: &[u8]) -> Result<S, Error> {
    read_parts(&Buffer::from_slice(bytes), false)
}
