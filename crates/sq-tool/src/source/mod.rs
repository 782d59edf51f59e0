//! The one place that opens users' files: it unpacks gzip and decodes text.

mod gzip;
pub(crate) mod records;
pub(crate) mod sniff;
mod transcode;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result};
use encoding_rs::UTF_8;
use transcode::Transcoded;

use crate::output::shown_path;

/// What a file's kind is judged by. More would read more of each file twice.
const HEAD_BYTES: usize = 16 << 10;
/// The size of the pieces in which documents are passed on.
pub(crate) const PIECE_BYTES: usize = 64 << 10;

/// As grep calls it.
pub(crate) const STANDARD_INPUT: &str = "(standard input)";

pub(crate) type Reader = Box<dyn Read + Send>;

/// Takes named documents, each in any number of pieces.
pub(crate) trait Documents<T> {
    fn start(&mut self, name: &[u8]) -> Result<()>;
    fn extend(&mut self, symbols: &[T]) -> Result<()>;
}

/// How bytes become text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// By the byte-order mark, and as they are without one.
    Auto,
    /// As they are.
    None,
    /// By the byte-order mark, and from this encoding without one.
    Named(&'static encoding_rs::Encoding),
}

impl Encoding {
    pub(crate) fn parse(label: &str) -> Result<Self, &'static str> {
        let named = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        match label {
            "auto" => Ok(Self::Auto),
            "none" | "raw" => Ok(Self::None),
            _ => named(label).or_else(|| named(&label.replace('-', ""))).map(Self::Named).ok_or(
                "expected auto, none, or a label such as utf-16le, windows-1252, shift_jis or gbk",
            ),
        }
    }
}

/// An open file, whose start can be looked at before it is read. Its errors name it.
pub(crate) struct Source {
    /// For messages.
    pub(crate) name: String,
    /// Whether the bytes read are other than those of the file.
    pub(crate) converted: bool,
    bytes: Chain<Cursor<Vec<u8>>, Reader>,
}

impl Source {
    /// `-` is standard input. `wrap` may watch the bytes of the file go by.
    pub(crate) fn open(path: &Path, wrap: impl FnOnce(Reader) -> Reader) -> Result<Self> {
        if path == Path::new("-") {
            return Self::new(STANDARD_INPUT.into(), wrap(Box::new(io::stdin())), false);
        }
        let name = shown_path(path);
        let file = File::open(path).with_context(|| format!("cannot read {name}"))?;
        Self::new(name, wrap(Box::new(file)), false)
    }

    fn new(name: String, mut rest: Reader, converted: bool) -> Result<Self> {
        let mut head = Vec::with_capacity(HEAD_BYTES);
        let read = rest.by_ref().take(HEAD_BYTES as u64).read_to_end(&mut head);
        if read.with_context(|| format!("cannot read {name}"))? < HEAD_BYTES {
            // A terminal would wait for a second end of input.
            rest = Box::new(io::empty());
        }
        Ok(Self { name, converted, bytes: Cursor::new(head).chain(rest) })
    }

    /// The first bytes.
    pub(crate) fn head(&self) -> &[u8] {
        self.bytes.get_ref().0.get_ref()
    }

    /// Whether the [head](Self::head) is all that there is.
    pub(crate) fn is_short(&self) -> bool {
        self.head().len() < HEAD_BYTES
    }

    pub(crate) fn is_gzip(&self) -> bool {
        gzip::starts(self.head(), self.has_gzip_name())
    }

    pub(crate) fn has_gzip_name(&self) -> bool {
        self.name.ends_with(".gz") || self.name.ends_with(".bgz")
    }

    /// Unpacks it, if it is gzip.
    pub(crate) fn unpacked(self) -> Result<Self> {
        if !self.is_gzip() {
            return Ok(self);
        }
        Self::new(self.name, gzip::unpack(Box::new(self.bytes)), true)
    }

    /// Drops a byte-order mark, and transcodes to UTF-8.
    pub(crate) fn decoded(mut self, encoding: Encoding) -> Result<Self> {
        let marked = encoding_rs::Encoding::for_bom(self.head());
        let (from, mark) = match (encoding, marked) {
            (Encoding::None, _) | (Encoding::Auto, None) => return Ok(self),
            _ if sniff::is_utf32(self.head()) => return Ok(self),
            (_, Some(marked)) => marked,
            (Encoding::Named(named), None) => (named, 0),
        };
        self.bytes.get_mut().0.consume(mark);
        if from == UTF_8 {
            return Self::new(self.name, Box::new(self.bytes), mark > 0 || self.converted);
        }
        let text = Transcoded::new(Box::new(self.bytes), from, &self.name);
        Self::new(self.name, Box::new(text), true)
    }

    pub(crate) fn buffered(self) -> BufReader<Self> {
        BufReader::with_capacity(PIECE_BYTES, self)
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::Interrupted => error,
            _ => io::Error::other(format!("cannot read {}: {error}", self.name)),
        })
    }
}

/// Reads the next line without its end, which is LF, CRLF or CR. False at the end of the input.
pub(crate) fn read_line(input: &mut impl BufRead, line: &mut Vec<u8>) -> io::Result<bool> {
    line.clear();
    loop {
        let bytes = input.fill_buf()?;
        let Some(end) = memchr::memchr2(b'\n', b'\r', bytes) else {
            if bytes.is_empty() {
                return Ok(!line.is_empty());
            }
            line.extend_from_slice(bytes);
            let len = bytes.len();
            input.consume(len);
            continue;
        };
        line.extend_from_slice(&bytes[..end]);
        let is_return = bytes[end] == b'\r';
        input.consume(end + 1);
        if is_return && input.fill_buf()?.first() == Some(&b'\n') {
            input.consume(1);
        }
        return Ok(true);
    }
}
