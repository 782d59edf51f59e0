#![doc = include_str!("../README.md")]

mod benchmark;
mod cutter;
mod decomposed;
mod document;
mod error;
mod files;
mod formats;
mod message;
mod misread;
mod options;
mod patterns;
mod printable;
#[doc(hidden)]
pub mod raw;
mod setting;
mod sink;
mod stream;
mod text_file;
mod token_texts;
#[cfg(feature = "tokenizers")]
mod tokenizer;
mod warning;

pub use benchmark::{Item, read_items, read_text};
pub use document::Document;
pub use error::ReadError;
pub use message::{Message, Spell};
pub use misread::Misread;
pub use options::{Format, ReadOptions};
pub use patterns::{Letters, LineDoubt, ListOptions, MAX_PATTERN_BYTES, PatternFormat, RowDoubt};
pub use printable::printable;
pub use setting::Setting;
pub use stream::encoding::Encoding;
#[cfg(feature = "tokenizers")]
pub use tokenizer::{TextTokenizer, TokenizerError};
pub use warning::{Concern, ReadWarning};
