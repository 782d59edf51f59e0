//! `sqx grep`.

use std::ffi::OsString;
use std::io::Write;

use anyhow::{Result, bail};
use bstr::ByteVec;
use clap::ColorChoice;
use sq_corpus::{AnyCorpus, Line, printable};

use crate::indexes::Indexes;
use crate::output::json::Object;
use crate::output::{Form, harmless};
use crate::threads::Threads;

const EXAMPLES: &str = "\
Prints path:line:text, as grep -rHnaF does, from the index alone.

Examples:
  sqx grep src.sqx 'fn main('
  sqx grep -l src.sqx TODO
  sqx grep src.sqx -- '->next'";

/// The colours of GNU grep.
const NAME: &str = "35";
const NUMBER: &str = "32";
const SEPARATOR: &str = "36";
const MATCH: &str = "01;31";

/// Print the lines that hold a literal string
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    #[command(flatten)]
    indexes: Indexes,

    /// A literal string; as in grep, each of its lines is a pattern
    pattern: OsString,

    /// Print the number of matching lines of each document
    #[arg(short, long)]
    count: bool,

    /// Print the names of the documents that match
    #[arg(short = 'l', long)]
    files_with_matches: bool,

    /// When to use colour; auto means on a terminal, unless NO_COLOR is set
    #[arg(long, alias = "colour", value_name = "WHEN", default_value = "auto")]
    color: ColorChoice,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    form: Form,
}

/// Whether anything was found.
pub(crate) fn run(arguments: &Arguments, output: &mut dyn Write) -> Result<bool> {
    arguments.threads.apply()?;
    let AnyCorpus::U8(corpus) = arguments.indexes.open()? else {
        bail!("an index of tokens has no lines: use sqx locate");
    };
    let lines = corpus.lines(&Vec::from_os_str_lossy(&arguments.pattern));
    let colored = arguments.is_colored();
    let mut printer = Printer { output, form: arguments.form, colored, line: Vec::new() };
    let mut found = false;
    if arguments.count || arguments.files_with_matches {
        lines.count_by_document(|document, count| {
            found |= count > 0;
            match (arguments.files_with_matches, count) {
                (true, 0) => Ok(()),
                (true, _) => printer.document(document.name(), None),
                (false, _) => printer.document(document.name(), Some(count)),
            }
        })?;
    } else {
        lines.for_each(|line| {
            found = true;
            printer.line(line)
        })?;
    }
    Ok(found)
}

impl Arguments {
    fn is_colored(&self) -> bool {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        match self.color {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                self.form.terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
            }
        }
    }
}

struct Printer<'a> {
    output: &'a mut dyn Write,
    form: Form,
    colored: bool,
    line: Vec<u8>,
}

impl Printer<'_> {
    /// Colours are meant for a terminal, even through a pager.
    fn is_for_people(&self) -> bool {
        self.form.terminal || self.colored
    }

    fn document(&mut self, name: &[u8], count: Option<usize>) -> Result<()> {
        if self.form.json {
            let object = Object::new(&mut self.line).text("name", name);
            count.into_iter().fold(object, |object, count| object.value("count", count)).end();
        } else {
            self.name(name);
            if let Some(count) = count {
                self.paint(SEPARATOR, b":");
                self.line.push_str(count.to_string());
            }
            self.line.push(b'\n');
        }
        self.flush()
    }

    fn line(&mut self, line: Line<'_>) -> Result<()> {
        let (name, text) = (line.document.name(), line.text);
        if self.form.json {
            let object = Object::new(&mut self.line).text("name", name).value("line", line.number);
            object.value("offset", line.offset).text("text", text).end();
            return self.flush();
        }
        self.name(name);
        self.paint(SEPARATOR, b":");
        self.paint(NUMBER, line.number.to_string().as_bytes());
        self.paint(SEPARATOR, b":");
        if self.is_for_people() {
            let (text, mut printed) = (text.strip_suffix(b"\r").unwrap_or(text), 0);
            for range in if self.colored { line.matches() } else { Vec::new() } {
                harmless(&mut self.line, &text[printed..range.start]);
                printed = range.end;
                self.paint(MATCH, &text[range]);
            }
            harmless(&mut self.line, &text[printed..]);
        } else {
            self.line.push_str(text);
        }
        self.line.push(b'\n');
        self.flush()
    }

    fn name(&mut self, name: &[u8]) {
        if self.is_for_people() {
            self.paint(NAME, printable(name).as_bytes());
        } else {
            self.line.push_str(name);
        }
    }

    fn paint(&mut self, color: &str, text: &[u8]) {
        if self.colored {
            self.line.push_str(format!("\x1b[{color}m"));
            harmless(&mut self.line, text);
            self.line.push_str("\x1b[m");
        } else {
            self.line.push_str(text);
        }
    }

    fn flush(&mut self) -> Result<()> {
        self.output.write_all(&self.line)?;
        self.line.clear();
        Ok(())
    }
}
