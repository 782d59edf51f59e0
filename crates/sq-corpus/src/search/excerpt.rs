//! A pattern or a line, short enough for a message.

use bstr::ByteSlice;

use crate::printable::printable;

const MOST_CHARACTERS: usize = 60;

pub(super) fn excerpt(text: &[u8]) -> String {
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, ..)) => format!("{}...", printable(&text[..end])),
        None => printable(text).into(),
    }
}
