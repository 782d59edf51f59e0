//! Errors of finding a document, and of extracting from it.

/// Why a document, or a part of it, cannot be given. Each `name` is [printable](crate::printable).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum DocumentError {
    /// No document has the name.
    #[error("no document is named {name}; sqx info --documents lists them")]
    #[non_exhaustive]
    NotFound { name: String },

    /// No document has the number.
    #[error("there is no document {number}: they are numbered from 0, and there are {count}")]
    #[non_exhaustive]
    NoSuchNumber { number: usize, count: usize },

    /// Several have it, and none was chosen.
    #[error("{count} documents are named {name}: choose one with --nth 1 to {count}")]
    #[non_exhaustive]
    Ambiguous { name: String, count: usize },

    /// Several have it, of which `file` has the first but not all, and none was chosen.
    #[error(
        "{count} documents are named {name}: choose one by its file, as in --file {file}, or with --nth 1 to {count}"
    )]
    #[non_exhaustive]
    InSeveralFiles { name: String, count: usize, file: String },

    /// None in that file has it, though one in the file `other` does.
    #[error("no document of {file} is named {name}; one of {other} is")]
    #[non_exhaustive]
    NotInFile { name: String, file: String, other: String },

    /// Fewer have it than the choice supposes.
    #[error("--nth is {nth}, but the documents named {name} end at {count}")]
    #[non_exhaustive]
    TooFew { name: String, nth: usize, count: usize },

    /// A range does not lie in the document.
    #[error("offset {offset} is past the end of {name}, whose length is {len}")]
    #[non_exhaustive]
    PastTheEnd { name: String, offset: usize, len: usize },

    /// A range ends before it starts.
    #[error("the range {start}..{end} ends before it starts")]
    #[non_exhaustive]
    Backwards { start: usize, end: usize },
}
