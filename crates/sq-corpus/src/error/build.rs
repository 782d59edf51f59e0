//! Errors of a build as a whole.

use unit_prefix::NumberPrefix;

/// Why documents cannot be indexed with the options given.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are those of the message")]
pub enum BuildError {
    /// The paths lead to no file.
    #[error("found no files to index; see --no-ignore and --hidden")]
    #[non_exhaustive]
    NoFiles,

    /// An encoding was named for a format that is not text.
    #[error("--encoding is for text, but --format raw, u16 and u32 keep the bytes")]
    #[non_exhaustive]
    EncodingOfBinary,

    /// A document of `len` symbols does not fit in memory, even alone. `needed` and `budget` are bytes.
    #[error(
        "{name} is one document of {len} {}{}, and needs {mebibytes} MiB of memory, more than the \
         budget of {}: give --memory {mebibytes}M, or split it",
        if *symbol_bits == 8 { "byte" } else { "token" },
        if *len == 1 { "" } else { "s" },
        with_unit(*budget),
        mebibytes = needed.div_ceil(1 << 20),
    )]
    #[non_exhaustive]
    DocumentTooLarge { name: String, len: usize, symbol_bits: u32, needed: usize, budget: usize },
}

fn with_unit(bytes: usize) -> String {
    match NumberPrefix::binary(bytes as f64) {
        NumberPrefix::Standalone(number) => format!("{number:.0} B"),
        NumberPrefix::Prefixed(prefix, number) => format!("{number:.2} {prefix}B"),
    }
}
