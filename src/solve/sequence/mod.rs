//! A mission that takes several solves, each of a plainer problem and starting from those before.
//!
//! A periodic orbit whose [`phase`] is free is solved at one phase after another. Each of those
//! problems, or else the mission's own, takes several solves if its [`steering`] is limited.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod standing;

mod phase;
mod steering;

mod whole;

pub(super) use standing::Start;
pub(super) use whole::Sequence;
