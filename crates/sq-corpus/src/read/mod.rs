//! From the files that users give to documents and patterns.
//!
//! `walk` finds the files, and `source` opens, unpacks and decodes each. `sniff` and `foreign` tell what it
//! holds. The reader of that format then hands its documents to a `Documents`.

pub(crate) mod documents;
mod encoding;
mod fasta;
mod fastq;
pub(crate) mod foreign;
mod gzip;
mod integers;
pub(crate) mod jsonl;
pub(crate) mod megatron;
pub(crate) mod npy;
pub(crate) mod packing;
mod record_lines;
pub(crate) mod records;
pub(crate) mod residues;
pub(crate) mod sniff;
pub(crate) mod source;
pub(crate) mod stream;
pub(crate) mod tokens;
mod transcode;
pub(crate) mod walk;
mod zstd;

pub use encoding::Encoding;
pub use walk::Walk;
