//! Selecting, building, timing and reporting contenders, whatever they are.

mod bench;
mod contender;
mod cost;
mod machine;
mod plot;
mod report;
mod rounds;
mod selection;
mod table;
mod timing;

pub use bench::{Bench, Runner, Suite};
pub use contender::{Builder, Contender, Mode, Operation, Profile};
pub use cost::{BuildCost, measure};
pub use fastrand::Rng;
pub use machine::{describe_machine, random_read_ns};
pub use plot::{SWEEP_PREFIX, plot_sweep};
pub use report::{Results, Row};
pub use rounds::Rounds;
pub use selection::{Filter, Selection};
pub use table::{Heading, Race, Table};
pub use timing::{Answer, Tally, chained, independent};
