//! What the layers that unpack and transcode a file have in common.

use std::io::Read;

use crate::warning::ReadWarning;

/// The size of the pieces in which a file is read.
pub(crate) const PIECE_BYTES: usize = 64 << 10;

/// What some editors put at the start of a file, in UTF-8.
pub(crate) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

pub(crate) type Reader<'a> = Box<dyn Read + Send + 'a>;

/// Where warnings go.
pub(crate) type Warn<'a> = &'a (dyn Fn(ReadWarning) + Sync);
