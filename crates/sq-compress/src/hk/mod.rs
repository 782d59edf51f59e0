//! High-order compression: a text in coded blocks, and two indexes over it.
//!
//! | Module | Holds | Public type |
//! |---|---|---|
//! | `blocks` | the text | `HkText` |
//! | `indexed` | Theorems 11 and 12: a permutation that is computed from the text | `HkSequence` |
//! | `counted` | Theorem 13: counts for groups of blocks | `HkSmallSequence` |

mod blocks;
mod counted;
mod indexed;
mod layouts;
mod options;
mod sequence;
mod small;
mod text;

pub use options::{HkOptions, HkSmallOptions, HkTextOptions};
pub use sequence::HkSequence;
pub use small::HkSmallSequence;
pub use text::HkText;
