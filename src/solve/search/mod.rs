//! The global search: islands of differential evolution, which rank by time so far plus an estimate.

mod breeding;
mod fitness;
mod island;
mod round;
mod subdomain;
mod surrogate;

pub(super) use fitness::{Fitness, searched_throttle};
pub(super) use round::Round;
pub(super) use surrogate::{InitialPath, Surrogate};
