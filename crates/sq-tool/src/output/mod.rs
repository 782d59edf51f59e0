//! Printing names and text, which may be any bytes.

pub(crate) mod json;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Mutex;

use bstr::{ByteSlice, ByteVec};

use crate::progress;

/// Standard output, whose errors name it.
pub(crate) struct Stdout(io::StdoutLock<'static>);

impl Stdout {
    pub(crate) fn lock() -> Self {
        Self(io::stdout().lock())
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).map_err(of_output)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush().map_err(of_output)
    }
}

fn of_output(error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write the output: {error}"))
}

/// Where results go, and in which form.
#[derive(Clone, Copy, clap::Args)]
pub(crate) struct Form {
    /// Print one JSON object a line
    #[arg(long)]
    pub(crate) json: bool,

    #[arg(skip = io::stdout().is_terminal())]
    pub(crate) terminal: bool,
}

impl Form {
    /// Adds a name or pattern as one cell of a table: with no tab, line end or other control code. In a
    /// pipe, bytes that are not UTF-8 stay, so that a name can be passed on.
    pub(crate) fn cell(self, line: &mut Vec<u8>, bytes: &[u8]) {
        escape(line, bytes, |_| false, !self.terminal);
    }
}

/// Adds text for a terminal to show and not to obey. Tabs and line ends stay, and CRLF becomes LF.
pub(crate) fn harmless(output: &mut Vec<u8>, text: &[u8]) {
    for line in text.lines_with_terminator() {
        let before_crlf = line.strip_suffix(b"\r\n");
        escape(output, before_crlf.unwrap_or(line), |c| c == '\t' || c == '\n', false);
        output.extend(before_crlf.map(|_| b'\n'));
    }
}

/// A name or pattern for a message.
pub(crate) fn shown(bytes: &[u8]) -> String {
    let mut text = Vec::new();
    escape(&mut text, bytes, |_| false, false);
    text.into_string_lossy()
}

pub(crate) fn shown_path(path: &Path) -> String {
    shown(&Vec::from_path_lossy(path))
}

fn escape(output: &mut Vec<u8>, bytes: &[u8], keep: fn(char) -> bool, keep_invalid: bool) {
    if bytes.iter().all(|byte| (b' '..=b'~').contains(byte)) {
        return output.extend_from_slice(bytes);
    }
    let spell = |output: &mut Vec<u8>, bytes: &[u8]| output.extend(bytes.escape_ascii());
    for chunk in <[u8]>::utf8_chunks(bytes) {
        for character in chunk.valid().chars() {
            if character.is_control() && !keep(character) {
                spell(output, character.encode_utf8(&mut [0; 4]).as_bytes());
            } else {
                output.push_char(character);
            }
        }
        if keep_invalid {
            output.extend_from_slice(chunk.invalid());
        } else {
            spell(output, chunk.invalid());
        }
    }
}

/// Prints one line on standard error.
pub(crate) fn complain(message: impl Display) {
    let line = format!("sqx: {}\n", shown(message.to_string().as_bytes()));
    // There is nowhere left to report a failure.
    let _ = progress::suspended(|| io::stderr().write_all(line.as_bytes()));
}

pub(crate) fn warn(message: impl Display) {
    complain(format_args!("warning: {message}"));
}

/// For what is noticed each time that a file is read, since some are read twice.
pub(crate) fn warn_once(message: String) {
    static GIVEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if GIVEN.lock().is_ok_and(|mut given| given.insert(message.clone())) {
        warn(message);
    }
}

/// Such as `1 shard` and `2 shards`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
