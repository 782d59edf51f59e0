//! Where the readers put what they read.

use crate::error::Error;

/// Takes named documents, each in any number of pieces. An error ends the reading.
pub(crate) trait Documents<T, E = Error> {
    /// Starts the next document.
    fn start(&mut self, name: &[u8]) -> Result<(), E>;

    /// Starts a document from a line of JSON, whose other fields are the object `_fields`.
    fn start_with_fields(&mut self, name: &[u8], _fields: &[u8]) -> Result<(), E> {
        self.start(name)
    }

    /// Adds to the last document.
    fn extend(&mut self, symbols: &[T]) -> Result<(), E>;

    /// Adds to the qualities of the last document, which is a FASTQ read. They come after all its bases.
    fn qualities(&mut self, _piece: &[u8]) {}
}

/// For reading a file only to see whether that succeeds.
pub(crate) struct Discard;

impl<T> Documents<T> for Discard {
    fn start(&mut self, _: &[u8]) -> Result<(), Error> {
        Ok(())
    }

    fn extend(&mut self, _: &[T]) -> Result<(), Error> {
        Ok(())
    }
}

/// The name of one of the many documents of a file that gives them none: `FILE:NUMBER`.
pub(crate) fn numbered(file: &[u8], number: u64) -> Vec<u8> {
    [file, format!(":{number}").as_bytes()].concat()
}
