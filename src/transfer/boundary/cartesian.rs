//! A rendezvous that is met in position and velocity: a loosely bound one, or one that is near.

use nalgebra::DVector;

use super::interface::{Arrival, Boundary, Condition, Coordinates, Meeting, RoughEnd};
use super::target::Target;
use super::track::Sought;
use crate::astro::{Body, Epoch, State};
use crate::dynamics::Model;
use crate::mission::Orbit;
use crate::transfer::scales::LUNAR_RADIAN;

const CONDITIONS: [Condition; 6] = [
    Condition::equality("x"),
    Condition::equality("y"),
    Condition::equality("z"),
    Condition::equality("vx"),
    Condition::equality("vy"),
    Condition::equality("vz"),
];

#[derive(Debug)]
pub(in crate::transfer) struct CartesianRendezvous {
    sought: Sought,
    orbit: Target,
    model: Model,
}

impl CartesianRendezvous {
    pub fn new(sought: Sought, orbit: &Orbit, model: &Model) -> Self {
        Self { sought, orbit: Target::new(orbit, model), model: *model }
    }
}

impl Boundary for CartesianRendezvous {
    fn orbit(&self) -> &Target {
        &self.orbit
    }

    fn meeting(&self) -> Meeting {
        Meeting::Cartesian
    }

    fn conditions(&self) -> &[Condition] {
        &CONDITIONS
    }

    fn state(&self, centre: Body, epoch: Epoch, later: f64) -> Option<State> {
        self.sought.state(&self.model, centre, epoch, later)
    }

    fn misses(&self, arrival: &Arrival) -> Option<DVector<f64>> {
        let Coordinates::Apart(apart) = arrival.coordinates else { return None };
        Some(DVector::from_column_slice(apart.as_slice()))
    }

    /// The miss in velocity, and at right angles to it the speed that would close the miss in
    /// position within a radian of the orbit, half the flight or a radian of the Moon's orbit.
    fn delta_v(&self, end: &RoughEnd) -> Option<f64> {
        let theirs = self.state(end.centre, end.epoch, end.later)?;
        let miss = end.elements.to_state(end.mu) - theirs;
        let rate = (end.mu / theirs.position_km.norm().powi(3)).sqrt();
        let rate = rate.max(2.0 / end.rough_time).max(1.0 / LUNAR_RADIAN);
        Some(miss.velocity_km_s.norm().hypot(rate * miss.position_km.norm()))
    }
}
