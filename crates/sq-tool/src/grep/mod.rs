//! `sqx grep`.

mod flags;
mod printer;
mod run;

pub(crate) use flags::Arguments;
pub(crate) use run::run;
