//! A rendezvous at the end of a spiral, which is met in mean elements and mean longitude.

use nalgebra::{DVector, Rotation2};

use super::elements::{lead, mean_elements};
use super::interface::{Arrival, Boundary, Condition, Coordinates, Flown, Meeting, RoughEnd};
use super::target::Target;
use super::track::Sought;
use crate::astro::{Body, Epoch, Equinoctial};
use crate::dynamics::Model;
use crate::mission::Orbit;

/// The residuals keep the paper's names for f, g, h and k.
const CONDITIONS: [Condition; 6] = [
    Condition::equality("p"),
    Condition::equality("l"),
    Condition::equality("m"),
    Condition::equality("n"),
    Condition::equality("s"),
    Condition::equality("longitude"),
];

#[derive(Debug)]
pub(in crate::transfer) struct PhasedRendezvous {
    sought: Sought,
    orbit: Target,
    model: Model,
    body: Body,
    /// The secular rate of the orbit's node.
    node_rate: f64,
}

impl PhasedRendezvous {
    pub fn new(sought: Sought, orbit: &Orbit, model: &Model) -> Self {
        let target = Target::new(orbit, model);
        let node_rate = target.node_rate(model, orbit.body);
        Self { sought, orbit: target, model: *model, body: orbit.body, node_rate }
    }

    /// The mean elements of what is sought, at a canonical time after an epoch.
    fn elements(&self, epoch: Epoch, later: f64) -> Option<Equinoctial> {
        let state = self.sought.state(&self.model, self.body, epoch, later)?;
        Some(mean_elements(&self.model, self.body, Equinoctial::from_state(&state, self.orbit.mu)))
    }
}

impl Boundary for PhasedRendezvous {
    fn orbit(&self) -> &Target {
        &self.orbit
    }

    fn meeting(&self) -> Meeting {
        Meeting::MeanLongitude { condition: CONDITIONS.len() - 1 }
    }

    fn conditions(&self) -> &[Condition] {
        &CONDITIONS
    }

    fn misses(&self, arrival: &Arrival) -> Option<DVector<f64>> {
        let theirs = self.elements(arrival.epoch, arrival.later)?;
        let ours = match arrival.coordinates {
            Coordinates::Osculating(x) => mean_elements(&self.model, arrival.centre, x),
            Coordinates::Mean(x, _) => x,
            Coordinates::Apart(_) => return None,
        };
        let mut misses =
            Target::through(&theirs, self.orbit.mu).misses(&ours).push(ours.L - theirs.L);
        // In axes that turn with the node, the plane's multipliers hold as the flight time changes.
        let plane = Rotation2::new(-self.node_rate * arrival.later) * misses.fixed_rows::<2>(3);
        misses.fixed_rows_mut::<2>(3).copy_from(&plane);
        Some(DVector::from_column_slice(misses.as_slice()))
    }

    /// The Δv to the orbit, and at right angles to it a drift that would make up the phase.
    fn delta_v(&self, end: &RoughEnd) -> Option<f64> {
        let theirs = self.elements(end.epoch, end.later)?;
        let ours = match end.flown {
            Flown::Whole => mean_elements(&self.model, end.centre, end.elements),
            Flown::Averaged | Flown::ToHandover => end.elements,
        };
        // Along a spiral that is still to be flown, any phase is cheap.
        let lead = if end.flown == Flown::ToHandover { 0.0 } else { lead(ours.L, theirs.L) };
        let target = Target::through(&theirs, self.orbit.mu);
        let drift = lead * target.semi_major_axis() / end.rough_time.max(end.later.abs());
        Some(target.delta_v(&ours).hypot(drift))
    }
}
