//! FASTA and FASTQ. A record's name is the first word of its header, and its letters are made capitals.

use std::io::{self, BufRead, Cursor, Read};

use needletail::errors::ParseErrorKind;
use needletail::parser::{FastqReader, FastxReader};

use super::documents::Documents;
use super::residues::{END_OF_FILE, is_residue};
use super::sniff::record_marker;
use super::source::Source;
use crate::error::{Error, ReadError};
use crate::misread::Misread;

pub(crate) fn is_fastq(source: &Source<'_>) -> bool {
    record_marker(source.head()) == Some(b'@')
}

pub(crate) fn read<E: From<Error>>(
    source: Source<'_>,
    documents: &mut dyn Documents<u8, E>,
) -> Result<(), E> {
    if let Some(misread) = Misread::of(source.head()).filter(|&why| why != Misread::CodePage) {
        return Err(Error::from(ReadError::Encoding { file: source.name, misread }).into());
    }
    if is_fastq(&source) { read_fastq(source, documents) } else { read_fasta(source, documents) }
}

/// A record with no name gets that of its file.
fn name_in<'a>(header: &'a [u8], file: &'a str) -> &'a [u8] {
    header.split(u8::is_ascii_whitespace).find(|word| !word.is_empty()).unwrap_or(file.as_bytes())
}

/// Puts the residues of `line` in `residues`, or tells why it cannot.
fn clean(line: &[u8], residues: &mut Vec<u8>) -> Result<(), String> {
    residues.clear();
    residues.extend(line.iter().map(u8::to_ascii_uppercase));
    if line.iter().copied().all(is_residue) {
        return Ok(());
    }
    residues.retain(|&byte| !byte.is_ascii_whitespace() && byte != END_OF_FILE);
    match residues.iter().find(|&&byte| !is_residue(byte)) {
        None => Ok(()),
        Some(b'>') => {
            Err("'>' inside a line, as when files with no final newline are joined".into())
        }
        Some(byte) => Err(format!("'{}' is no base or residue", byte.escape_ascii())),
    }
}

/// A record may be larger than memory, so it is passed on in pieces; needletail would hold it whole.
fn read_fasta<E: From<Error>>(
    source: Source<'_>,
    documents: &mut dyn Documents<u8, E>,
) -> Result<(), E> {
    let file = source.name.clone();
    let mut input = source;
    let fault = |line, why| Error::from(ReadError::Line { file: file.clone(), line, why });
    let (mut line, mut residues) = (Vec::new(), Vec::new());
    let (mut number, mut at_line_start, mut in_record) = (1, true, false);
    loop {
        let bytes = input.fill()?;
        let len = memchr::memchr2(b'\n', b'\r', bytes).unwrap_or(bytes.len());
        match bytes.first() {
            None => return Ok(()),
            Some(b' ' | b'\t') if at_line_start => input.consume(1),
            Some(&first) if len == 0 || at_line_start && b">;".contains(&first) => {
                input.read_line(&mut line)?;
                if let Some(header) = line.strip_prefix(b">") {
                    documents.start(name_in(header, &file))?;
                    in_record = true;
                }
                (number, at_line_start) = (number + 1, true);
            }
            Some(_) => {
                if !in_record {
                    let why = "not FASTA or FASTQ: expected a header with > or @";
                    return Err(fault(number, why.into()).into());
                }
                clean(&bytes[..len], &mut residues).map_err(|why| {
                    fault(number, format!("not FASTA: {why} (--format text reads any text)"))
                })?;
                documents.extend(&residues)?;
                input.consume(len);
                at_line_start = false;
            }
        }
    }
}

fn read_fastq<E: From<Error>>(
    source: Source<'_>,
    documents: &mut dyn Documents<u8, E>,
) -> Result<(), E> {
    let file = source.name.clone();
    let failure = &std::sync::Mutex::new(None);
    let tidy = TidyFastq { input: source, line: Cursor::default(), lines_of_record: 0, failure };
    let (mut reader, mut residues, mut number) = (FastqReader::new(tidy), Vec::new(), 0);
    while let Some(record) = reader.next() {
        number += 1;
        let fault = |why: &str| {
            Error::from(ReadError::FastqRecord {
                file: file.clone(),
                record: number,
                why: why.into(),
            })
        };
        let record = record.map_err(|error| match error.kind {
            ParseErrorKind::Io => failure
                .lock()
                .ok()
                .and_then(|mut error| error.take())
                .unwrap_or_else(|| fault(&error.msg)),
            ParseErrorKind::UnexpectedEnd => fault("the file is truncated inside it"),
            ParseErrorKind::InvalidSeparator => fault("its third line does not start with +"),
            _ => fault(&error.msg),
        })?;
        clean(record.raw_seq(), &mut residues).map_err(|why| fault(&why))?;
        documents.start(name_in(record.id(), &file))?;
        documents.extend(&residues)?;
    }
    Ok(())
}

/// Drops stray spaces and blank lines, which needletail refuses, but for those of an empty read.
struct TidyFastq<'a, 'f> {
    input: Source<'a>,
    /// needletail keeps only the message of an error.
    failure: &'f std::sync::Mutex<Option<Error>>,
    line: Cursor<Vec<u8>>,
    lines_of_record: u8,
}

impl Read for TidyFastq<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.line.fill_buf()?.is_empty() {
            self.line.set_position(0);
            let line = self.line.get_mut();
            let keep = |error| {
                _ = self.failure.lock().map(|mut kept| *kept = Some(error));
                io::ErrorKind::Other
            };
            if !self.input.read_line(line).map_err(keep)? {
                return Ok(0);
            }
            line.truncate(line.trim_ascii_end().len());
            line.drain(..line.len() - line.trim_ascii_start().len());
            let is_sequence_or_qualities = self.lines_of_record % 2 == 1;
            if is_sequence_or_qualities && memchr::memchr2(b' ', b'\t', line).is_some() {
                line.retain(|byte| !byte.is_ascii_whitespace());
            }
            match (self.lines_of_record, &line[..]) {
                (_, [] | [END_OF_FILE]) | (0, [b';', ..]) => line.clear(),
                (1, [b'+', ..]) => (*line, self.lines_of_record) = (b"\n+\n\n".to_vec(), 0),
                _ => {
                    line.push(b'\n');
                    self.lines_of_record = (self.lines_of_record + 1) % 4;
                }
            }
        }
        self.line.read(buffer)
    }
}
