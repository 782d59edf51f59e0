//! The oracle and the queries of each type.

mod arrays;
mod bidirectional;
mod indexes;
mod sequences;
pub(crate) mod sets;

use std::fmt::Debug;

use serde::{Serialize, de::DeserializeOwned};
use sq_core::Persist;
use sq_testkit::Rng;

/// A structure, with all that every structure must be.
pub trait Subject:
    Persist + Clone + Debug + Send + Sync + Serialize + DeserializeOwned + 'static
{
    /// What it is built from a list of.
    type Item: 'static;

    /// Checks every kind of query against a naive oracle. Panics at a wrong answer.
    fn check(&self, input: &[Self::Item]);

    /// Asks every kind of query of what may be a damaged structure. Ignores answers and panics.
    fn query(&self, rng: &mut Rng);
}
