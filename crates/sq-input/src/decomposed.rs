//! Noticing text in Unicode's decomposed form, NFD, where `é` is `e` and a combining accent. Keyboards give the
//! composed form, so a pattern that looks the same has other bytes.

use memchr::{memchr, memchr_iter, memmem};

/// Looks for the commonest characters that the composed form lacks. Binary data has them by chance.
pub(crate) fn is_decomposed(text: &[u8]) -> bool {
    if text.is_ascii() {
        return false;
    }
    // U+0300 to U+030C, the cedilla and the ogonek.
    let is_accent = |at: usize| matches!(text.get(at + 1), Some(0x80..=0x8c | 0xa7 | 0xa8));
    // The vowel A of Hangul, and the voicing mark of kana.
    let is_there = |mark: &str| memmem::find(text, mark.as_bytes()).is_some();
    let has_mark =
        memchr_iter(0xcc, text).any(is_accent) || is_there("\u{1161}") || is_there("\u{3099}");
    has_mark && memchr(0, text).is_none()
}
