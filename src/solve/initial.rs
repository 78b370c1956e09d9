//! What an initialiser hands to the refinement.

use crate::dynamics::Throttle;
use crate::propagate::Waypoint;
use crate::transfer::{Chart, Flown, Goal, Guess};

/// A first guess at a transfer, as far as it has been flown.
pub(super) struct InitialPath {
    pub guess: Guess,
    /// The chart of the guess's steering.
    pub chart: Chart,
    pub goal: Goal,
    /// The law under which it was flown.
    pub throttle: Throttle,
    pub flown: Flown,
    /// The anchor, if the way from there to the log is an averaged climb.
    pub climb: Option<Waypoint>,
    /// The part that was flown exactly, or the first point if there is none.
    pub log: Vec<Waypoint>,
    /// The τ of the waypoints at which the costates jump, each of which needs a node.
    pub corners: Vec<f64>,
    /// About how long the engine runs, which is the unit of the cost.
    pub time_unit: f64,
}
