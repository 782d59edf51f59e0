//! `sqx count` and `sqx locate`.

pub(crate) mod count;
pub(crate) mod hits;
pub(crate) mod locate;
mod query;
