//! The Hamiltonian and its forces, written once over a lane type.

mod averaged;
mod costate;
mod engine;
mod forces;
mod gravity;
mod hamiltonian;
mod lanes;
mod mean;
mod model;
mod operations;
mod place;
mod point;
mod primer_form;
mod restart;
mod shadow;

pub(crate) use averaged::averaged_flow;
pub(crate) use costate::CartesianCostate;
pub(crate) use engine::Throttle;
pub(crate) use forces::{Centre, Forces, Shadow, Sky};
pub(crate) use hamiltonian::{Flow, flow, primer};
pub(crate) use lanes::{Doubles, Lanes, Singles, Vec3};
pub(crate) use model::{Direction, Model, Spacecraft, Turn};
pub(crate) use operations::{Operations, Routine};
pub(crate) use place::Place;
pub(crate) use point::{DIMENSION, PhasePoint};
pub(crate) use primer_form::PrimerForm;
pub(crate) use restart::{Lookback, Readiness};
pub(crate) use shadow::{Discs, Light, Sight};

#[cfg(test)]
mod tests;
