//! The global search: islands of differential evolution, each on a surrogate for the transfer.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod surrogate;

mod fitness;
mod window;

mod island;

mod breeding;

mod round;

pub(super) use fitness::Fitness;
pub(super) use round::Round;
pub(super) use surrogate::{Standing, Surrogate};
