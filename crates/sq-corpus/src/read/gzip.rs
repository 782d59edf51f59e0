//! Gzip, in which a missing end is an error.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use flate2::GzHeader;
use flate2::bufread::GzDecoder;

use super::stream::{PIECE_BYTES, Reader};

const SIGNATURE: &[u8] = b"\x1f\x8b\x08";

/// A file may be cut even inside its signature.
pub(super) fn starts(head: &[u8], has_gzip_name: bool) -> bool {
    head.starts_with(SIGNATURE) || SIGNATURE.starts_with(head) && (has_gzip_name || head.len() > 1)
}

pub(super) fn unpack(packed: Reader<'_>) -> Reader<'_> {
    let member = GzDecoder::new(BufReader::with_capacity(PIECE_BYTES, packed));
    Box::new(Unpacked { member: Some(member), has_text: false })
}

/// Takes one member after another, since the last one tells whether the file is whole.
struct Unpacked<'a> {
    /// `None` after the last.
    member: Option<GzDecoder<BufReader<Reader<'a>>>>,
    /// Whether that member gave any bytes.
    has_text: bool,
}

impl Unpacked<'_> {
    fn read_members(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let len = member.read(buffer)?;
            if len > 0 || buffer.is_empty() {
                self.has_text |= len > 0;
                return Ok(len);
            }
            if is_at_end(member.get_mut())? {
                // Cut between two blocks, what `bgzip` writes is still valid gzip. Its last block is empty.
                if self.has_text && member.header().is_some_and(is_bgzf) {
                    return Err(fault("truncated: it lacks the last block of bgzip"));
                }
                self.member = None;
            }
            self.member = self.member.take().map(|ended| GzDecoder::new(ended.into_inner()));
            self.has_text = false;
        }
        Ok(0)
    }
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_members(buffer).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => fault("truncated"),
            ErrorKind::InvalidInput => fault(&format!("damaged: {error}")),
            _ => error,
        })
    }
}

fn fault(state: &str) -> io::Error {
    io::Error::new(ErrorKind::InvalidData, format!("the gzip file is {state}"))
}

fn is_bgzf(header: &GzHeader) -> bool {
    header.extra().is_some_and(|extra| extra.starts_with(b"BC\x02\0"))
}

/// Whether no member follows. Zeros may pad the end, as for `gzip` itself.
fn is_at_end(packed: &mut impl BufRead) -> io::Result<bool> {
    if packed.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
        return Ok(false);
    }
    match packed.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()? {
        None => Ok(true),
        Some(_) => Err(fault("damaged: it has zeros in place of a header")),
    }
}
