//! The two methods. Reports through return values and touches no file.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod estimate;
mod progress;
mod tuning;

mod search;

mod shooting;

mod published;
mod staged;

mod solver;

mod library;

#[cfg(feature = "bench")]
pub mod bench;

pub use library::Error;
pub(crate) use progress::{Basis, FamilyReport, IslandReport, Position, RefinementReport};
pub use progress::{Progress, Stage};
pub(crate) use solver::{Advance, CHECKPOINT_VERSION, Checkpoint, Solver};
pub(crate) use staged::Scope;

#[cfg(test)]
mod tests;
