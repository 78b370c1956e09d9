//! A rendezvous that is met in position and velocity: a loosely bound one, or one that is near.

use nalgebra::{DVector, Vector6};

use super::ellipse;
use super::interface::{Arrival, Boundary, Condition, Coordinates, Meeting, RoughEnd};
use super::target::Target;
use super::track::Sought;
use crate::astro::units::TIME_S;
use crate::astro::{Body, Epoch, State, Window};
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
    /// The body about which what is sought keeps to a [long ellipse](ellipse), if it does.
    ellipse_about: Option<Body>,
}

impl CartesianRendezvous {
    /// For a meeting at any time in this span.
    pub fn new(sought: Sought, orbit: &Orbit, model: &Model, span: Window) -> Self {
        const SAMPLES: u32 = 200;
        let target = Target::new(orbit, model);
        let later = |i: u32| f64::from(i) / f64::from(SAMPLES) * span.length_s() / TIME_S;
        let state = |i| sought.state(model, orbit.body, span.start, later(i));
        let stays_long =
            ellipse::is_followed(&Vec::from_iter((0..=SAMPLES).filter_map(state)), target.mu);
        Self {
            sought,
            orbit: target,
            model: *model,
            ellipse_about: stays_long.then_some(orbit.body),
        }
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
        let Coordinates::Cartesian { apart, .. } = arrival.coordinates else { return None };
        Some(DVector::from_column_slice(apart.as_slice()))
    }

    fn misses_in_elements(&self, arrival: &Arrival) -> Option<DVector<f64>> {
        let Coordinates::Cartesian { apart, units } = arrival.coordinates else { return None };
        let theirs = self.state(self.ellipse_about?, arrival.epoch, arrival.later)?;
        let apart = units.component_mul(&apart);
        let ours = State::from(Vector6::from(theirs) + apart);
        Some(DVector::from_column_slice(ellipse::misses(&ours, &theirs, self.orbit.mu).as_slice()))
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
