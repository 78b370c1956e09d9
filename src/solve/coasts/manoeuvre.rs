//! What sets a flight off the coast of its end.

use nalgebra::{Vector3, Vector6};
use serde::{Deserialize, Serialize};

/// A change at a τ that counts from the flight's own end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Manoeuvre {
    pub time: f64,
    pub change: Change,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Change {
    /// The engine is off, and the velocity jumps by this.
    Impulse(Vector3<f64>),
    /// The engine never stops, and the costates jump. A swing by the Moon leaves them all but in one
    /// plane, so those that aim it cannot also choose the way on from there.
    ///
    /// Each steering is the costate of position over the local angular rate, and then the primer vector.
    Steering { before: Vector6<f64>, after: Vector6<f64> },
    /// The engine never stops, and the flight climbs out from the elements of a [handover](super::handover).
    /// It steers as a spiral does until its costates jump, as they do in [`Self::Steering`].
    Spiral { from: [f64; 6], before: Vector6<f64>, after: Vector6<f64> },
}

impl Manoeuvre {
    /// Whether the engine is at full thrust all the way.
    pub fn thrusts(&self) -> bool {
        !matches!(self.change, Change::Impulse(_))
    }

    /// The Δv of its impulse, if it has one.
    pub fn impulse(&self) -> f64 {
        if let Change::Impulse(delta_v) = self.change { delta_v.norm() } else { 0.0 }
    }
}
