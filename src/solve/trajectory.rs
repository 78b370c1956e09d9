//! A solution's path, to be sampled at will.

use super::{Decision, SolveError};
use crate::astro::{Body, Classical, Epoch, Window};
use crate::mission::Problem;

/// The spacecraft at one instant. Vectors are in J2000 axes, about `centre`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// When.
    pub epoch: Epoch,
    /// The body that the state and elements refer to.
    pub centre: Body,
    /// Position.
    pub position_km: [f64; 3],
    /// Velocity.
    pub velocity_km_s: [f64; 3],
    /// Mass.
    pub mass_kg: f64,
    /// The thrust delivered, which shadow lowers if the model has it.
    pub thrust_n: f64,
    /// The unit thrust vector.
    pub thrust_direction: [f64; 3],
    /// The thrust's angle in the orbit plane, from transverse towards radial, from 0° up to 360°.
    pub alpha_deg: f64,
    /// The thrust's angle out of the orbit plane.
    pub beta_deg: f64,
    /// The visible share of the Sun's disc, whether or not the model heeds it.
    pub sunlight: f64,
    /// Osculating elements: J2000 for the Earth, the mission's lunar plane for the Moon.
    pub elements: Classical,
}

/// A passage through shadow, from first to last contact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Eclipse {
    pub body: Body,
    pub span: Window,
}

/// A flown transfer.
#[derive(Debug)]
pub struct Trajectory {}

impl Trajectory {
    pub(crate) fn fly(_problem: &Problem, _decision: &Decision) -> Result<Self, SolveError> {
        todo!()
    }
    /// Samples in forward time: at least 24 a revolution, closer where the path or the thrust turns
    /// quickly, and at every edge of a shadow. A change of centre gives two with one epoch.
    pub fn samples(&self) -> Vec<Sample> {
        todo!()
    }
    /// The spacecraft at `epoch`, to the integrator's accuracy; `None` outside the flight.
    pub fn at(&self, _epoch: Epoch) -> Option<Sample> {
        todo!()
    }
    /// As [`Self::at`], on the arc about `centre`, which settles the side of a change of centre.
    pub(crate) fn at_about(&self, _centre: Body, _epoch: Epoch) -> Option<Sample> {
        todo!()
    }
    /// The one or two arcs, in forward time.
    pub(crate) fn arcs(&self) -> Vec<(Body, Window)> {
        todo!()
    }
    pub(crate) fn eclipses(&self) -> &[Eclipse] {
        todo!()
    }
}
