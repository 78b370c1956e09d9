//! From a first guess to an exact minimum, an iteration at a time.
//!
//! [`refinement`] has the loop. [`phase`] lists what it goes through, and [`repairs`] says when each
//! repair is due. Every other file is one job on an iterate.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod phasing;

mod correction;

mod dates;
mod floor;
mod throttle;
mod ties;
mod unrolling;

mod climb;
mod ending;
mod recut;
mod relax;

mod exact;
mod scan;

mod spiral;

mod calibration;
mod first;
mod phase;

mod state;

mod detail;
mod repairs;

mod refinement;

pub(super) use exact::made_exact;
pub(super) use phase::{Phase, Step};
pub(super) use refinement::{Pace, Refinement};

#[cfg(test)]
mod tests;
