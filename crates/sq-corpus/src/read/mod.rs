//! From the files that users give to documents and patterns.

pub(crate) mod documents;
mod encoding;
mod gzip;
pub(crate) mod records;
pub(crate) mod residues;
pub(crate) mod sniff;
pub(crate) mod source;
pub(crate) mod stream;
mod transcode;
pub(crate) mod walk;

pub use encoding::Encoding;
pub use walk::Walk;
