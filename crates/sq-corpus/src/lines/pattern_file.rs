//! A file of patterns for a search for lines.

use std::path::Path;

use bstr::ByteSlice;
use sq_search::Expression;

use crate::error::{LineError, Result};
use crate::read::source::Source;
use crate::read::{Encoding, foreign};
use crate::warning::ReadWarning;

/// The lines of a file, as patterns for [`Corpus::lines`](crate::Corpus::lines). As in grep, an empty line
/// is a pattern too. The file may be compressed, or start with a byte-order mark. `-` is standard input.
///
/// # Errors
/// If the file cannot be read, is no text, or is longer than [`Expression::MAX_PATTERN_BYTES`].
pub fn read_line_patterns(path: &Path, warn: impl Fn(ReadWarning) + Sync) -> Result<Vec<Vec<u8>>> {
    let mut source = Source::open(path, &warn)?.unpacked()?.decoded(Encoding::default())?;
    if let Some(format) = foreign::of(source.head()).filter(|format| !format.is_text) {
        return Err(format.refuse(source.name));
    }
    let (limit, mut text) = (Expression::MAX_PATTERN_BYTES, Vec::new());
    source.read_piece(limit + 1, &mut text)?;
    if text.len() > limit {
        return Err(LineError::LongFile { file: source.name, limit }.into());
    }
    if !text.contains(&b'\n') {
        text = text.replace("\r", "\n");
    }
    Ok(text.lines().map(<[u8]>::to_vec).collect())
}
