//! The two methods. Reports through return values and touches no file.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod failure;
mod initial;
mod progress;
mod trace;

mod repair;

mod settings;

mod context;

mod search;
mod shooting;

mod coasts;

mod refine;

mod on_target;
mod published;
mod staged;

mod sequence;

mod solver;

mod library;

#[cfg(feature = "bench")]
pub mod bench;

pub use library::Error;
pub(crate) use progress::{
    Basis, EntrantReport, FamilyReport, IslandReport, Position, RefinementReport, Standing,
};
pub use progress::{Progress, Stage};
pub(crate) use solver::{Advance, CHECKPOINT_VERSION, Checkpoint, Solver};
pub(crate) use staged::Scope;
pub(crate) use trace::{FamilyTrace, Fate, Minimised, SearchTrace, Span, Tally, Term, Trace};

#[cfg(test)]
mod tests;
