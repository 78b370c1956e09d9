//! The mission file: its RON schema and its validation.

mod problem;
mod scale;

pub use problem::Method;
pub(crate) use problem::{Anchor, Orbit, Problem, SolverSettings};
