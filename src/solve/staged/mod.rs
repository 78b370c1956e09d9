//! The default method: rank families by their estimated cost, and then make the best ones exact.
//!
//! A round of the search gives [families](family). The [`schedule`] picks the promising ones for
//! the continuation, then for the finish, and then for verification. Whenever one fails the next
//! takes its place, and when none is left another round begins. [`method`] takes those steps in turn.

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod labels;

mod family;

mod schedule;
mod warm;

mod method;

mod reports;

pub(crate) use method::Scope;
pub(super) use method::Staged;
