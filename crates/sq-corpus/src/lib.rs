#![doc = include_str!("../README.md")]

mod approximate;
mod build;
mod corpus;
mod document;
mod error;
mod lines;
mod lookup;
mod memory;
mod misread;
mod parallel;
mod printable;
mod read;
mod search;
mod stale;
mod store;
mod warning;

pub use approximate::*;
pub use build::*;
pub use corpus::{AnyCorpus, Corpus};
pub use document::Document;
pub use error::*;
pub use lines::*;
pub use memory::*;
pub use misread::Misread;
pub use printable::printable;
pub use read::*;
pub use search::*;
pub use sq_core::{SpaceReport, Symbol};
pub use sq_fmindex::{Profile, Stage};
pub use stale::*;
pub use store::*;
pub use warning::*;
