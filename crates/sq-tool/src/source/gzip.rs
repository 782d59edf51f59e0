//! Gzip, in which a missing end is an error.

use std::io::{self, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

use super::Reader;

const SIGNATURE: &[u8] = b"\x1f\x8b\x08";

/// A file may be cut even inside its signature.
pub(super) fn starts(head: &[u8], has_gzip_name: bool) -> bool {
    head.starts_with(SIGNATURE) || SIGNATURE.starts_with(head) && (has_gzip_name || head.len() > 1)
}

/// Whether it is what `bgzip` writes. Cut between two blocks, that is still valid gzip.
pub(super) fn is_bgzf(head: &[u8]) -> bool {
    head.get(3).is_some_and(|flags| flags & 4 != 0) && head.get(12..16) == Some(b"BC\x02\0")
}

pub(super) fn unpack(packed: Reader, is_bgzf: bool) -> Reader {
    Box::new(Unpacked { decoder: MultiGzDecoder::new(Tailed { packed, tail: 0 }), is_bgzf })
}

struct Unpacked {
    decoder: MultiGzDecoder<Tailed>,
    is_bgzf: bool,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let fault = |why: String| Err(io::Error::new(ErrorKind::InvalidData, why));
        match self.decoder.read(buffer) {
            // The last block of BGZF is empty, so its checksum and length are zero.
            Ok(0) if self.is_bgzf && !buffer.is_empty() && self.decoder.get_ref().tail != 0 => {
                fault("the gzip file is truncated: it lacks the last block of bgzip".into())
            }
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => {
                fault("the gzip file is truncated".into())
            }
            Err(error) if error.kind() == ErrorKind::InvalidInput => {
                fault(format!("the gzip file is damaged: {error}"))
            }
            outcome => outcome,
        }
    }
}

/// Remembers the last eight bytes read.
struct Tailed {
    packed: Reader,
    tail: u64,
}

impl Read for Tailed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.packed.read(buffer)?;
        let last = &buffer[len.saturating_sub(8)..len];
        self.tail = last.iter().fold(self.tail, |tail, &byte| tail << 8 | u64::from(byte));
        Ok(len)
    }
}
