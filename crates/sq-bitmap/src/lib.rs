#![doc = include_str!("../README.md")]
#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod codes;
mod digits;
mod hash;
mod packed;
mod plain;
mod rrr;
mod sparse;
mod staged;
mod words;
mod writer;

pub use packed::PackedVec;
pub use plain::PlainBitmap;
pub use rrr::RrrBitmap;
pub use sparse::SparseBitmap;
pub use sq_core::{Bitmap, Error, Iter, Ones, Persist, SpaceReport, set_huge_pages};

/// What the other `sq` crates build their structures from. Outside the compatibility promise.
#[doc(hidden)]
pub mod raw {

    /// Writing and reading fields of any number of bits.
    pub mod bits {
        pub use crate::packed::{PackedBuilder, code_bits};
        pub use crate::staged::StagedBitmap;
        pub use crate::words::{read_bits, write_bits};
        pub use crate::writer::BitWriter;
    }

    /// The input of a build: small integers, read a chunk at a time.
    pub mod codes {
        pub use crate::codes::{Codes, copy_codes, for_each_chunk};
    }

    /// Sequences of digits of one to four bits, with rank and select.
    pub mod digits {
        pub use crate::digits::{
            Aim, Binary, DigitVec, Hex, HexCompact, Layout, Octal, Planes, Quad, SHORTEST_UNCACHED,
        };
    }

    /// The hash functions that saved files depend on.
    pub mod hash {
        pub use crate::hash::{mix, salt, scale};
    }
}
