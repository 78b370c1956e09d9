//! J₂'s short-period terms at the ends of an averaged spiral.
//!
//! They move an osculating orbit by kilometres in each revolution, which can be much of a small
//! transfer. Over many turns a spiral can begin and end wherever they help most.

use std::f64::consts::TAU;

use super::canonical::Transfer;
use super::rendezvous::in_km;
use crate::astro::Equinoctial;
use crate::mission::{Anchor, Problem};

impl Transfer {
    /// Whether the mean elements at the anchor depend on the longitude at which it is left.
    pub fn anchor_osculates(&self) -> bool {
        let osculates = matches!(self.problem.anchor, Anchor::Orbit(orbit) if !orbit.mean);
        osculates && self.problem.model.has_short_period_terms() && self.climb.is_none()
    }

    /// Mean elements as the far orbit gives them, for a spiral that ends at this angle.
    pub fn mean_as_given(&self, mean: Equinoctial, angle: Option<f64>) -> Equinoctial {
        let Some(angle) = angle else { return self.unleant(mean) };
        // The terms turn with the node, so the angle counts from a free one.
        let q = angle + if self.target.node.is_none() { mean.k.atan2(mean.h) } else { 0.0 };
        let Problem { far, model, .. } = &self.problem;
        self.unleant(in_km(Equinoctial { L: q, ..mean }, |x| model.osculating(far.body, x)))
    }

    /// The angle that brings them nearest to the far orbit. `None` if it makes no difference.
    pub fn best_final_angle(&self, mean: Equinoctial) -> Option<f64> {
        const PLACES: u32 = 24;
        let Problem { far, model, .. } = &self.problem;
        let osculates = model.has_short_period_terms() && !far.mean && self.rendezvous.is_none();
        let angles = (0..PLACES).map(|place| TAU * f64::from(place) / f64::from(PLACES));
        let miss = |angle| self.target.misses(&self.mean_as_given(mean, Some(angle))).norm();
        let misses = angles.filter(|_| osculates).map(|angle| (angle, miss(angle)));
        misses.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(angle, _)| angle)
    }
}
