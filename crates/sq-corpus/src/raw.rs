//! For `sqx`, the Python package and the fuzzers of this workspace. It may change in any release.

use std::path::Path;

use sq_core::{Persist, Symbol};
pub use sq_input::raw::USUAL_FIELDS;
pub use sq_search::raw::{Stretch, merge_ranges};

use crate::corpus::AnyCorpus;
use crate::error::Result;
use crate::query::{Traced, wire};
use crate::store::stored::Stored;
pub use crate::watching::{check_room, watched};

/// Maps an index file as a structure, so that its parts can be damaged and saved under right checksums.
pub fn open_index<T: Symbol>(path: &Path) -> Result<impl Persist + use<T>> {
    Stored::<T>::open(path)
}

/// The field that holds the text of documents that are added to an index.
pub fn text_field_of(index: &Path) -> Result<Option<String>> {
    Ok(crate::with_corpus!(AnyCorpus::open(&[index])?, |corpus| corpus.own_reading()).text_field)
}

/// A trace as bytes, for Python to keep until its page is asked for.
pub fn pack_trace(traced: &Traced) -> Result<Vec<u8>> {
    wire::encode(traced)
}

/// The reverse.
pub fn unpack_trace(bytes: &[u8]) -> Result<Traced> {
    wire::decode(bytes)
}

/// Evaluates an expression with the `Corpus` inside an `AnyCorpus`, whatever the type of its symbols.
#[doc(hidden)]
#[macro_export]
macro_rules! with_corpus {
    ($any:expr, |$corpus:ident| $body:expr) => {
        match $any {
            $crate::AnyCorpus::U8($corpus) => $body,
            $crate::AnyCorpus::U16($corpus) => $body,
            $crate::AnyCorpus::U32($corpus) => $body,
            #[allow(unreachable_patterns, reason = "only other crates need this arm")]
            _ => unreachable!("the macro lists every variant"),
        }
    };
}
