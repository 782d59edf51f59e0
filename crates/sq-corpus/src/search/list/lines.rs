//! Files with one pattern a line.

use std::collections::BTreeMap;

use bstr::ByteSlice;
use encoding_rs::{UTF_8, WINDOWS_1252};
use sq_core::Symbol;

use super::batch::Batch;
use super::cell::Letters;
use super::numbered::NumberedLines;
use super::pattern::parse;
use super::table::{LONGEST_ROW, Row, Table};
use crate::error::{Error, ReadError, Result};
use crate::misread::Misread;
use crate::read::Encoding;
use crate::read::residues::END_OF_FILE;
use crate::read::source::Source;
use crate::search::excerpt::excerpt;
use crate::search::probe::widened;
use crate::warning::{RowDoubt, SearchWarning};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// How the lines of a file are taken.
#[derive(Clone, Copy)]
pub(super) struct LineRules {
    pub(super) encoding: Encoding,
    /// Whether the patterns can only be sequences, in which spaces mean nothing.
    pub(super) are_sequences: bool,
    /// Given if a line may be a row of a [table](super::table).
    pub(super) letters: Option<Letters>,
}

pub(super) fn read_raw<T: Symbol, E: From<Error>>(
    source: Source<'_>,
    batch: &mut Batch<'_, T, E>,
) -> Result<(), E> {
    let mut lines = NumberedLines::new(source, true);
    while lines.advance()? {
        if !lines.line.is_empty() {
            batch.push(&lines.line, parse_line(&lines.line, &lines)?)?;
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
    let mut lines = NumberedLines::new(source, false);
    while lines.advance()? {
        let number = lines.number;
        // Files that were joined have a byte-order mark each.
        if rules.encoding != Encoding::NONE && lines.line.starts_with(BYTE_ORDER_MARK) {
            lines.line.drain(..BYTE_ORDER_MARK.len());
        }
        if rules.are_sequences && table.is_some() && lines.line.len() <= LONGEST_ROW {
            lines.complete_row()?;
        }
        let line = &lines.line[..];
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
            let (sequences, doubt) = read_row(table, line);
            if rules.are_sequences {
                doubt.into_iter().for_each(note);
                for (label, sequence) in sequences {
                    batch.push(&label, widened(sequence.as_bytes()).collect())?;
                }
                continue;
            }
            let is_part = |sequence: &str| {
                table.is_clear(sequence) && sequence.as_bytes() != line.replace(" ", "")
            };
            if sequences.iter().any(|(_, sequence)| is_part(sequence)) {
                note(RowDoubt::TakenWhole);
            }
        }
        batch
            .push(if spaces_count { line } else { line.trim_ascii() }, parse_line(line, &lines)?)?;
    }
    for (doubt, (line, text, count)) in doubts {
        (batch.warn)(SearchWarning::Rows { file: file.clone(), line, text, count, doubt });
    }
    Ok(())
}

fn parse_line<T: Symbol>(line: &[u8], lines: &NumberedLines<'_>) -> Result<Vec<T>> {
    parse(line).map_err(|error| lines.blame(error))
}

/// The sequences of a row with their labels, and any doubt about it.
///
/// A line that is not UTF-8 is read as Windows-1252, whose no-break space and curly quotes the other code pages
/// of Windows share. Its labels get their bytes back, so that guess changes no name.
fn read_row(table: &mut Table, line: &[u8]) -> (Vec<(Vec<u8>, String)>, Option<RowDoubt>) {
    let encoding = if line.is_utf8() { UTF_8 } else { WINDOWS_1252 };
    let Row { sequences, doubt } = table.row(&encoding.decode_without_bom_handling(line).0);
    let restore = |(label, sequence): (String, _)| (encoding.encode(&label).0.into(), sequence);
    (sequences.into_iter().map(restore).collect(), doubt)
}
