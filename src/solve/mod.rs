//! The two methods, and the proof of their answers. Reports through return values and touches no file.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod error;
mod guess;
mod node;
mod target;
mod tuning;

mod estimate;
mod progress;
mod transfer;
mod verify;

mod anchor;
mod trajectory;

mod search;
mod shooting;
mod solution;

mod answer;

mod published;
mod staged;

mod solver;

mod library;

#[cfg(feature = "bench")]
pub mod bench;

pub(crate) use error::{Cause, SolveError, Verdict};
pub use library::Error;
pub(crate) use node::Decision;
pub(crate) use progress::{Basis, FamilyReport, IslandReport, Position, RefinementReport};
pub use progress::{Progress, Stage};
pub use solution::Solution;
pub(crate) use solution::Variable;
pub(crate) use solver::{Advance, Checkpoint, Solver};
pub(crate) use staged::Scope;
pub(crate) use target::Residual;
#[cfg(test)]
pub(crate) use trajectory::Approach;
pub(crate) use trajectory::{BELT_ALTITUDES_KM, Eclipse, Summary, Terminal};
pub use trajectory::{Sample, Trajectory};
pub(crate) use verify::{Fault, Miss, Verification, unbroken_miss, verify};

#[cfg(test)]
mod tests;
