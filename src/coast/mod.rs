//! Unpowered flight: from one state, or as a chain of arcs that are made to meet.

mod dense;
mod forces;
mod integrator;
mod path;
mod shooting;

pub(crate) use dense::{Dense, Piece};
pub(crate) use forces::Forces;
pub(crate) use integrator::{Equations, Integrator, with_identity};
pub(crate) use path::Coasting;
pub(crate) use shooting::{Joints, Known, Nodes};

use crate::ephemeris::EphemerisError;

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum CoastError {
    #[error(transparent)]
    Ephemeris(#[from] EphemerisError),
    #[error("the path passes too near a body's centre to be followed")]
    Singular,
    #[error("the orbit does not close: the shooting diverged")]
    Diverged,
}
