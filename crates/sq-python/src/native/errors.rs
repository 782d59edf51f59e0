//! From the errors of the crates to fitting exceptions.

use std::io;

use pyo3::exceptions::{PyIndexError, PyMemoryError, PyValueError};
use pyo3::prelude::*;
use sq_corpus::{BuildError, DocumentError, IndexError, ReadError};

pyo3::create_exception!(
    sq_index,
    DamagedFileError,
    PyValueError,
    "A file is cut, damaged or of another kind, or a folder of parts is unfinished or lacks one."
);

/// The flags of `sqx` that messages name, and that are options here.
const FLAGS: [&str; 13] = [
    "bidirectional",
    "both-strands",
    "edits",
    "encoding",
    "follow",
    "format",
    "hidden",
    "memory",
    "mismatches",
    "no-ignore",
    "separator",
    "shard-size",
    "text-field",
];

/// The values of `--format`.
const FORMATS: [&str; 7] = ["fasta", "jsonl", "megatron", "raw", "text", "u16", "u32"];

/// A message in which `--text-field` has become `text_field=`, and `--format text` has become `format="text"`.
pub(super) fn reworded(message: impl ToString) -> String {
    let message = message.to_string().replace(" --degenerate", " sqx's --degenerate");
    let (mut words, mut changed) = (message.split(' ').peekable(), Vec::new());
    while let Some(word) = words.next() {
        let (flag, rest) = without_punctuation(word);
        let Some(flag) = flag.strip_prefix("--").filter(|flag| FLAGS.contains(flag)) else {
            changed.push(word.to_string());
            continue;
        };
        let option = flag.replace('-', "_");
        let value = words.next_if(|next| rest.is_empty() && is_value(flag, next));
        changed.push(match value.map(without_punctuation) {
            Some((value, rest)) => format!("{option}=\"{value}\"{rest}"),
            None => format!("{option}={rest}"),
        });
    }
    changed.join(" ")
}

/// A word, and the punctuation after it.
fn without_punctuation(word: &str) -> (&str, &str) {
    word.split_at(word.trim_end_matches([',', ';', ':', '.']).len())
}

/// Whether the word after a flag is its value, and not the rest of the sentence.
fn is_value(flag: &str, word: &str) -> bool {
    match flag {
        "format" => FORMATS.contains(&without_punctuation(word).0),
        "encoding" | "memory" => word.contains(|letter: char| letter.is_ascii_digit()),
        _ => false,
    }
}

/// The subclass of `OSError` for that kind.
fn of_system(kind: io::ErrorKind, message: String) -> PyErr {
    io::Error::new(kind, message).into()
}

pub(super) fn of_structure(error: sq_core::Error) -> PyErr {
    let message = error.to_string();
    of_structure_saying(&error, message)
}

fn of_structure_saying(error: &sq_core::Error, message: String) -> PyErr {
    use sq_core::Error::*;
    match error {
        Io { error, .. } => of_system(error.kind(), message),
        OutOfMemory { .. } => PyMemoryError::new_err(message),
        NotSqFile { .. }
        | WrongStructure { .. }
        | WrongSymbolWidth { .. }
        | NewerVersion { .. }
        | Truncated { .. }
        | Checksum { .. }
        | Damaged { .. } => DamagedFileError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

pub(super) fn of_corpus(error: impl Into<sq_corpus::Error>) -> PyErr {
    use sq_corpus::Error::*;
    let error = error.into();
    let message = reworded(&error);
    match error {
        Read(ReadError::Io { error, .. })
        | Index(IndexError::Read { error, .. } | IndexError::Write { error, .. }) => {
            of_system(error.kind(), message)
        }
        Read(ReadError::Folder { .. }) => of_system(io::ErrorKind::Other, message),
        Index(IndexError::EmptyFolder { .. }) => of_system(io::ErrorKind::NotFound, message),
        Index(
            IndexError::NoIndexes { .. }
            | IndexError::MixedWidths { .. }
            | IndexError::MixedTokenizers { .. },
        ) => PyValueError::new_err(message),
        Index(IndexError::Unusable { error, .. }) | Structure(error) => {
            of_structure_saying(&error, message)
        }
        Index(_) => DamagedFileError::new_err(message),
        Build(BuildError::DocumentTooLarge { .. }) => PyMemoryError::new_err(message),
        Document(DocumentError::NoSuchNumber { .. } | DocumentError::PastTheEnd { .. }) => {
            PyIndexError::new_err(message)
        }
        _ => PyValueError::new_err(message),
    }
}

/// Queries do not check a mapped file, so a damaged one can make them panic.
pub(super) fn of_panic(panic: Box<dyn std::any::Any + Send>) -> PyErr {
    let said = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied());
    DamagedFileError::new_err(format!(
        "the file seems damaged, which its checksum can tell; if it is whole, this is a bug: {}",
        said.unwrap_or("a panic")
    ))
}
