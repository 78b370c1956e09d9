//! End conditions and the two methods. Reports through return values and touches no file.

mod progress;
mod solution;
mod solver;
mod trajectory;
mod verify;

pub(crate) use progress::{FamilyReport, IslandReport, RefinementReport};
pub use progress::{Progress, Stage};
pub use solution::Solution;
pub(crate) use solution::{Approach, BELT_ALTITUDES_KM, Summary, Terminal};
pub(crate) use solution::{Decision, Residual, Variable, Verdict};
pub(crate) use solver::{Advance, Checkpoint, SolveError, Solver};
pub(crate) use trajectory::Eclipse;
pub use trajectory::{Sample, Trajectory};
pub(crate) use verify::{Verification, verify};
