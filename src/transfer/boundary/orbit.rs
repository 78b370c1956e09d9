//! A far end that is any place on an orbit.

use std::f64::consts::TAU;

use nalgebra::DVector;

use super::elements::in_km;
use super::interface::{Arrival, Boundary, Condition, Coordinates, Flown, Meeting, RoughEnd};
use super::target::Target;
use crate::astro::{Body, Equinoctial};
use crate::dynamics::Model;
use crate::mission::Orbit;
use crate::optimize::Sense;

#[derive(Debug)]
pub(crate) struct OrbitEnd {
    target: Target,
    model: Model,
    body: Body,
    /// Whether the orbit is given in mean elements.
    is_mean: bool,
    conditions: [Condition; 5],
}

impl OrbitEnd {
    pub fn new(orbit: &Orbit, model: &Model) -> Self {
        let target = Target::new(orbit, model);
        let conditions = target.names().map(|name| Condition { name, sense: Sense::Zero });
        Self { target, model: *model, body: orbit.body, is_mean: orbit.mean, conditions }
    }

    /// Elements in the orbit's own axes, from which the solver's may lean away.
    fn in_own_axes(&self, x: Equinoctial) -> Equinoctial {
        let (lean, mu) = (self.model.lean(self.body), self.target.mu);
        lean.map_or(x, |lean| Equinoctial::from_state(&x.to_state(mu).rotated(&lean.inverse()), mu))
    }

    /// Osculating elements in the orbit's own axes, and made mean if the orbit's are.
    pub fn osculating_as_given(&self, x: Equinoctial) -> Equinoctial {
        let x = self.in_own_axes(x);
        if self.is_mean { in_km(x, |x| self.model.mean(self.body, x)) } else { x }
    }

    /// Mean elements in the orbit's own axes, with the short-period terms at a final angle.
    ///
    /// Short-period terms move an osculating orbit by kilometres in each revolution, which can be
    /// much of a small transfer. Over many revolutions a spiral can end wherever they help most.
    fn mean_as_given(&self, mean: Equinoctial, angle: Option<f64>) -> Equinoctial {
        let Some(angle) = angle else { return self.in_own_axes(mean) };
        // The terms turn with the node, so the angle counts from a free one.
        let node = if self.target.node.is_none() { mean.k.atan2(mean.h) } else { 0.0 };
        let mean = Equinoctial { L: angle + node, ..mean };
        self.in_own_axes(in_km(mean, |x| self.model.osculating(self.body, x)))
    }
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
        let x = match arrival.coordinates {
            Coordinates::Osculating(x) => self.osculating_as_given(x),
            Coordinates::Mean(x, angle) => self.mean_as_given(x, angle),
            Coordinates::Cartesian { .. } => return None,
        };
        Some(DVector::from_column_slice(self.target.misses(&x).as_slice()))
    }

    fn delta_v(&self, end: &RoughEnd) -> Option<f64> {
        let angle = (end.flown == Flown::Averaged).then(|| self.best_final_angle(end.elements));
        Some(self.target.delta_v(&self.mean_as_given(end.elements, angle.flatten())))
    }

    fn best_final_angle(&self, mean: Equinoctial) -> Option<f64> {
        const SAMPLES: u32 = 24;
        (self.model.has_short_period_terms() && !self.is_mean).then_some(())?;
        let angles = (0..SAMPLES).map(|i| TAU * f64::from(i) / f64::from(SAMPLES));
        let miss =
            |angle| (angle, self.target.misses(&self.mean_as_given(mean, Some(angle))).norm());
        angles.map(miss).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(angle, _)| angle)
    }
}
