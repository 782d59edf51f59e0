//! The index file, as `docs/format/sqx.md` specifies it.

pub(crate) mod catalog;
pub(crate) mod container;
mod describe;
pub(crate) mod draft;
pub(crate) mod files;
pub(crate) mod folder;
pub(crate) mod manifest;
pub(crate) mod preparation;
pub(crate) mod since;
pub(crate) mod stored;
mod strings;

pub use catalog::Kind;
pub use container::verify;
pub use describe::{Description, describe};
pub use folder::index_files;
