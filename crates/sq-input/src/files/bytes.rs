//! Reading files of text and records.
//!
//! A sink cannot give back what it has taken. So a file of a folder that may turn out to be damaged, as a
//! compressed one or one of records may, is first read to its end on trial.

use super::reading::{Reading, warn_of_foreign};
use super::roles::Role;
use crate::decomposed::is_decomposed;
use crate::error::{Halt, ReadError, Result};
use crate::formats::sniff::{self, Evidence};
use crate::formats::{foreign, mistaken, records};
use crate::sink::{Discard, Documents, Intake};
use crate::stream::source::Source;
use crate::{Concern, Format};

const LEAST_DATA_BYTES: u64 = 1 << 20;

/// What a file is read as.
enum Contents<'a> {
    Text(Source<'a>),
    /// A pipe stays open. A file is opened again later, since there may be more than can be open at once.
    Records(Option<Source<'a>>),
}

impl<'a> Reading<'a> {
    pub(super) fn holds_records(&self, source: &Source<'_>) -> bool {
        match self.options.format {
            Format::Auto => sniff::holds_records(source, Evidence::Residues),
            format => format == Format::Fasta,
        }
    }

    /// Reads all files. The text comes before the records, if the intake keeps them apart. The files in
    /// `sound`, which ascend, were read to their end before.
    pub fn read_bytes(&self, sound: &[usize], intake: &mut dyn Intake) -> Result<()> {
        let mut with_records = Vec::new();
        let mut has_text = false;
        for (file, input) in self.inputs.iter().enumerate() {
            if input.role == Role::LeftOut {
                self.meter.add(input.size().unwrap_or(0));
                continue;
            }
            if input.role.has_rows() {
                self.read_json(file, intake)?;
                continue;
            }
            let is_trusted = input.is_named || sound.binary_search(&file).is_ok();
            match self.forgiving(file, self.examine(file, is_trusted))? {
                Some(Contents::Text(source)) => {
                    has_text = true;
                    intake.start_file(file, false);
                    read_text(&input.name(), source, intake)?;
                }
                Some(Contents::Records(pipe)) if intake.keeps_records_apart() => {
                    with_records.push((file, pipe))
                }
                Some(Contents::Records(pipe)) => self.read_records(file, pipe, false, intake)?,
                None => {}
            }
        }
        if !with_records.is_empty() {
            intake.start_records()?;
        }
        with_records
            .into_iter()
            .try_for_each(|(file, pipe)| self.read_records(file, pipe, has_text, intake))
    }

    fn read_records(
        &self,
        file: usize,
        pipe: Option<Source<'a>>,
        is_beside_text: bool,
        intake: &mut dyn Intake,
    ) -> Result<()> {
        let source = pipe.map_or_else(|| self.open(file), Ok)?;
        if is_beside_text && !self.inputs[file].is_named {
            source.warn(Concern::ReadAsRecords);
        }
        intake.start_file(file, false);
        records::read(source, intake)
    }

    fn examine(&self, file: usize, is_trusted: bool) -> Result<Contents<'a>> {
        let before = self.meter.position();
        let source = self.open(file)?;
        if !self.holds_records(&source) {
            foreign::of(source.head())
                .map_or(Ok(()), |format| self.refuse_foreign(file, format))?;
            if source.is_compressed && !source.is_short() && !is_trusted {
                read_text(b"", self.open_aside(file)?, &mut Discard)?;
            }
            self.warn_of_text(file, &source);
            return Ok(Contents::Text(source));
        }
        if self.inputs[file].stamp.is_none() {
            return Ok(Contents::Records(Some(source)));
        }
        let trial = if is_trusted { Ok(()) } else { records::read(source, &mut Discard) };
        self.meter.rewind(before);
        match trial {
            // Its lines can still be searched.
            Err(Halt::Read(error))
                if self.options.format == Format::Auto
                    && !matches!(error, ReadError::Io { .. }) =>
            {
                read_text(b"", self.open_aside(file)?, &mut Discard)?;
                let source = self.open(file)?;
                let reason = error.without_file();
                source.warn(Concern::FaultyRecords { why: reason.to_string(), reason });
                Ok(Contents::Text(source))
            }
            trial => trial.map(|()| Contents::Records(None)),
        }
    }

    /// Warns if a file that is read as text seems to be something else.
    fn warn_of_text(&self, file: usize, source: &Source<'_>) {
        let input = &self.inputs[file];
        let format = self.options.format;
        let is_foreign = (format != Format::Raw || input.is_named)
            && warn_of_foreign(source, format == Format::Auto);
        if is_foreign || format != Format::Auto || source.head().trim_ascii().is_empty() {
            return;
        }
        if sniff::has_record_name(source) {
            return source.warn(Concern::ReadAsText);
        }
        // Where corpora are expected, a file that is named, compressed or large is hardly one of settings.
        let is_large = input.size().is_none_or(|size| size >= LEAST_DATA_BYTES);
        let is_data =
            self.options.jsonl_by_name && (input.is_named || source.is_compressed || is_large);
        let concern = mistaken::as_text(source, &input.path, self.options.field_of_text(), is_data);
        concern.into_iter().for_each(|concern| source.warn(concern));
    }
}

/// Reads a file as one document.
pub(super) fn read_text(
    name: &[u8],
    mut source: Source<'_>,
    documents: &mut dyn Documents<u8>,
) -> Result<()> {
    documents.start(name)?;
    let mut was_decomposed = false;
    loop {
        let piece = source.fill()?;
        if piece.is_empty() {
            return Ok(());
        }
        documents.extend(piece)?;
        let len = piece.len();
        if !was_decomposed && is_decomposed(piece) {
            was_decomposed = true;
            source.warn(Concern::Decomposed { line: None });
        }
        source.consume(len);
    }
}
