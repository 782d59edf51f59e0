//! Selecting, building and timing contenders, whatever they are.

mod bench;
mod contender;
mod cost;
mod entry;
mod local;
mod machine;
mod race;
mod random_read;
mod results;
mod rounds;
mod selection;
mod table;
mod timing;
mod worker;

pub use bench::{Bench, Runner, Scale, Suite, serve};
pub use contender::{Builder, Contender, Mode, Operation};
pub use cost::{BuildCost, measure};
pub use entry::{Entry, Profile, Variant};
pub use fastrand::Rng;
pub use machine::Machine;
pub use race::Race;
pub use results::{Heading, Results, Row};
pub use rounds::Rounds;
pub use selection::{Filter, Selection};
pub use table::Table;
pub use timing::{Answer, Lap, SET_LEN, Tally, chained, independent};
