//! Multiple shooting: a transfer as a chain of segments between nodes, for [`crate::optimize`].

// Each uses only those above it. The gaps keep rustfmt from sorting them.
pub(super) mod layout;

mod pricing;
mod section;

mod mesh;
pub(super) mod placement;

mod system;

mod conditions;
mod objective;

mod chain;

mod iterate;

pub(super) mod nodes;
pub(super) mod splitting;

pub(super) use conditions::Row;
pub(super) use iterate::{Iterate, Log};
pub(super) use mesh::{Accuracy, AnchorFrame, FarConditions, Fidelity, Mesh};
pub(super) use objective::costate_scale;
pub(super) use pricing::{Pricing, repriced};
pub(super) use section::{Cut, FloorBound, Motion, Section};
pub(super) use system::System;
