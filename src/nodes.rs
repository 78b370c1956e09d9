//! The one form of a solution: nodes, with an exact extremal from each to the next.

use nalgebra::{Rotation3, Vector3};
use serde::{Deserialize, Serialize};

use crate::astro::{Body, DAY_S, Epoch, State};
use crate::dynamics::{Model, Turn};
use crate::ephemeris::EphemerisError;
use crate::mission::{Allowance, MissionError, Objective, Problem};

/// The first node, with its costates as the paper has them, and the span of the flight.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Decision {
    /// The epoch at the anchor.
    pub epoch: Epoch,
    pub flight_time_s: f64,
    /// The costates of (p, f, g, h, k, L) at the anchor, about `centre` in [`Self::axes`]. Canonical units:
    /// length is the lunar radius, and time makes the nominal lunar μ equal 1.
    pub costates: [f64; 6],
    /// Mass at the anchor over mass at departure: 1 for a forward flight.
    pub mass_ratio: f64,
    /// The mass's costate at the anchor. For the least time it steers only in a model with shadow.
    pub mass_costate: f64,
    /// The centre of the first arc.
    pub centre: Body,
    /// The anchor's J2000 state about `centre`.
    pub state: State,
    /// Whether a flight for the least time coasts through its quick turns, to meet a limit on their
    /// rate. Its engine is then switched as for the least propellant.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub coasts_through_turns: bool,
    /// The phase of the periodic orbit, if the mission leaves that free.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub phase_deg: Option<f64>,
}

/// A later node, in J2000 axes. Its costates have the scale of the first node's.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Node {
    /// The time from the anchor, whichever way the clock runs.
    pub flown_s: f64,
    pub centre: Body,
    pub state: State,
    pub mass_ratio: f64,
    pub position_costate_per_km: Vector3<f64>,
    pub velocity_costate_s_per_km: Vector3<f64>,
    pub mass_costate: f64,
}

impl Decision {
    /// A transfer of no length.
    pub const fn at_rest(epoch: Epoch, centre: Body, state: State) -> Self {
        Self {
            epoch,
            flight_time_s: 0.0,
            // Any costates serve that give the thrust a direction.
            costates: [-1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            mass_ratio: 1.0,
            mass_costate: 0.0,
            centre,
            state,
            coasts_through_turns: false,
            phase_deg: None,
        }
    }

    /// The problem whose ends and equations this flight follows.
    pub fn flown_as(&self, given: &Problem) -> Result<Problem, SolveError> {
        let mut problem = given.at_phase(self.phase_deg.unwrap_or(0.0))?;
        if self.coasts_through_turns && problem.objective == Objective::Time {
            problem.objective =
                Objective::Propellant(Allowance::InDays(self.flight_time_s / DAY_S));
        }
        Ok(problem)
    }

    /// The axes of a first node's costates: its centre's element axes, turned half a turn if the
    /// elements would be singular in them.
    pub fn axes(model: &Model, centre: Body, state: &State) -> Rotation3<f64> {
        let axes = model.element_axes(centre);
        if state.rotated(&axes).is_retrograde_equatorial() { Turn::Half.of(axes) } else { axes }
    }

    /// When each segment ends. The times must be in order, and only a whole transfer may have no length.
    pub fn segment_ends_s(&self, nodes: &[Node]) -> Result<Vec<f64>, SolveError> {
        let ends_s: Vec<_> = nodes.iter().map(|n| n.flown_s).chain([self.flight_time_s]).collect();
        let has_length = ends_s[0] > 0.0 || ends_s == [0.0];
        let in_order = has_length && ends_s.is_sorted_by(|a, b| a < b);
        let reason = "its nodes are out of order, or its flight time is out of range";
        (in_order && self.flight_time_s < 1e10)
            .then_some(ends_s)
            .ok_or(SolveError::Flight { after_days: 0.0, reason })
    }
}

/// Why there are no nodes, or why they cannot be flown.
#[derive(Debug, thiserror::Error)]
pub(crate) enum SolveError {
    #[error(transparent)]
    Ephemeris(#[from] EphemerisError),
    #[error(transparent)]
    Phase(#[from] MissionError),
    #[error("the flight breaks off after {after_days:.3} days: {reason}")]
    Flight { after_days: f64, reason: &'static str },
    #[error("the checkpoint belongs to another mission or method")]
    ForeignCheckpoint,
    #[error("cancelled")]
    Cancelled,
}
