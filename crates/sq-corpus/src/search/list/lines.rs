//! Files with one pattern a line.

use std::collections::BTreeMap;

use bstr::ByteSlice;
use sq_core::Symbol;

use super::batch::Batch;
use super::cell::Letters;
use super::pattern::{MAX_PATTERN_BYTES, parse};
use super::table::{LONGEST_ROW, Table};
use crate::error::{Error, ReadError, Result, SearchError};
use crate::misread::Misread;
use crate::read::Encoding;
use crate::read::residues::END_OF_FILE;
use crate::read::source::Source;
use crate::search::excerpt::excerpt;
use crate::search::probe::widened;
use crate::warning::{RowDoubt, SearchWarning};

/// How the lines of a file are taken.
#[derive(Clone, Copy)]
pub(super) struct LineRules {
    pub(super) encoding: Encoding,
    /// Whether the patterns can only be sequences, in which spaces mean nothing.
    pub(super) are_sequences: bool,
    /// Given if a line may be a row of a [table](super::table).
    pub(super) letters: Option<Letters>,
}

/// The lines of a file, with their numbers.
struct Lines<'a> {
    source: Source<'a>,
    line: Vec<u8>,
    number: u64,
}

impl Lines<'_> {
    /// Moves to the next line, which ends at LF, and unless `is_raw` at CRLF or CR. False if there is none. It
    /// reads no further than the limit into a line that is too long.
    fn advance(&mut self, is_raw: bool) -> Result<bool> {
        self.line.clear();
        self.number += 1;
        loop {
            let bytes = self.source.fill()?;
            let found = memchr::memchr2(b'\n', if is_raw { b'\n' } else { b'\r' }, bytes);
            let (len, end) = (found.unwrap_or(bytes.len()), found.map(|at| bytes[at]));
            if self.line.len() + len > MAX_PATTERN_BYTES {
                return Err(self.blame(SearchError::PatternTooLong { limit: MAX_PATTERN_BYTES }));
            }
            self.line.extend_from_slice(&bytes[..len]);
            self.source.consume(len + usize::from(end.is_some()));
            if end == Some(b'\r') && self.source.fill()?.first() == Some(&b'\n') {
                self.source.consume(1);
            }
            if end.is_some() || len == 0 {
                return Ok(end.is_some() || !self.line.is_empty());
            }
        }
    }

    fn parse<T: Symbol>(&self, written: &[u8]) -> Result<Vec<T>> {
        parse(written).map_err(|error| self.blame(error))
    }

    fn blame(&self, error: SearchError) -> Error {
        let file = self.source.name.clone();
        SearchError::InFile { file, line: self.number, error: error.into() }.into()
    }
}

pub(super) fn read_raw<T: Symbol, E: From<Error>>(
    source: Source<'_>,
    batch: &mut Batch<'_, T, E>,
) -> Result<(), E> {
    let mut lines = Lines { source, line: Vec::new(), number: 0 };
    while lines.advance(true)? {
        if !lines.line.is_empty() {
            batch.push(&lines.line, lines.parse(&lines.line)?)?;
        }
    }
    Ok(())
}

pub(super) fn read<T: Symbol, E: From<Error>>(
    source: Source<'_>,
    rules: LineRules,
    batch: &mut Batch<'_, T, E>,
) -> Result<(), E> {
    let (file, mut check_utf8) = (source.name.clone(), rules.encoding == Encoding::AUTO);
    let misread = Misread::of(source.head()).filter(|&why| why != Misread::CodePage);
    if let Some(misread) = misread.filter(|_| check_utf8) {
        return Err(Error::from(ReadError::Encoding { file, misread }).into());
    }
    let spaces_count = T::BITS == 8 && !rules.are_sequences;
    let (mut check_spaces, mut table) = (spaces_count, rules.letters.map(Table::new));
    // For each doubt: the number and text of its first line, and how many lines it is about.
    let mut doubts = BTreeMap::new();
    let mut lines = Lines { source, line: Vec::new(), number: 0 };
    while lines.advance(false)? {
        let (line, number) = (&lines.line[..], lines.number);
        // Files that were joined have a byte-order mark each.
        let unmarked = line.strip_prefix("\u{feff}".as_bytes());
        let line = unmarked.filter(|_| rules.encoding != Encoding::NONE).unwrap_or(line);
        if matches!(line.trim_ascii(), [] | [END_OF_FILE]) {
            continue;
        }
        if check_utf8 && !line.is_utf8() {
            (batch.warn)(SearchWarning::NotUtf8 { file: file.clone(), line: number });
            check_utf8 = false;
        }
        if check_spaces && line.trim_ascii().len() < line.len() {
            (batch.warn)(SearchWarning::SpacesAround { file: file.clone(), line: number });
            check_spaces = false;
        }
        let mut note =
            |doubt| doubts.entry(doubt).or_insert_with(|| (number, excerpt(line), 0)).2 += 1;
        let may_be_row = |table: &&mut Table| !table.is_plain(line) && line.len() <= LONGEST_ROW;
        if let Some(table) = table.as_mut().filter(may_be_row) {
            let row = table.row(&as_text(line));
            if rules.are_sequences {
                row.doubt.into_iter().for_each(note);
                for (label, sequence) in row.sequences {
                    batch.push(label.as_bytes(), widened(sequence.as_bytes()).collect())?;
                }
                continue;
            }
            let is_part = |sequence: &str| {
                table.is_clear(sequence) && sequence.as_bytes() != line.replace(" ", "")
            };
            if row.sequences.iter().any(|(_, sequence)| is_part(sequence)) {
                note(RowDoubt::TakenWhole);
            }
        }
        batch.push(if spaces_count { line } else { line.trim_ascii() }, lines.parse(line)?)?;
    }
    for (doubt, (line, text, count)) in doubts {
        (batch.warn)(SearchWarning::Rows { file: file.clone(), line, text, count, doubt });
    }
    Ok(())
}

/// Sequences are ASCII in any code page. So the guess of Excel's usual one bears only on names, for which there
/// is a warning, and on no-break spaces and curly quotes, which the other code pages of Windows share.
fn as_text(line: &[u8]) -> std::borrow::Cow<'_, str> {
    let guessed = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(line).0;
    str::from_utf8(line).map_or_else(guessed, Into::into)
}
