//! Multiple shooting: a transfer as a chain of segments between nodes, for [`crate::optimize`].

// Each uses only those above it. The gaps keep rustfmt from sorting them.
mod section;

mod mesh;
mod placement;

mod system;

mod arrival;

mod chain;

// An iterate, and what can be done to one.
mod iterate;

mod splitting;
mod timing;

mod floor;
mod osculating;
mod throttling;

mod climb;
mod ending;

mod averaging;

mod cutting;

pub(super) use iterate::Iterate;
pub(super) use mesh::Accuracy;
pub(super) use system::Context;
