//! Motion in Cartesian coordinates, with the bodies looked up straight from the kernels.
//!
//! This is the second opinion on the solver. It repeats the physics of `dynamics` on purpose, in
//! other coordinates and with another integrator, and shares only [`crate::dynamics::Model`].

pub(crate) mod collocation;
mod gravity;
mod sunlight;

pub(crate) use gravity::{Gravity, Sky};
pub(crate) use sunlight::{Discs, Phase, Sunlight};
