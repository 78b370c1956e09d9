//! A solution: its nodes, the evidence for it, and the trajectory that they fly.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod priced_bound;
mod sample;
mod verdict;

mod trajectory;

mod burns;
mod forces;

mod summary;

mod answer;

mod candidate;

mod warm_start;

pub use answer::Solution;
pub(crate) use answer::{Fastest, Variable};
pub(crate) use burns::Burn;
pub(crate) use candidate::Candidate;
pub(crate) use forces::LeftOut;
pub(crate) use priced_bound::{CostUnit, PricedBound};
pub use sample::Sample;
#[cfg(test)]
pub(crate) use summary::Approach;
pub(crate) use summary::{BELT_ALTITUDES_KM, Summary, Terminal};
pub(crate) use trajectory::Eclipse;
pub use trajectory::Trajectory;
pub(crate) use verdict::{Cause, Verdict};
pub(crate) use warm_start::WarmStart;

#[cfg(test)]
mod tests;
