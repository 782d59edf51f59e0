//! Each kind of data, the queries on it, and the contender for any `sq` type that answers them.

mod bitmap;
mod bits;
mod corpus;
mod index;
mod keys;
mod patterns;
mod sequence;
mod text;

pub use bitmap::{BitmapQueries, bitmap};
pub use bits::Bits;
pub use corpus::{CORPORA, corpora_folder, for_each_text};
pub use index::{fm_index, suffix_array, tally_hits};
pub use keys::{KeyQueries, Keys, binary_search, colored_predecessor, pred_set};
pub use patterns::{PatternQueries, Patterns};
pub use sequence::{SequenceQueries, sequence};
pub use text::{Ranges, Text};
