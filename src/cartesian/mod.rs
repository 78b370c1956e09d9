//! Motion in Cartesian coordinates, with the bodies looked up straight from the kernels.
//!
//! This is the second opinion on the solver. It repeats the physics of `dynamics` on purpose, in
//! other coordinates and with another integrator, and shares only [`crate::dynamics::Model`]
//! and the data that it names.

mod budget;
pub(crate) mod collocation;
mod forces;
mod sky;
mod sunlight;

pub(crate) use budget::{ForceKind, Gauge};
pub(crate) use forces::{Environment, Situation};
use nalgebra::{Vector3, Vector6};
pub(crate) use sky::Sky;
pub(crate) use sunlight::{Discs, Phase, Sunlight};

/// A position over a velocity.
pub(crate) fn six(r: Vector3<f64>, v: Vector3<f64>) -> Vector6<f64> {
    Vector6::new(r.x, r.y, r.z, v.x, v.y, v.z)
}
