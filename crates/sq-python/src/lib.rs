//! The module `sq_index._native`: conversions between Python and the `sq` crates. The package's public names are
//! in `python/sq_index`, and `_native.pyi` there lists what this module has.

#[cfg(feature = "python")]
mod native;
