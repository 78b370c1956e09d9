//! The two methods. Reports through return values and touches no file.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod goal;
mod guess;
mod target;
mod tuning;
mod verdict;

mod estimate;
mod meeting;
mod orientation;
mod progress;
mod transfer;

mod anchor;
mod conversion;
mod trajectory;

mod search;
mod shooting;
mod solution;

mod answer;
mod warm_start;

mod published;
mod staged;

mod solver;

mod library;

#[cfg(feature = "bench")]
pub mod bench;

pub(crate) use crate::nodes::{Decision, SolveError};
pub(crate) use crate::verify::{Fault, Verification};
pub use library::Error;
pub(crate) use progress::{Basis, FamilyReport, IslandReport, Position, RefinementReport};
pub use progress::{Progress, Stage};
pub use solution::Solution;
pub(crate) use solution::{Fastest, Variable};
pub(crate) use solver::{Advance, Checkpoint, Solver};
pub(crate) use staged::Scope;
pub(crate) use target::Residual;
#[cfg(test)]
pub(crate) use trajectory::Approach;
pub(crate) use trajectory::Burn;
pub(crate) use trajectory::{BELT_ALTITUDES_KM, Eclipse, Summary, Terminal};
pub use trajectory::{Sample, Trajectory};
pub(crate) use verdict::{Cause, Verdict};
pub(crate) use warm_start::WarmStart;

#[cfg(test)]
mod tests;
