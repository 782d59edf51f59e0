//! The index file, as `docs/format/sqx.md` specifies it.

pub(crate) mod catalog;
pub(crate) mod container;
mod describe;
pub(crate) mod draft;
mod folder;
pub(crate) mod stored;

pub use catalog::Kind;
pub use container::verify;
pub use describe::{Description, describe};
pub use folder::index_files;
