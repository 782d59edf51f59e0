//! Packed files: gzip, zstd, xz and bzip2.
//!
//! Each is known by its *signature*, the bytes that it starts with. Files that were packed one by one and
//! then joined are unpacked as one. A file that ends too soon is an error.

use std::io::{self, BufReader, ErrorKind, Read};

use bzip2::bufread::MultiBzDecoder;
use liblzma::bufread::XzDecoder;
use liblzma::stream::{CONCATENATED, Stream};

use super::stream::{PIECE_BYTES, Reader};
use super::{gzip, zstd};

/// The *window* is how much of its output an unpacker must keep, which the file chooses. This is the most
/// that the `zstd` command can write, and more than `xz` can.
pub(crate) const MOST_WINDOW_BYTES: u64 = 2 << 30;
/// What xz needs besides its window.
const XZ_STATE_BYTES: u64 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packing {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Packing {
    const ALL: [Self; 4] = [Self::Gzip, Self::Zstd, Self::Xz, Self::Bzip2];

    pub(crate) fn name(self) -> &'static str {
        ["gzip", "zstd", "xz", "bzip2"][self as usize]
    }

    fn extensions(self) -> [&'static str; 2] {
        [[".gz", ".bgz"], [".zst", ".zstd"], [".xz", ".txz"], [".bz2", ".bzip2"]][self as usize]
    }

    /// Whether `head` agrees with the signature as far as both go, and the length of the signature.
    fn signature(self, head: &[u8]) -> (bool, usize) {
        let agrees = |at: usize, bytes: &[u8]| head.iter().skip(at).zip(bytes).all(|(a, b)| a == b);
        let byte_is = |at: usize, test: fn(&u8) -> bool| head.get(at).is_none_or(test);
        match self {
            Self::Gzip => (agrees(0, b"\x1f\x8b\x08"), 3),
            Self::Zstd => {
                // `pzstd` starts with a frame that holds no data.
                let is_skippable = byte_is(0, |byte| byte >> 4 == 5) && agrees(1, b"\x2a\x4d\x18");
                (agrees(0, b"\x28\xb5\x2f\xfd") || is_skippable, 4)
            }
            Self::Xz => (agrees(0, b"\xfd7zXZ\0"), 6),
            Self::Bzip2 => {
                // After the block size comes a block, or the end of an empty file.
                let goes_on = agrees(4, b"1AY&SY") || agrees(4, b"\x17\x72\x45\x38\x50\x90");
                (agrees(0, b"BZh") && byte_is(3, u8::is_ascii_digit) && goes_on, 10)
            }
        }
    }

    /// How the file `name`, which starts with `head`, is packed. It may be cut even inside its signature.
    pub(crate) fn of(head: &[u8], name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|&packing| {
            let (agrees, len) = packing.signature(head);
            let is_no_text = head.len() > 1 && !head.is_ascii();
            agrees && (head.len() >= len || is_no_text || packing.strip(name).is_some())
        })
    }

    fn strip(self, name: &str) -> Option<&str> {
        let (stem, extension) = name.split_at(name.rfind('.')?);
        self.extensions().iter().any(|known| known.eq_ignore_ascii_case(extension)).then_some(stem)
    }

    /// `a.fa` for `a.fa.gz`, and `None` for a name that does not say that it is packed.
    pub(crate) fn unpacked_name(name: &str) -> Option<&str> {
        Self::ALL.into_iter().find_map(|packing| packing.strip(name))
    }

    /// `window` is the largest that is allowed. `lacks_end` is called if bgzip's last block is missing.
    pub(super) fn unpack<'a>(
        self,
        packed: Reader<'a>,
        window: u64,
        lacks_end: impl Fn() + Send + 'a,
    ) -> io::Result<Reader<'a>> {
        let packed = BufReader::with_capacity(PIECE_BYTES, packed);
        let bytes: Reader<'a> = match self {
            Self::Gzip => Box::new(gzip::Members::new(packed, lacks_end)),
            Self::Zstd => Box::new(zstd::Frames::new(packed, window)),
            Self::Xz => {
                let stream = Stream::new_stream_decoder(window + XZ_STATE_BYTES, CONCATENATED)?;
                Box::new(XzDecoder::new_stream(packed, stream))
            }
            Self::Bzip2 => Box::new(MultiBzDecoder::new(packed)),
        };
        Ok(Box::new(Unpacked { bytes, packing: self, window }))
    }
}

/// Puts the errors of all four in the same words.
struct Unpacked<'a> {
    bytes: Reader<'a>,
    packing: Packing,
    window: u64,
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer).map_err(|error| {
            let of_xz = error.get_ref().and_then(|inner| inner.downcast_ref());
            let needs_more = error.kind() == ErrorKind::QuotaExceeded
                || of_xz == Some(&liblzma::stream::Error::MemLimit);
            let state = match error.kind() {
                _ if needs_more && self.window < MOST_WINDOW_BYTES => format!(
                    "needs a window of more than {} MiB, the limit for this --memory; give at least \
                     twice its window",
                    self.window >> 20
                ),
                _ if needs_more => "needs a window of more than the limit of 2 GiB".into(),
                ErrorKind::UnexpectedEof => "is truncated".into(),
                ErrorKind::InvalidInput | ErrorKind::InvalidData => format!("is damaged: {error}"),
                _ => return error,
            };
            let name = self.packing.name();
            io::Error::new(ErrorKind::InvalidData, format!("the {name} file {state}"))
        })
    }
}
