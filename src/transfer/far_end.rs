//! What a transfer asks at its far end: the boundary's conditions, the mass and the dates.

use std::f64::consts::TAU;

use nalgebra::{DVector, Vector6};

use super::boundary::{Arrival, Coordinates, Flown, Meeting, RoughEnd, Target, lead};
use super::canonical::Transfer;
use super::goal::Goal;
use super::residual::Residual;
use crate::astro::units::TIME_S;
use crate::astro::{Body, Epoch, Window};
use crate::optimize::Sense;
use crate::propagate::{Ending, Waypoint};

impl Transfer {
    pub fn far_body(&self) -> Body {
        self.problem.far.body()
    }

    /// The [orbit](super::boundary::Boundary::orbit) on which the flight ends.
    pub fn far_orbit(&self) -> &Target {
        self.far.orbit()
    }

    /// The revolutions of the far orbit in a canonical time.
    pub fn revolutions_in(&self, time: f64) -> f64 {
        let (mu, a) = (self.far_orbit().mu, self.far_orbit().semi_major_axis());
        time * (mu / a.powi(3)).sqrt() / TAU
    }

    /// Whether waiting may bring the far end nearer: it goes round, its node drifts, or it fixes a
    /// node that the perturbations turn.
    pub fn far_end_moves(&self) -> bool {
        let orbit = self.far_orbit();
        let rate = orbit.node_rate(&self.problem.model, self.far_body());
        let drifts = self.problem.far.orbit().drift.is_some_and(|drift| drift.rad_s != 0.0);
        self.far.fixes_phase()
            || drifts
            || orbit.node.is_some() && orbit.inclination > 0.0 && rate != 0.0
    }

    /// The Δv that one of the search's flights from an epoch still needs, to meet the far end at
    /// the τ `time`.
    pub fn delta_v_left(
        &self,
        epoch: Epoch,
        time: f64,
        ending: &Ending,
        flown: Flown,
    ) -> Option<f64> {
        self.far.delta_v(&RoughEnd {
            epoch,
            later: self.forces.sign * time,
            rough_time: self.rough_time,
            centre: ending.centre,
            mu: self.centres[ending.centre as usize].mu,
            elements: ending.point.x,
            flown,
        })
    }

    /// Of the τ at which a flight from an epoch may end, the nearest to `time`. `None` if all may.
    pub fn nearest_allowed_time(&self, goal: Goal, epoch: Epoch, time: f64) -> Option<f64> {
        let Window { start, end } = self.far_window.filter(|_| self.keeps_far_window(goal))?;
        let [first, last] = [start, end].map(|edge| self.forces.sign * (edge - epoch) / TIME_S);
        Some(time.max(first.min(last)).min(first.max(last)))
    }

    /// The boundary's misses by name, and that of the mass ratio at the far end. An end that cannot
    /// be read is missed by one.
    pub fn residuals(&self, misses: Option<DVector<f64>>, mass: f64) -> Vec<Residual> {
        let conditions = self.far.conditions().iter().enumerate();
        let named = conditions.filter_map(|(i, condition)| {
            let miss =
                misses.as_ref().map_or(1.0, |it| condition.sense.excess(&it.as_slice()[i..]));
            let miss = if condition.sense == Sense::Zero { miss } else { miss.max(0.0) };
            Some((condition.name?, miss).into())
        });
        named.chain(self.mass_residual(mass)).collect()
    }

    /// The residuals of an exact flight from an epoch that ends at this waypoint.
    pub fn residuals_at(
        &self,
        epoch: Epoch,
        &Waypoint { centre, point, .. }: &Waypoint,
    ) -> Vec<Residual> {
        let (state, meeting) =
            (point.x.to_state(self.centres[centre as usize].mu), self.far.meeting());
        let later = self.forces.sign * point.time;
        let coordinates = if meeting == Meeting::Cartesian {
            let [r, v] = [state.position_km, state.velocity_km_s].map(|vector| vector.norm());
            let units = Vector6::new(r, r, r, v, v, v);
            let apart = |theirs| Vector6::from(state - theirs).component_div(&units);
            self.far.state(centre, epoch, later).map(apart).map(Coordinates::Apart)
        } else {
            Some(Coordinates::Osculating(point.x))
        };
        let arrival = coordinates.map(|coordinates| Arrival { epoch, later, centre, coordinates });
        let mut misses = arrival.and_then(|arrival| self.far.misses(&arrival));
        if let (Meeting::MeanLongitude { condition }, Some(misses)) = (meeting, &mut misses) {
            misses[condition] = lead(misses[condition], 0.0);
        }
        self.residuals(misses, point.mass)
    }

    /// The miss of the departure mass, where a backward flight must end with that.
    pub fn mass_residual(&self, mass: f64) -> Option<Residual> {
        self.has_free_mass().then(|| ("mass", mass - 1.0).into())
    }
}
