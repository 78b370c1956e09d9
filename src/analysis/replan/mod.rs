//! Solving the rest of a transfer again, from part of the way along it.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod outage;
mod unpowered;

mod baseline;

mod changes;

mod restart;

pub(crate) use baseline::{Baseline, Interruption};
pub(crate) use outage::Fix;
pub(super) use outage::coast;
pub(super) use restart::Restart;
pub(crate) use unpowered::unpowered_answer;
