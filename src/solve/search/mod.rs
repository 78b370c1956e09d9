//! The global search: islands of differential evolution, which rank by time so far plus an estimate.

mod archipelago;
mod breeding;
mod fitness;
mod island;
mod route;
mod territory;

pub(super) use archipelago::Archipelago;
pub(super) use fitness::{Fitness, searched_throttle};
pub(super) use route::{Route, Sketch};
