//! End conditions and the two methods. Reports through return values and touches no file.

mod answer;
#[cfg(feature = "bench")]
pub mod bench;
mod conditions;
mod course;
mod guess;
mod library;
mod progress;
mod published;
mod sample;
mod solution;
mod solver;
mod staged;
mod summary;
mod target;
mod trajectory;
mod verify;
mod warm;

pub use library::Error;
pub(crate) use progress::{FamilyReport, IslandReport, RefinementReport};
pub use progress::{Progress, Stage};
pub use sample::Sample;
pub use solution::Solution;
pub(crate) use solution::{Approach, BELT_ALTITUDES_KM, Summary, Terminal};
pub(crate) use solution::{Decision, Residual, Variable, Verdict};
pub(crate) use solver::{Advance, Checkpoint, SolveError, Solver};
pub(crate) use trajectory::Eclipse;
pub use trajectory::Trajectory;
pub(crate) use verify::{Fault, Verification, verify};

/// The random numbers of one generation of one island. They follow from these alone, so a
/// checkpoint needs no generator and no thread can disturb another.
fn stream(seed: u64, island: u32, generation: u32) -> rand_chacha::ChaCha8Rng {
    let mut rng: rand_chacha::ChaCha8Rng = rand::SeedableRng::seed_from_u64(seed);
    rng.set_stream(u64::from(island) << 32 | u64::from(generation));
    rng
}

#[cfg(test)]
mod tests;
