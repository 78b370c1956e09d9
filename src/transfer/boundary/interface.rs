//! What the search and the shooting ask of a far end. All numbers are in canonical units.

use nalgebra::{DVector, Vector6};
use serde::{Deserialize, Serialize};

use super::bound::Bound;
use super::target::Target;
use crate::astro::{Body, Epoch, Equinoctial, State};
use crate::optimize::Sense;

pub(crate) trait Boundary: std::fmt::Debug + Send + Sync {
    /// The orbit on which a flight ends: the one that is asked for, or that the thing to be met is
    /// on. It sets the scales of the last spiral, and the depth at which a capture's is first aimed.
    /// An end that is a range of orbits gives a likely one.
    fn orbit(&self) -> &Target;
    fn meeting(&self) -> Meeting;
    /// The equalities and inequalities that a flight must meet.
    fn conditions(&self) -> &[Condition];
    /// The values of those conditions, each as a share of the orbit's speed or size. `None` where
    /// the end cannot be read, or for coordinates that do not suit its [meeting](Self::meeting).
    fn misses(&self, arrival: &Arrival) -> Option<DVector<f64>>;
    /// An estimate of the Δv from the end of one of the search's flights to here, which ranks that
    /// flight. `None` where the end cannot be read.
    fn delta_v(&self, end: &RoughEnd) -> Option<f64>;
    /// The state that is to be met in position and velocity, at a canonical time after an epoch.
    /// `None` for an end that is met otherwise, or where it cannot be read.
    fn state(&self, _centre: Body, _epoch: Epoch, _later: f64) -> Option<State> {
        None
    }
    /// The longitude at which these mean elements come nearest to the end, if that makes a difference.
    fn best_final_angle(&self, _mean: Equinoctial) -> Option<f64> {
        None
    }
    /// Its bounds, each with the worth that these multipliers of its conditions give it.
    fn bounds(&self, _arrival: &Arrival, _multipliers: &[f64]) -> Vec<Bound> {
        Vec::new()
    }

    /// Whether a flight must come to a place on the orbit, and not only to the orbit.
    fn fixes_phase(&self) -> bool {
        self.meeting() != Meeting::AnyPhase
    }
}

/// How a flight comes to a far end, which decides the coordinates of its last node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Meeting {
    /// In elements, anywhere on an orbit.
    AnyPhase,
    /// In elements, at the end of a spiral. The condition with this number is the lead in mean
    /// longitude, which the solver counts through whole turns. The two before it are the plane's,
    /// and any before those the size's and the shape's.
    MeanLongitude { condition: usize },
    /// In position and velocity.
    Cartesian,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Condition {
    /// The name of its residual. `None` for one that a free angle leaves always zero.
    pub name: Option<&'static str>,
    pub sense: Sense,
}

impl Condition {
    pub(super) const fn equality(name: &'static str) -> Self {
        Self { name: Some(name), sense: Sense::Zero }
    }
}

/// The end of a flight.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub epoch: Epoch,
    /// The time from that epoch, which is negative for a backward flight.
    pub later: f64,
    pub centre: Body,
    pub coordinates: Coordinates,
}

#[derive(Clone, Copy)]
pub(crate) enum Coordinates {
    Osculating(Equinoctial),
    /// Mean elements, and the [longitude](Boundary::best_final_angle) at which the spiral ends.
    Mean(Equinoctial, Option<f64>),
    /// Position and velocity less the far end's, each over its unit.
    Apart(Vector6<f64>),
}

/// How much of a transfer a first guess has flown.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Flown {
    /// All of it, exactly.
    Whole,
    /// All of it, in mean elements.
    Averaged,
    /// Exactly, but only to where its last spiral begins.
    ToHandover,
}

/// The end of one of the search's flights.
pub(crate) struct RoughEnd {
    pub epoch: Epoch,
    /// When the far end is to be met, as in [`Arrival`].
    pub later: f64,
    /// The time that the whole transfer is expected to take.
    pub rough_time: f64,
    pub centre: Body,
    pub mu: f64,
    pub elements: Equinoctial,
    pub flown: Flown,
}
