//! The Hamiltonian and its flow, written once over a lane type.
//!
//! [`equinoctial`], [`cartesian`] and [`averaged`] are the equations in three forms. They name no
//! force: each calls the one sum in [`perturbation`], and asks [`engine`] for the thrust.

mod averaged;
mod bodies;
mod cartesian;
mod costate;
mod engine;
mod equinoctial;
mod forces;
mod lanes;
mod model;
mod perturbation;
mod place;
mod point;

pub(crate) use averaged::{Quadrature, averaged_flow, averaged_flow_in};
pub(crate) use bodies::{Axes, Centre, Sky};
pub(crate) use cartesian::cartesian_rates;
pub(crate) use engine::{
    Ageing, Aim, Anywhere, Availability, Bearings, Cones, Discs, Lookback, Operations, Pointing,
    Readiness, Routine, Shadow, Sight, Steering, Throttle,
};
pub(crate) use equinoctial::{Flow, flow, primer};
pub(crate) use forces::Forces;
pub(crate) use lanes::{Doubles, Lanes, Lone, Singles, Vec3, sin_cos};
pub(crate) use model::{Areas, Direction, Model, Spacecraft, Turn};
#[cfg(feature = "bench")]
pub use perturbation::field_s;
pub(crate) use perturbation::{Detail, Perturbation, Plain};
pub(crate) use place::{Place, Site};
pub(crate) use point::{Cartesian, CartesianPoint, DIMENSION, PhasePoint, PhaseVector};

#[cfg(test)]
mod tests;
