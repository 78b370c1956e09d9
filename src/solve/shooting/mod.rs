//! A transfer as a chain of segments between nodes, for [`crate::optimize`] to work on.
//!
//! A [`mesh`] says on which [`section`] each node lies, and [`system`] flies between them for the
//! [`chain`]. A [`draft`] is a mesh with a path on it, and [`arrival`] has its end conditions.
//! [`cutting`] makes and remeshes one, [`averaging`] and [`climb`] trade its averaged segments for
//! exact ones, [`throttling`] takes it to the least propellant, [`ending`] moves its final longitude,
//! [`timing`] its date and its phase, and
//! [`floor`] keeps it above the minimum altitude.

mod arrival;
mod averaging;
mod chain;
mod climb;
mod cutting;
mod draft;
mod ending;
mod floor;
mod mesh;
mod placement;
mod section;
mod system;
mod throttling;
mod timing;

pub(super) use draft::Draft;
pub(super) use mesh::Accuracy;
pub(super) use system::Context;
