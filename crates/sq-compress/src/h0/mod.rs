//! Zero-order compression by alphabet partitioning: Theorems 7 and 8.
//!
//! Codes of about the same frequency form a *class*. The sequence of classes is stored once, and each
//! class stores its own codes in as many bits as its size needs, so a code costs about `lg(n / count)`.

mod batch;
mod build;
mod class_map;
mod options;
mod partition;
mod plan;
mod sequences;
mod skewed;
mod store;

pub use options::{H0Options, H0WaveletOptions};
pub use partition::Partition;
pub use sequences::{H0Sequence, H0Wavelet};
