//! What `compare` prints.
//!
//! Each column has one unit, and cells are at least two spaces apart. A row is printed as soon as it is known.

use std::io::{Result, Write};
use std::path::PathBuf;

use sq_core::{Error, Symbol};

use super::representations::Built;
use super::survey::Survey;
use crate::output::{counted, printable_path};

const NAME: &str = "structure";
const COLUMNS: [&str; 7] =
    ["bits/symbol", "bytes", "build ms", "access ns", "rank ns", "select ns", "batch rank ns"];

/// Stands for a figure per symbol or query when there are no symbols, or no such query.
const NO_FIGURE: &str = "-";

pub(super) fn describe<T: Symbol>(
    output: &mut dyn Write,
    paths: &[PathBuf],
    files: &[PathBuf],
    survey: &Survey<T>,
) -> Result<()> {
    let first = printable_path(&paths[0]);
    match paths.len() {
        1 if paths == files => writeln!(output, "file      {first}"),
        1 => writeln!(output, "files     {} in {first}", files.len()),
        len => writeln!(output, "files     {} in {first} and {} more", files.len(), len - 1),
    }?;
    writeln!(output, "length    {} of {} bits", counted(survey.len, "symbol"), T::BITS)?;
    writeln!(output, "alphabet  {}\n", counted(survey.distinct, "distinct symbol"))
}

pub(super) struct Table<'a> {
    output: &'a mut dyn Write,
    len: usize,
    name_width: usize,
    widths: [usize; COLUMNS.len()],
}

impl<'a> Table<'a> {
    /// Prints the header for rows with these names, on `len` symbols.
    pub(super) fn start(
        output: &'a mut dyn Write,
        names: impl Iterator<Item = &'static str>,
        len: usize,
    ) -> Result<Self> {
        let name_width = names.map(str::len).fold(NAME.len(), usize::max);
        let mut widths = COLUMNS.map(str::len);
        // Room for up to a hundred bytes per symbol.
        widths[1] = widths[1].max(len.to_string().len() + 2);
        let mut table = Self { output, len, name_width, widths };
        table.line(NAME, COLUMNS.map(String::from))?;
        Ok(table)
    }

    pub(super) fn row<T>(
        &mut self,
        name: &str,
        built: &Built<T>,
        nanos: [Option<f64>; 4],
    ) -> Result<()> {
        let bits = match self.len {
            0 => NO_FIGURE.to_owned(),
            len => format!("{:.2}", 8.0 * built.bytes as f64 / len as f64),
        };
        let build = format!("{:.1}", 1e3 * built.time.as_secs_f64());
        let [access, rank, select, batch] =
            nanos.map(|nanos| nanos.map_or(NO_FIGURE.to_owned(), |nanos| format!("{nanos:.1}")));
        self.line(name, [bits, built.bytes.to_string(), build, access, rank, select, batch])
    }

    pub(super) fn refusal(&mut self, name: &str, why: &Error) -> Result<()> {
        writeln!(self.output, "{name:0$}  not built: {why}", self.name_width)
    }

    pub(super) fn finish(self, entropies: &[f64]) -> Result<()> {
        let orders =
            entropies.iter().enumerate().map(|(order, bits)| format!("H{order} {bits:.2}"));
        writeln!(self.output, "\nentropy   {} bits/symbol", Vec::from_iter(orders).join(", "))?;
        if self.len == 0 {
            return writeln!(self.output, "\nThe data is empty, so there is nothing to query.");
        }
        writeln!(
            self.output,
            "\nQueries are random, and each waits for the last, except in a batch."
        )?;
        writeln!(self.output, "Every answer was checked against the data.")
    }

    fn line(&mut self, name: &str, cells: [String; COLUMNS.len()]) -> Result<()> {
        write!(self.output, "{name:0$}", self.name_width)?;
        for (cell, width) in cells.iter().zip(self.widths) {
            write!(self.output, "  {cell:>width$}")?;
        }
        writeln!(self.output)
    }
}
