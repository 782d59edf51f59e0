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

    /// The paths lead to no file, but to symbolic links that are not followed.
    #[error("found no files to index, but only symbolic links; --follow takes what they point to")]
    #[non_exhaustive]
    OnlyLinks,

    /// A text field was named for another format than JSON Lines.
    #[error("--text-field is for --format jsonl")]
    #[non_exhaustive]
    TextFieldWithoutJson,

    /// A separator was given for other files than those of tokens, or for those of Megatron.
    #[error("--separator is for flat files of tokens: those of --format u16 and u32, and of NumPy")]
    #[non_exhaustive]
    SeparatorWithoutTokens,

    /// The separator is no token.
    #[error("--separator is {separator}, but these tokens end at {largest}")]
    #[non_exhaustive]
    SeparatorTooLarge { separator: u64, largest: u64 },

    /// An encoding was named for a format that is not text.
    #[error("--encoding is for text, but --format raw, u16, u32 and megatron keep the bytes")]
    #[non_exhaustive]
    EncodingOfBinary,

    /// The size of shards, or the number of parts, is 0.
    #[error("{what} must be at least 1")]
    #[non_exhaustive]
    Zero { what: &'static str },

    /// The caller [asked](crate::Build::stop_if) for it.
    #[error("the build was stopped")]
    #[non_exhaustive]
    Stopped,

    /// The tokenizer failed.
    #[error("cannot tokenize the documents from {name} on: {error}")]
    #[non_exhaustive]
    Tokenizer { name: String, error: Box<dyn std::error::Error + Send + Sync> },

    /// A document that a program supplied, or that was tokenized, does not suit the index.
    #[error("document {name}: {why}")]
    #[non_exhaustive]
    Document { name: String, why: String },

    /// A file cannot be built elsewhere, as a part is.
    #[error("{name} cannot go into a part: it must be a regular file, with a path in UTF-8")]
    #[non_exhaustive]
    NotForParts { name: String },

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
