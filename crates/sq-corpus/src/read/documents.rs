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
}
