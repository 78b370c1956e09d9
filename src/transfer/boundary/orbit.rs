//! A far end that is any place on an orbit, or on any of a range of orbits.

use std::f64::consts::TAU;

use nalgebra::{DVector, Rotation2, Vector2};

use super::bound::Bound;
use super::elements::in_km;
use super::interface::{Arrival, Boundary, Condition, Coordinates, Flown, Meeting, RoughEnd};
use super::region::RegionConditions;
use super::target::Target;
use crate::astro::units::{LENGTH_KM, TIME_S};
use crate::astro::{Epoch, Equinoctial};
use crate::dynamics::{Model, Turn};
use crate::mission::{Orbit, Shape};
use crate::optimize::Sense;

#[derive(Debug)]
pub(crate) struct OrbitEnd {
    orbit: Orbit,
    target: Target,
    region: Option<RegionConditions>,
    model: Model,
    conditions: Vec<Condition>,
}

impl OrbitEnd {
    pub fn new(orbit: &Orbit, model: &Model) -> Self {
        let target = Target::new(orbit, model);
        let region = orbit.region.map(|region| RegionConditions::new(orbit, &region, target));
        let conditions = match &region {
            Some(region) => region.conditions(),
            None => target.names().map(|name| Condition { name, sense: Sense::Zero }).into(),
        };
        Self { orbit: *orbit, target, region, model: *model, conditions }
    }

    /// Elements in the orbit's own axes, from which the solver's may lean away.
    fn in_own_axes(&self, x: Equinoctial) -> Equinoctial {
        let (lean, mu) = (self.model.lean(self.orbit.body), self.target.mu);
        lean.map_or(x, |lean| Equinoctial::from_state(&x.to_state(mu).rotated(&lean.inverse()), mu))
    }

    /// Osculating elements in the orbit's own axes, and made mean if the orbit's are.
    pub fn osculating_as_given(&self, x: Equinoctial) -> Equinoctial {
        let x = self.in_own_axes(x);
        if self.orbit.mean { in_km(x, |x| self.model.mean(self.orbit.body, x)) } else { x }
    }

    /// Mean elements in the orbit's own axes, with the short-period terms at a final angle.
    ///
    /// Short-period terms move an osculating orbit by kilometres in each revolution, which can be
    /// much of a small transfer. Over many revolutions a spiral can end wherever they help most.
    fn mean_as_given(&self, mean: Equinoctial, angle: Option<f64>) -> Equinoctial {
        let Some(angle) = angle else { return self.in_own_axes(mean) };
        // The terms turn with the node, so the angle counts from one that is not fixed in space.
        let moves = self.target.node.is_none() || self.orbit.drift.is_some();
        let mean = Equinoctial { L: angle + if moves { node(&mean) } else { 0.0 }, ..mean };
        self.in_own_axes(in_km(mean, |x| self.model.osculating(self.orbit.body, x)))
    }

    /// Elements in axes that turn with the orbit's node, at a canonical time after an epoch. In
    /// those the multipliers hold as the flight time changes.
    fn following_the_node(&self, x: Equinoctial, epoch: Epoch, later: f64) -> Equinoctial {
        let Some(drift) = self.orbit.drift else { return x };
        turned(x, -self.orbit.drifted_rad(epoch) - drift.rad_s * later * TIME_S)
    }

    /// The elements at the end of a flight, as the conditions take them.
    fn elements(&self, arrival: &Arrival) -> Option<Equinoctial> {
        let x = match arrival.coordinates {
            Coordinates::Osculating(x) => self.osculating_as_given(x),
            Coordinates::Mean(x, angle) => self.mean_as_given(x, angle),
            Coordinates::Apart(_) => return None,
        };
        Some(self.following_the_node(x, arrival.epoch, arrival.later))
    }

    fn misses_of(&self, x: &Equinoctial) -> DVector<f64> {
        match &self.region {
            Some(region) => region.misses(x),
            None => DVector::from_column_slice(self.target.misses(x).as_slice()),
        }
    }

    /// How far elements are from the conditions. A bound counts until it has the room that
    /// short-period terms could give it, so that the angle which leaves most room is the best.
    fn distance(&self, x: &Equinoctial) -> f64 {
        const ROOM: f64 = 2e-3;
        let misses = self.misses_of(x);
        let each =
            self.conditions.iter().enumerate().map(|(row, Condition { sense, .. })| {
                match (sense, sense.excess(&misses.as_slice()[row..])) {
                    (Sense::AtMostZero | Sense::Cone, excess) => (excess + ROOM).max(0.0),
                    (Sense::Zero | Sense::InCone, miss) => miss,
                }
            });
        each.map(|miss| miss * miss).sum()
    }
}

fn node(x: &Equinoctial) -> f64 {
    x.k.atan2(x.h)
}

/// An orbit turned about the pole of its axes.
fn turned(x: Equinoctial, angle: f64) -> Equinoctial {
    let [shape, plane] =
        [(x.f, x.g), (x.h, x.k)].map(|(a, b)| Rotation2::new(angle) * Vector2::new(a, b));
    Equinoctial { p: x.p, f: shape.x, g: shape.y, h: plane.x, k: plane.y, L: x.L + angle }
}

impl Boundary for OrbitEnd {
    fn orbit(&self) -> &Target {
        &self.target
    }

    fn meeting(&self) -> Meeting {
        Meeting::AnyPhase
    }

    fn conditions(&self) -> &[Condition] {
        &self.conditions
    }

    fn misses(&self, arrival: &Arrival) -> Option<DVector<f64>> {
        Some(self.misses_of(&self.elements(arrival)?))
    }

    fn delta_v(&self, end: &RoughEnd) -> Option<f64> {
        let angle = (end.flown == Flown::Averaged).then(|| self.best_final_angle(end.elements));
        let x = self.mean_as_given(end.elements, angle.flatten());
        let x = self.following_the_node(x, end.epoch, end.later);
        // A spiral that is still to be flown is aimed at the likely orbit of a range.
        if self.region.is_none() || end.flown == Flown::ToHandover {
            return Some(self.target.delta_v(&x));
        }
        let inclination_deg = x.inclination_rad().to_degrees();
        let own = Shape { p_km: x.p * LENGTH_KM, e: x.eccentricity(), inclination_deg };
        Some(Target::new(&self.orbit.nearest(own), &self.model).delta_v(&x))
    }

    fn best_final_angle(&self, mean: Equinoctial) -> Option<f64> {
        const SAMPLES: u32 = 24;
        (self.model.has_short_period_terms() && !self.orbit.mean).then_some(())?;
        // A node that drifts is taken to be met, whenever that is.
        let gap = self.orbit.drift.and(self.target.node).map(|own| own - node(&mean));
        let miss = |angle| {
            let x = self.mean_as_given(mean, Some(angle));
            (angle, self.distance(&gap.map_or(x, |gap| turned(x, gap))))
        };
        let angles = (0..SAMPLES).map(|i| TAU * f64::from(i) / f64::from(SAMPLES));
        angles.map(miss).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(angle, _)| angle)
    }

    fn bounds(&self, arrival: &Arrival, multipliers: &[f64]) -> Vec<Bound> {
        let Some((region, x)) = self.region.as_ref().zip(self.elements(arrival)) else {
            return Vec::new();
        };
        let is_flipped = self.model.turns[self.orbit.body as usize] == Turn::Half;
        let as_given = |bound: Bound| if is_flipped { bound.upside_down() } else { bound };
        region.bounds(&x, multipliers).into_iter().map(as_given).collect()
    }
}
