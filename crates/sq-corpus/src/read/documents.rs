//! Where the readers put what they read.

use crate::error::Error;

/// Takes named documents, each in any number of pieces. An error ends the reading.
pub(crate) trait Documents<T, E = Error> {
    /// Starts the next document.
    fn start(&mut self, name: &[u8]) -> Result<(), E>;

    /// Adds to the last document.
    fn extend(&mut self, symbols: &[T]) -> Result<(), E>;
}
