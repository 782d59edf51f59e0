//! The one place that opens users' files: it unpacks them and decodes their text.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};
use std::path::Path;

use encoding_rs::UTF_8;

use super::encoding::Encoding;
use super::gzip;
use super::stream::{PIECE_BYTES, Reader, Warn};
use super::transcode::Transcoded;
use crate::error::{Error, ReadError, Result};
use crate::misread::is_utf32;
use crate::printable::printable_path;

/// What a file's kind is judged by. More would read more of each file twice.
const HEAD_BYTES: usize = 16 << 10;

/// As grep calls it.
pub(crate) const STANDARD_INPUT: &str = "(standard input)";

/// An open file, whose first bytes can be looked at before it is read. Its errors name it.
pub(crate) struct Source<'a> {
    /// For messages.
    pub(crate) name: String,
    /// Whether the bytes read are other than those of the file.
    pub(crate) converted: bool,
    warn: Warn<'a>,
    bytes: BufReader<Chain<Cursor<Vec<u8>>, Reader<'a>>>,
}

impl<'a> Source<'a> {
    /// `-` is standard input.
    pub(crate) fn open(path: &Path, warn: Warn<'a>) -> Result<Self> {
        Self::open_wrapped(path, warn, |file| file)
    }

    /// `wrap` may watch the bytes of the file go by.
    pub(crate) fn open_wrapped(
        path: &Path,
        warn: Warn<'a>,
        wrap: impl FnOnce(Reader<'a>) -> Reader<'a>,
    ) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new(STANDARD_INPUT.into(), wrap(Box::new(io::stdin())), false, warn);
        }
        let name = printable_path(path);
        let file = File::open(path).map_err(|error| unreadable(&name, error))?;
        Self::new(name, wrap(Box::new(file)), false, warn)
    }

    fn new(name: String, mut rest: Reader<'a>, converted: bool, warn: Warn<'a>) -> Result<Self> {
        let mut head = Vec::with_capacity(HEAD_BYTES);
        let read = rest.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head);
        if read.map_err(|error| unreadable(&name, error))? < HEAD_BYTES {
            // A terminal would wait for a second end of input.
            rest = Box::new(io::empty());
        }
        let bytes = BufReader::with_capacity(PIECE_BYTES, Cursor::new(head).chain(rest));
        Ok(Self { name, converted, warn, bytes })
    }

    /// The first bytes.
    pub(crate) fn head(&self) -> &[u8] {
        self.bytes.get_ref().get_ref().0.get_ref()
    }

    /// Whether the [head](Self::head) is all that there is.
    pub(crate) fn is_short(&self) -> bool {
        self.head().len() < HEAD_BYTES
    }

    pub(crate) fn has_gzip_name(&self) -> bool {
        self.name.ends_with(".gz") || self.name.ends_with(".bgz")
    }

    /// Unpacks it, if it is gzip. Nothing must have been read.
    pub(crate) fn unpacked(self) -> Result<Self> {
        if !gzip::starts(self.head(), self.has_gzip_name()) {
            return Ok(self);
        }
        Self::new(self.name, gzip::unpack(Box::new(self.bytes.into_inner())), true, self.warn)
    }

    /// Drops a byte-order mark, and transcodes to UTF-8. Nothing must have been read.
    pub(crate) fn decoded(self, encoding: Encoding) -> Result<Self> {
        let marked = encoding_rs::Encoding::for_bom(self.head()).filter(|_| encoding.obeys_mark);
        let from = marked.or(encoding.unmarked.map(|unmarked| (unmarked, 0)));
        let Some((from, mark)) = from.filter(|_| !is_utf32(self.head())) else { return Ok(self) };
        let mut bytes = self.bytes.into_inner();
        bytes.get_mut().0.consume(mark);
        if from == UTF_8 {
            return Self::new(self.name, Box::new(bytes), mark > 0 || self.converted, self.warn);
        }
        let text = Transcoded::new(Box::new(bytes), from, &self.name, self.warn);
        Self::new(self.name, Box::new(text), true, self.warn)
    }

    /// The next bytes, which are empty only at the end. They stay until they are consumed.
    pub(crate) fn fill(&mut self) -> Result<&[u8]> {
        self.bytes.fill_buf().map_err(|error| unreadable(&self.name, error))
    }

    pub(crate) fn consume(&mut self, len: usize) {
        self.bytes.consume(len);
    }

    /// Replaces `piece` by the next `len` bytes, or by all that are left.
    pub(crate) fn read_piece(&mut self, len: usize, piece: &mut Vec<u8>) -> Result<()> {
        piece.clear();
        let read = self.bytes.by_ref().take(len as u64).read_to_end(piece);
        read.map(drop).map_err(|error| unreadable(&self.name, error))
    }

    /// Reads the next line without its end, which is LF, CRLF or CR. False at the end of the input.
    pub(crate) fn read_line(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        let end = self.read_until(line, |bytes| memchr::memchr2(b'\n', b'\r', bytes))?;
        if end == Some(b'\r') && self.fill()?.first() == Some(&b'\n') {
            self.consume(1);
        }
        Ok(end.is_some() || !line.is_empty())
    }

    /// As [`read_line`](Self::read_line), but only LF ends a line.
    pub(crate) fn read_raw_line(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        Ok(self.read_until(line, |bytes| memchr::memchr(b'\n', bytes))?.is_some()
            || !line.is_empty())
    }

    /// Replaces `line` by the bytes before the next that `find` finds. Consumes and returns that one.
    fn read_until(
        &mut self,
        line: &mut Vec<u8>,
        find: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<Option<u8>> {
        line.clear();
        loop {
            let bytes = self.fill()?;
            let len = find(bytes).unwrap_or(bytes.len());
            let end = bytes.get(len).copied();
            line.extend_from_slice(&bytes[..len]);
            self.consume(len + usize::from(end.is_some()));
            if end.is_some() || len == 0 {
                return Ok(end);
            }
        }
    }
}

pub(crate) fn unreadable(name: &str, error: io::Error) -> Error {
    ReadError::Io { file: name.into(), error }.into()
}
