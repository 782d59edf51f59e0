//! High-order compression: coded blocks of symbols, and two indexes over them.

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
