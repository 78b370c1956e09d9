//! The Hamiltonian and its forces, written once over a lane type.

mod model;

pub(crate) use model::{Direction, Model, Spacecraft};
