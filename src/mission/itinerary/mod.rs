//! Itineraries: transfers, stays, and mass that is dropped or taken on, in order.
//!
//! Each transfer is an ordinary mission, which is written once the one before it has been solved.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod outline;

mod legs;

mod rehearsal;

pub(crate) use legs::Reached;
pub(crate) use outline::{Outline, Step};
pub(crate) use rehearsal::Itinerary;

#[cfg(test)]
mod tests;
