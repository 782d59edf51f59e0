//! Prints lines and names: as ripgrep does, or as JSON.
//!
//! ```text
//! src/a.rs-11-context         name, line number, text
//! src/a.rs:12:5:340:a match   with --vimgrep the column, and with -b the offset
//! --                          lines are left out here
//! ```

use std::io::Write;
use std::ops::Range;

use anyhow::Result;
use bstr::ByteVec;
use clap::ColorChoice;
use sq_corpus::{Document, Line, printable};

use super::flags::{Arguments, Printing};
use crate::output::json::Object;
use crate::output::{Form, harmless};
use crate::stale::Reported;

/// The colours of GNU grep.
const NAME: &str = "35";
const NUMBER: &str = "32";
const SEPARATOR: &str = "36";
const MATCH: &str = "01;31";

pub(super) struct Printer<'a> {
    output: &'a mut dyn Write,
    reported: Reported<'a, u8>,
    layout: &'a Printing,
    form: Form,
    is_colored: bool,
    /// The document and the number of the last line.
    last: Option<(usize, usize)>,
    row: Vec<u8>,
}

impl<'a> Printer<'a> {
    pub(super) fn new(
        arguments: &'a Arguments,
        reported: Reported<'a, u8>,
        output: &'a mut dyn Write,
    ) -> Self {
        let (layout, form) = (&arguments.layout, arguments.form);
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        let is_colored = match layout.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                let is_welcome = variable("NO_COLOR").is_empty() && variable("TERM") != "dumb";
                form.terminal && is_welcome && !layout.vimgrep
            }
        };
        Self { output, reported, layout, form, is_colored, last: None, row: Vec::new() }
    }

    /// Colours are meant for a terminal, even through a pager.
    fn is_for_people(&self) -> bool {
        self.form.terminal || self.is_colored
    }

    pub(super) fn document(
        &mut self,
        document: Document<'_, u8>,
        count: Option<usize>,
    ) -> Result<()> {
        // A count of 0 is no find, and is not worth a look at every file.
        if count != Some(0) {
            self.reported.add(document);
        }
        if self.form.json {
            let object = Object::new(&mut self.row).text("name", document.name());
            count
                .into_iter()
                .fold(object, |object, count| object.value("count", count))
                .origin(document)
                .end();
        } else if let Some(count) = count {
            self.name_field(document, b":");
            self.row.push_str(count.to_string());
            self.row.push(b'\n');
        } else {
            self.name(document);
            self.row.push(if self.layout.null { 0 } else { b'\n' });
        }
        self.flush()
    }

    pub(super) fn line(&mut self, line: Line<'_>) -> Result<()> {
        let document = line.document.number();
        let last = self.last.replace((document, line.number));
        if last.is_none_or(|last| last.0 != document) {
            self.reported.add(line.document);
        }
        let is_apart = last.is_some_and(|last| last != (document, line.number - 1));
        if is_apart && !self.form.json && self.layout.context() != (0, 0) {
            self.paint(SEPARATOR, b"--");
            self.row.push(b'\n');
        }
        let is_by_match = self.layout.only_matching || self.layout.vimgrep;
        let matches = if is_by_match { line.matches() } else { Vec::new() };
        if matches.is_empty() {
            return self.print_row(line, None);
        }
        matches.into_iter().try_for_each(|found| self.print_row(line, Some(found)))
    }

    /// Prints a line as such, or for the sake of one match that was `found` in it.
    fn print_row(&mut self, line: Line<'_>, found: Option<Range<usize>>) -> Result<()> {
        let only = found.clone().filter(|_| self.layout.only_matching);
        let shown = only.unwrap_or(0..line.text.len());
        let start = found.as_ref().map(|found| found.start);
        let column = start.filter(|_| self.layout.vimgrep).map(|start| start + 1);
        if self.form.json {
            let mut object = Object::new(&mut self.row).text("name", line.document.name());
            object = object.value("line", line.number);
            object =
                column.into_iter().fold(object, |object, column| object.value("column", column));
            object =
                object.value("offset", line.offset + shown.start).text("text", &line.text[shown]);
            if line.is_context { object.value("context", true) } else { object }
                .origin(line.document)
                .end();
            return self.flush();
        }
        let separator = if line.is_context { b"-" } else { b":" };
        self.name_field(line.document, separator);
        let number = (!self.layout.no_line_number).then_some(line.number);
        let offset = self.layout.byte_offset.then_some(line.offset + start.unwrap_or(0));
        for number in [number, column, offset].into_iter().flatten() {
            self.paint(NUMBER, itoa::Buffer::new().format(number).as_bytes());
            self.paint(SEPARATOR, separator);
        }
        if self.is_for_people() {
            self.show(line, shown, found);
        } else {
            self.row.push_str(&line.text[shown]);
        }
        self.row.push(b'\n');
        self.flush()
    }

    /// Adds the `shown` part of a line for a terminal, with what was `found` in colour, or else all matches.
    fn show(&mut self, line: Line<'_>, shown: Range<usize>, found: Option<Range<usize>>) {
        let text = line.text.strip_suffix(b"\r").unwrap_or(line.text);
        let within = |range: Range<usize>| range.start.min(text.len())..range.end.min(text.len());
        let highlights = match found {
            _ if !self.is_colored => Vec::new(),
            Some(found) => vec![within(found)],
            None => line.highlights(),
        };
        let mut rest = within(shown);
        for range in highlights.into_iter().filter(|range| !range.is_empty()) {
            harmless(&mut self.row, &text[rest.start..range.start]);
            rest.start = range.end;
            self.paint(MATCH, &text[range]);
        }
        harmless(&mut self.row, &text[rest]);
    }

    fn name_field(&mut self, document: Document<'_, u8>, separator: &[u8]) {
        if !self.layout.no_filename {
            self.name(document);
            if self.layout.null { self.row.push(0) } else { self.paint(SEPARATOR, separator) }
        }
    }

    fn name(&mut self, document: Document<'_, u8>) {
        if self.is_for_people() {
            self.paint(NAME, printable(document.name()).as_bytes());
        } else {
            self.row.push_str(document.name());
        }
    }

    fn paint(&mut self, color: &str, text: &[u8]) {
        if self.is_colored {
            self.row.push_str(format!("\x1b[{color}m"));
            harmless(&mut self.row, text);
            self.row.push_str("\x1b[m");
        } else {
            self.row.push_str(text);
        }
    }

    fn flush(&mut self) -> Result<()> {
        self.output.write_all(&self.row)?;
        self.row.clear();
        Ok(())
    }
}
