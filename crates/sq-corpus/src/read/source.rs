//! The one place that opens users' files: it unpacks them and decodes their text.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Chain, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use encoding_rs::UTF_8;

use super::encoding::Encoding;
use super::packing::{MOST_WINDOW_BYTES, Packing};
use super::stream::{PIECE_BYTES, Reader, Warn};
use super::transcode::Transcoded;
use crate::error::{Error, ReadError, Result};
use crate::misread::is_utf32;
use crate::printable::printable_path;
use crate::warning::{Concern, ReadWarning};

/// The *head* of a file is so many of its first bytes, by which its kind is judged. More would read more of each file twice.
const HEAD_BYTES: usize = 16 << 10;

/// As grep calls it.
pub(crate) const STANDARD_INPUT: &str = "(standard input)";

/// Where the reading of a line stopped.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LineEnd {
    /// At its end.
    Whole,
    /// At the limit. The next call goes on from there.
    Cut,
}

/// An open file, whose first bytes can be looked at before it is read. Its errors name it.
pub(crate) struct Source<'a> {
    /// For messages.
    pub(crate) name: String,
    /// Whether the bytes read are other than those of the file.
    pub(crate) converted: bool,
    pub(crate) is_packed: bool,
    warn: Warn<'a>,
    bytes: BufReader<Chain<Cursor<Vec<u8>>, Reader<'a>>>,
}

impl<'a> Source<'a> {
    /// `-` is standard input.
    pub(crate) fn open(path: &Path, warn: Warn<'a>) -> Result<Self> {
        Self::open_wrapped(path, 0, warn, |file| file)
    }

    /// Starts at the byte `offset`, which is 0 for a pipe. `wrap` may watch the bytes of the file go by.
    pub(crate) fn open_wrapped(
        path: &Path,
        offset: u64,
        warn: Warn<'a>,
        wrap: impl FnOnce(Reader<'a>) -> Reader<'a>,
    ) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new(STANDARD_INPUT.into(), wrap(Box::new(io::stdin())), false, warn);
        }
        let name = printable_path(path);
        let mut file = File::open(path).map_err(|error| unreadable(&name, error))?;
        if offset > 0 {
            file.seek(SeekFrom::Start(offset)).map_err(|error| unreadable(&name, error))?;
        }
        Self::new(name, wrap(Box::new(file)), false, warn)
    }

    pub(crate) fn new(
        name: String,
        mut rest: Reader<'a>,
        converted: bool,
        warn: Warn<'a>,
    ) -> Result<Self> {
        let mut head = Vec::with_capacity(HEAD_BYTES);
        let read = rest.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head);
        if read.map_err(|error| unreadable(&name, error))? < HEAD_BYTES {
            // A terminal would wait for a second end of input.
            rest = Box::new(io::empty());
        }
        let bytes = BufReader::with_capacity(PIECE_BYTES, Cursor::new(head).chain(rest));
        Ok(Self { name, converted, is_packed: false, warn, bytes })
    }

    /// The first bytes.
    pub(crate) fn head(&self) -> &[u8] {
        self.bytes.get_ref().get_ref().0.get_ref()
    }

    /// Whether the [head](Self::head) is all that there is.
    pub(crate) fn is_short(&self) -> bool {
        self.head().len() < HEAD_BYTES
    }

    pub(crate) fn has_packed_name(&self) -> bool {
        Packing::unpacked_name(&self.name).is_some()
    }

    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        has_extension(&self.name, extension)
    }

    pub(crate) fn warn(&self, concern: Concern) {
        (self.warn)(ReadWarning::about(&self.name, concern));
    }

    pub(crate) fn fault(&self, why: impl Into<String>) -> Error {
        ReadError::Malformed { file: self.name.clone(), why: why.into() }.into()
    }

    /// Unpacks it, if it is packed. Nothing must have been read.
    pub(crate) fn unpacked(self) -> Result<Self> {
        self.unpacked_within(MOST_WINDOW_BYTES)
    }

    /// As [`unpacked`](Self::unpacked), but refuses a file that needs a larger window.
    pub(crate) fn unpacked_within(self, window: u64) -> Result<Self> {
        let Some(packing) = Packing::of(self.head(), &self.name) else { return Ok(self) };
        let Self { name, warn, bytes, .. } = self;
        if bytes.get_ref().get_ref().0.get_ref().is_empty() {
            let why = format!("the {} file is truncated", packing.name());
            return Err(unreadable(&name, io::Error::new(io::ErrorKind::InvalidData, why)));
        }
        let warning = ReadWarning::about(&name, Concern::NoEndBlock);
        let bytes =
            packing.unpack(Box::new(bytes.into_inner()), window, move || warn(warning.clone()));
        let bytes = bytes.map_err(|error| unreadable(&name, error))?;
        Ok(Self { is_packed: true, ..Self::new(name, bytes, true, warn)? })
    }

    /// Drops a byte-order mark, and transcodes to UTF-8. Nothing must have been read.
    pub(crate) fn decoded(self, encoding: Encoding) -> Result<Self> {
        let marked = encoding_rs::Encoding::for_bom(self.head()).filter(|_| encoding.obeys_mark);
        let from = marked.or(encoding.unmarked.map(|unmarked| (unmarked, 0)));
        let Some((from, mark)) = from.filter(|_| !is_utf32(self.head())) else { return Ok(self) };
        let mut bytes = self.bytes.into_inner();
        bytes.get_mut().0.consume(mark);
        let (text, converted): (Reader<'a>, _) = if from == UTF_8 {
            (Box::new(bytes), mark > 0 || self.converted)
        } else {
            (Box::new(Transcoded::new(Box::new(bytes), from, &self.name, self.warn)), true)
        };
        Ok(Self { is_packed: self.is_packed, ..Self::new(self.name, text, converted, self.warn)? })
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

    /// Replaces `line` by the next line, or its next `most` bytes, without its end: LF, CRLF or CR. `None` at
    /// the end of the input.
    pub(crate) fn read_line_part(
        &mut self,
        line: &mut Vec<u8>,
        most: usize,
    ) -> Result<Option<LineEnd>> {
        line.clear();
        self.extend_line(line, most)
    }

    /// As [`read_line_part`](Self::read_line_part), but adds to `line` until it has `most` bytes.
    pub(crate) fn extend_line(
        &mut self,
        line: &mut Vec<u8>,
        most: usize,
    ) -> Result<Option<LineEnd>> {
        loop {
            let bytes = self.fill()?;
            if bytes.is_empty() {
                return Ok((!line.is_empty()).then_some(LineEnd::Whole));
            }
            let len =
                memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len()).min(most - line.len());
            let next = bytes.get(len).copied();
            line.extend_from_slice(&bytes[..len]);
            match next {
                None => self.consume(len),
                Some(end @ (b'\n' | b'\r')) => {
                    self.consume(len + 1);
                    if end == b'\r' && self.fill()?.first() == Some(&b'\n') {
                        self.consume(1);
                    }
                    return Ok(Some(LineEnd::Whole));
                }
                Some(_) => {
                    self.consume(len);
                    return Ok(Some(LineEnd::Cut));
                }
            }
        }
    }
}

/// Whether a name ends so, in either case. `a.fa.gz` has the extension `fa`.
pub(crate) fn has_extension(name: &str, extension: &str) -> bool {
    let name = Packing::unpacked_name(name).unwrap_or(name);
    name.rsplit_once('.').is_some_and(|(_, found)| found.eq_ignore_ascii_case(extension))
}

pub(crate) fn unreadable(name: &str, error: io::Error) -> Error {
    ReadError::Io { file: name.into(), error }.into()
}
