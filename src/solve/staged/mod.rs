//! The default method: many guesses run one race, and the best is made exact.
//!
//! Each round enters [families](family) in the [`race`] for its goal: the search's, those from the
//! coasts, and those that other answers lead to. The race takes them through its heats, the finish
//! and verification. Whenever one fails the next takes its place, and another round enters while
//! the answer is in doubt. [`method`] takes those steps in turn.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod labels;

mod family;

mod entries;
mod work;

mod race;

mod method;

mod reports;

pub(crate) use method::Scope;
pub(super) use method::Staged;
